version: v2
lint:
  use:
    - STANDARD
    - COMMENT_RPC
    - COMMENT_SERVICE
  # A streaming call takes the messages of its unary twin, so one request serves both.
  ignore_only:
    RPC_REQUEST_RESPONSE_UNIQUE: [weft/v1/weft.proto]
    RPC_REQUEST_STANDARD_NAME: [weft/v1/weft.proto]
    RPC_RESPONSE_STANDARD_NAME: [weft/v1/weft.proto]
    # A problem's kind is NEGATION in JSON, and not KIND_NEGATION.
    ENUM_VALUE_PREFIX: [weft/v1/weft.proto]
breaking:
  use:
    - FILE
