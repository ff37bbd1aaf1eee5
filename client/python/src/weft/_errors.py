"""The failures of a call, and of one item in it."""

import grpc

from weft.v1 import weft_pb2 as pb

_CODE_NAMES = {code.value[0]: code.name for code in grpc.StatusCode}


class Error(Exception):
    """A call failed. `code` is the name of a gRPC status code, such as "NOT_FOUND"."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


class ItemError(Error):
    """One item could not be sent or was refused: the one at `index` in the input."""

    def __init__(self, code: str, message: str, index: int) -> None:
        super().__init__(code, message)
        self.args = (code, message, index)  # What pickle makes it again from.
        self.index = index

    def __str__(self) -> str:
        return f"item {self.index}: {super().__str__()}"


def read_error(error: pb.ItemError) -> Error:
    return Error(_CODE_NAMES.get(error.code, "UNKNOWN"), error.message)
