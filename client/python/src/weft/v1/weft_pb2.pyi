from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

COMBINED: HintFate
DESCRIPTOR: _descriptor.FileDescriptor
HINT_FATE_UNSPECIFIED: HintFate
KEPT: HintFate
LEFT_OUT: HintFate
MENDED: HintFate
REORDERING_NONE: Reordering
REORDERING_OUTPUT: Reordering
REORDERING_PHRASE: Reordering
REORDERING_SOURCE: Reordering
REORDERING_UNSPECIFIED: Reordering
UNNEEDED: HintFate
UPSTREAM_OUTCOME_ANSWERED: UpstreamOutcome
UPSTREAM_OUTCOME_BAD_ANSWER: UpstreamOutcome
UPSTREAM_OUTCOME_CONFIDENT: UpstreamOutcome
UPSTREAM_OUTCOME_NOT_NEEDED: UpstreamOutcome
UPSTREAM_OUTCOME_OFF: UpstreamOutcome
UPSTREAM_OUTCOME_OVERLOADED: UpstreamOutcome
UPSTREAM_OUTCOME_PARTLY_ANSWERED: UpstreamOutcome
UPSTREAM_OUTCOME_REFUSED: UpstreamOutcome
UPSTREAM_OUTCOME_TIMED_OUT: UpstreamOutcome
UPSTREAM_OUTCOME_TOO_LONG: UpstreamOutcome
UPSTREAM_OUTCOME_TRUNCATED: UpstreamOutcome
UPSTREAM_OUTCOME_UNAVAILABLE: UpstreamOutcome
UPSTREAM_OUTCOME_UNSPECIFIED: UpstreamOutcome

class AlignRequest(_message.Message):
    __slots__ = ["model", "model_version", "pairs"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    model: str
    model_version: str
    pairs: _containers.RepeatedCompositeFieldContainer[SentencePair]
    def __init__(self, model: _Optional[str] = ..., pairs: _Optional[_Iterable[_Union[SentencePair, _Mapping]]] = ..., model_version: _Optional[str] = ...) -> None: ...

class AlignResponse(_message.Message):
    __slots__ = ["model", "model_version", "results"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    model: str
    model_version: str
    results: _containers.RepeatedCompositeFieldContainer[AlignResult]
    def __init__(self, model: _Optional[str] = ..., model_version: _Optional[str] = ..., results: _Optional[_Iterable[_Union[AlignResult, _Mapping]]] = ...) -> None: ...

class AlignResult(_message.Message):
    __slots__ = ["error", "links", "source_spans", "source_tokens", "target_spans", "target_tokens"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    SOURCE_SPANS_FIELD_NUMBER: _ClassVar[int]
    SOURCE_TOKENS_FIELD_NUMBER: _ClassVar[int]
    TARGET_SPANS_FIELD_NUMBER: _ClassVar[int]
    TARGET_TOKENS_FIELD_NUMBER: _ClassVar[int]
    error: ItemError
    links: _containers.RepeatedCompositeFieldContainer[Link]
    source_spans: _containers.RepeatedCompositeFieldContainer[TextSpan]
    source_tokens: _containers.RepeatedScalarFieldContainer[str]
    target_spans: _containers.RepeatedCompositeFieldContainer[TextSpan]
    target_tokens: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, error: _Optional[_Union[ItemError, _Mapping]] = ..., source_tokens: _Optional[_Iterable[str]] = ..., target_tokens: _Optional[_Iterable[str]] = ..., links: _Optional[_Iterable[_Union[Link, _Mapping]]] = ..., source_spans: _Optional[_Iterable[_Union[TextSpan, _Mapping]]] = ..., target_spans: _Optional[_Iterable[_Union[TextSpan, _Mapping]]] = ...) -> None: ...

class CheckRequest(_message.Message):
    __slots__ = ["glossary", "model", "model_version", "pairs"]
    GLOSSARY_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    glossary: _containers.RepeatedCompositeFieldContainer[GlossaryTerm]
    model: str
    model_version: str
    pairs: _containers.RepeatedCompositeFieldContainer[SentencePair]
    def __init__(self, model: _Optional[str] = ..., pairs: _Optional[_Iterable[_Union[SentencePair, _Mapping]]] = ..., model_version: _Optional[str] = ..., glossary: _Optional[_Iterable[_Union[GlossaryTerm, _Mapping]]] = ...) -> None: ...

class CheckResponse(_message.Message):
    __slots__ = ["model", "model_version", "results"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    model: str
    model_version: str
    results: _containers.RepeatedCompositeFieldContainer[CheckResult]
    def __init__(self, model: _Optional[str] = ..., model_version: _Optional[str] = ..., results: _Optional[_Iterable[_Union[CheckResult, _Mapping]]] = ...) -> None: ...

class CheckResult(_message.Message):
    __slots__ = ["error", "probability", "problems"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    error: ItemError
    probability: float
    problems: _containers.RepeatedCompositeFieldContainer[Problem]
    def __init__(self, error: _Optional[_Union[ItemError, _Mapping]] = ..., probability: _Optional[float] = ..., problems: _Optional[_Iterable[_Union[Problem, _Mapping]]] = ...) -> None: ...

class EngineDescription(_message.Message):
    __slots__ = ["name", "weights"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    weights: _containers.RepeatedCompositeFieldContainer[Feature]
    def __init__(self, name: _Optional[str] = ..., weights: _Optional[_Iterable[_Union[Feature, _Mapping]]] = ...) -> None: ...

class Feature(_message.Message):
    __slots__ = ["name", "values"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class FeatureDescription(_message.Message):
    __slots__ = ["by_default", "description", "name"]
    BY_DEFAULT_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    by_default: bool
    description: str
    name: str
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., by_default: bool = ...) -> None: ...

class GlossaryTerm(_message.Message):
    __slots__ = ["source", "target", "verbatim"]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    VERBATIM_FIELD_NUMBER: _ClassVar[int]
    source: str
    target: str
    verbatim: bool
    def __init__(self, source: _Optional[str] = ..., target: _Optional[str] = ..., verbatim: bool = ...) -> None: ...

class Hint(_message.Message):
    __slots__ = ["score", "text"]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    score: float
    text: str
    def __init__(self, text: _Optional[str] = ..., score: _Optional[float] = ...) -> None: ...

class HintList(_message.Message):
    __slots__ = ["hints"]
    HINTS_FIELD_NUMBER: _ClassVar[int]
    hints: _containers.RepeatedCompositeFieldContainer[Hint]
    def __init__(self, hints: _Optional[_Iterable[_Union[Hint, _Mapping]]] = ...) -> None: ...

class HintOutcome(_message.Message):
    __slots__ = ["fate", "reasons"]
    FATE_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    fate: HintFate
    reasons: _containers.RepeatedScalarFieldContainer[Problem.Kind]
    def __init__(self, fate: _Optional[_Union[HintFate, str]] = ..., reasons: _Optional[_Iterable[_Union[Problem.Kind, str]]] = ...) -> None: ...

class Hypothesis(_message.Message):
    __slots__ = ["features", "links", "packed_links", "packed_segmentation", "segmentation", "text"]
    FEATURES_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    PACKED_LINKS_FIELD_NUMBER: _ClassVar[int]
    PACKED_SEGMENTATION_FIELD_NUMBER: _ClassVar[int]
    SEGMENTATION_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    features: _containers.RepeatedCompositeFieldContainer[Feature]
    links: _containers.RepeatedCompositeFieldContainer[Link]
    packed_links: _containers.RepeatedScalarFieldContainer[int]
    packed_segmentation: _containers.RepeatedScalarFieldContainer[int]
    segmentation: _containers.RepeatedCompositeFieldContainer[Segment]
    text: str
    def __init__(self, text: _Optional[str] = ..., features: _Optional[_Iterable[_Union[Feature, _Mapping]]] = ..., segmentation: _Optional[_Iterable[_Union[Segment, _Mapping]]] = ..., links: _Optional[_Iterable[_Union[Link, _Mapping]]] = ..., packed_segmentation: _Optional[_Iterable[int]] = ..., packed_links: _Optional[_Iterable[int]] = ...) -> None: ...

class ItemError(_message.Message):
    __slots__ = ["code", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: int
    message: str
    def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ...) -> None: ...

class Link(_message.Message):
    __slots__ = ["source", "target"]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    source: int
    target: int
    def __init__(self, source: _Optional[int] = ..., target: _Optional[int] = ...) -> None: ...

class ListModelsRequest(_message.Message):
    __slots__ = ["model"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    model: str
    def __init__(self, model: _Optional[str] = ...) -> None: ...

class ListModelsResponse(_message.Message):
    __slots__ = ["models"]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    models: _containers.RepeatedCompositeFieldContainer[ModelDescription]
    def __init__(self, models: _Optional[_Iterable[_Union[ModelDescription, _Mapping]]] = ...) -> None: ...

class LmDescription(_message.Message):
    __slots__ = ["form", "name", "order", "vocabulary_size"]
    FORM_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    VOCABULARY_SIZE_FIELD_NUMBER: _ClassVar[int]
    form: str
    name: str
    order: int
    vocabulary_size: int
    def __init__(self, name: _Optional[str] = ..., form: _Optional[str] = ..., order: _Optional[int] = ..., vocabulary_size: _Optional[int] = ...) -> None: ...

class LmQuery(_message.Message):
    __slots__ = ["context", "text"]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    context: str
    text: str
    def __init__(self, text: _Optional[str] = ..., context: _Optional[str] = ...) -> None: ...

class LmResultRun(_message.Message):
    __slots__ = ["errors", "log10", "oov_count", "oov_log10", "perplexity", "token_count", "token_log10", "token_ngram_length", "token_oov", "token_word_classes", "token_words"]
    class ErrorsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: ItemError
        def __init__(self, key: _Optional[int] = ..., value: _Optional[_Union[ItemError, _Mapping]] = ...) -> None: ...
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    LOG10_FIELD_NUMBER: _ClassVar[int]
    OOV_COUNT_FIELD_NUMBER: _ClassVar[int]
    OOV_LOG10_FIELD_NUMBER: _ClassVar[int]
    PERPLEXITY_FIELD_NUMBER: _ClassVar[int]
    TOKEN_COUNT_FIELD_NUMBER: _ClassVar[int]
    TOKEN_LOG10_FIELD_NUMBER: _ClassVar[int]
    TOKEN_NGRAM_LENGTH_FIELD_NUMBER: _ClassVar[int]
    TOKEN_OOV_FIELD_NUMBER: _ClassVar[int]
    TOKEN_WORDS_FIELD_NUMBER: _ClassVar[int]
    TOKEN_WORD_CLASSES_FIELD_NUMBER: _ClassVar[int]
    errors: _containers.MessageMap[int, ItemError]
    log10: _containers.RepeatedScalarFieldContainer[float]
    oov_count: _containers.RepeatedScalarFieldContainer[int]
    oov_log10: _containers.RepeatedScalarFieldContainer[float]
    perplexity: _containers.RepeatedScalarFieldContainer[float]
    token_count: _containers.RepeatedScalarFieldContainer[int]
    token_log10: _containers.RepeatedScalarFieldContainer[float]
    token_ngram_length: _containers.RepeatedScalarFieldContainer[int]
    token_oov: _containers.RepeatedScalarFieldContainer[bool]
    token_word_classes: str
    token_words: str
    def __init__(self, errors: _Optional[_Mapping[int, ItemError]] = ..., log10: _Optional[_Iterable[float]] = ..., token_count: _Optional[_Iterable[int]] = ..., oov_count: _Optional[_Iterable[int]] = ..., oov_log10: _Optional[_Iterable[float]] = ..., perplexity: _Optional[_Iterable[float]] = ..., token_words: _Optional[str] = ..., token_log10: _Optional[_Iterable[float]] = ..., token_ngram_length: _Optional[_Iterable[int]] = ..., token_oov: _Optional[_Iterable[bool]] = ..., token_word_classes: _Optional[str] = ...) -> None: ...

class LmToken(_message.Message):
    __slots__ = ["log10", "ngram_length", "oov", "word", "word_class"]
    LOG10_FIELD_NUMBER: _ClassVar[int]
    NGRAM_LENGTH_FIELD_NUMBER: _ClassVar[int]
    OOV_FIELD_NUMBER: _ClassVar[int]
    WORD_CLASS_FIELD_NUMBER: _ClassVar[int]
    WORD_FIELD_NUMBER: _ClassVar[int]
    log10: float
    ngram_length: int
    oov: bool
    word: str
    word_class: str
    def __init__(self, word: _Optional[str] = ..., log10: _Optional[float] = ..., ngram_length: _Optional[int] = ..., oov: bool = ..., word_class: _Optional[str] = ...) -> None: ...

class ModelDescription(_message.Message):
    __slots__ = ["counts", "engines", "features", "format_version", "lms", "name", "size_bytes", "source_language", "target_language", "tokenized", "version"]
    class CountsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    ENGINES_FIELD_NUMBER: _ClassVar[int]
    FEATURES_FIELD_NUMBER: _ClassVar[int]
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    LMS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SIZE_BYTES_FIELD_NUMBER: _ClassVar[int]
    SOURCE_LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    TARGET_LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    TOKENIZED_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    counts: _containers.ScalarMap[str, int]
    engines: _containers.RepeatedCompositeFieldContainer[EngineDescription]
    features: _containers.RepeatedCompositeFieldContainer[FeatureDescription]
    format_version: int
    lms: _containers.RepeatedCompositeFieldContainer[LmDescription]
    name: str
    size_bytes: int
    source_language: str
    target_language: str
    tokenized: bool
    version: str
    def __init__(self, name: _Optional[str] = ..., version: _Optional[str] = ..., source_language: _Optional[str] = ..., target_language: _Optional[str] = ..., tokenized: bool = ..., engines: _Optional[_Iterable[_Union[EngineDescription, _Mapping]]] = ..., lms: _Optional[_Iterable[_Union[LmDescription, _Mapping]]] = ..., features: _Optional[_Iterable[_Union[FeatureDescription, _Mapping]]] = ..., counts: _Optional[_Mapping[str, int]] = ..., size_bytes: _Optional[int] = ..., format_version: _Optional[int] = ...) -> None: ...

class NBestList(_message.Message):
    __slots__ = ["hypotheses", "source"]
    HYPOTHESES_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    hypotheses: _containers.RepeatedCompositeFieldContainer[Hypothesis]
    source: str
    def __init__(self, source: _Optional[str] = ..., hypotheses: _Optional[_Iterable[_Union[Hypothesis, _Mapping]]] = ...) -> None: ...

class PackedLmQueries(_message.Message):
    __slots__ = ["context_sizes", "data", "text_sizes"]
    CONTEXT_SIZES_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    TEXT_SIZES_FIELD_NUMBER: _ClassVar[int]
    context_sizes: _containers.RepeatedScalarFieldContainer[int]
    data: bytes
    text_sizes: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, data: _Optional[bytes] = ..., text_sizes: _Optional[_Iterable[int]] = ..., context_sizes: _Optional[_Iterable[int]] = ...) -> None: ...

class PackedLmResults(_message.Message):
    __slots__ = ["runs"]
    RUNS_FIELD_NUMBER: _ClassVar[int]
    runs: _containers.RepeatedCompositeFieldContainer[LmResultRun]
    def __init__(self, runs: _Optional[_Iterable[_Union[LmResultRun, _Mapping]]] = ...) -> None: ...

class PredictNextRequest(_message.Message):
    __slots__ = ["begin_sentence", "contexts", "count", "lm", "model", "model_version"]
    BEGIN_SENTENCE_FIELD_NUMBER: _ClassVar[int]
    CONTEXTS_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    LM_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    begin_sentence: bool
    contexts: _containers.RepeatedScalarFieldContainer[str]
    count: int
    lm: str
    model: str
    model_version: str
    def __init__(self, model: _Optional[str] = ..., contexts: _Optional[_Iterable[str]] = ..., lm: _Optional[str] = ..., count: _Optional[int] = ..., begin_sentence: bool = ..., model_version: _Optional[str] = ...) -> None: ...

class PredictNextResponse(_message.Message):
    __slots__ = ["model", "model_version", "results"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    model: str
    model_version: str
    results: _containers.RepeatedCompositeFieldContainer[PredictNextResult]
    def __init__(self, model: _Optional[str] = ..., model_version: _Optional[str] = ..., results: _Optional[_Iterable[_Union[PredictNextResult, _Mapping]]] = ...) -> None: ...

class PredictNextResult(_message.Message):
    __slots__ = ["error", "predictions"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    PREDICTIONS_FIELD_NUMBER: _ClassVar[int]
    error: ItemError
    predictions: _containers.RepeatedCompositeFieldContainer[Prediction]
    def __init__(self, error: _Optional[_Union[ItemError, _Mapping]] = ..., predictions: _Optional[_Iterable[_Union[Prediction, _Mapping]]] = ...) -> None: ...

class Prediction(_message.Message):
    __slots__ = ["end_of_sentence", "log10", "word"]
    END_OF_SENTENCE_FIELD_NUMBER: _ClassVar[int]
    LOG10_FIELD_NUMBER: _ClassVar[int]
    WORD_FIELD_NUMBER: _ClassVar[int]
    end_of_sentence: bool
    log10: float
    word: str
    def __init__(self, word: _Optional[str] = ..., log10: _Optional[float] = ..., end_of_sentence: bool = ...) -> None: ...

class Problem(_message.Message):
    __slots__ = ["kind", "source_span", "target_span"]
    class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    ADDED: Problem.Kind
    GARBLED: Problem.Kind
    KIND_FIELD_NUMBER: _ClassVar[int]
    KIND_UNSPECIFIED: Problem.Kind
    NEGATION: Problem.Kind
    NUMBER: Problem.Kind
    OMITTED: Problem.Kind
    PLACEHOLDER: Problem.Kind
    REPEATED: Problem.Kind
    SOURCE_SPAN_FIELD_NUMBER: _ClassVar[int]
    TAG: Problem.Kind
    TARGET_SPAN_FIELD_NUMBER: _ClassVar[int]
    TERM: Problem.Kind
    UNRELATED: Problem.Kind
    UNTRANSLATED: Problem.Kind
    WRONG_LANGUAGE: Problem.Kind
    kind: Problem.Kind
    source_span: TextSpan
    target_span: TextSpan
    def __init__(self, kind: _Optional[_Union[Problem.Kind, str]] = ..., source_span: _Optional[_Union[TextSpan, _Mapping]] = ..., target_span: _Optional[_Union[TextSpan, _Mapping]] = ...) -> None: ...

class QueryLmRequest(_message.Message):
    __slots__ = ["begin_sentence", "end_sentence", "lm", "model", "model_version", "packed_queries", "queries", "totals_only"]
    BEGIN_SENTENCE_FIELD_NUMBER: _ClassVar[int]
    END_SENTENCE_FIELD_NUMBER: _ClassVar[int]
    LM_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    PACKED_QUERIES_FIELD_NUMBER: _ClassVar[int]
    QUERIES_FIELD_NUMBER: _ClassVar[int]
    TOTALS_ONLY_FIELD_NUMBER: _ClassVar[int]
    begin_sentence: bool
    end_sentence: bool
    lm: str
    model: str
    model_version: str
    packed_queries: PackedLmQueries
    queries: _containers.RepeatedCompositeFieldContainer[LmQuery]
    totals_only: bool
    def __init__(self, model: _Optional[str] = ..., queries: _Optional[_Iterable[_Union[LmQuery, _Mapping]]] = ..., lm: _Optional[str] = ..., begin_sentence: bool = ..., end_sentence: bool = ..., totals_only: bool = ..., model_version: _Optional[str] = ..., packed_queries: _Optional[_Union[PackedLmQueries, _Mapping]] = ...) -> None: ...

class QueryLmResponse(_message.Message):
    __slots__ = ["model", "model_version", "packed_results", "results"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    PACKED_RESULTS_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    model: str
    model_version: str
    packed_results: PackedLmResults
    results: _containers.RepeatedCompositeFieldContainer[QueryLmResult]
    def __init__(self, model: _Optional[str] = ..., model_version: _Optional[str] = ..., results: _Optional[_Iterable[_Union[QueryLmResult, _Mapping]]] = ..., packed_results: _Optional[_Union[PackedLmResults, _Mapping]] = ...) -> None: ...

class QueryLmResult(_message.Message):
    __slots__ = ["error", "log10", "oov_count", "oov_log10", "perplexity", "token_count", "tokens"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    LOG10_FIELD_NUMBER: _ClassVar[int]
    OOV_COUNT_FIELD_NUMBER: _ClassVar[int]
    OOV_LOG10_FIELD_NUMBER: _ClassVar[int]
    PERPLEXITY_FIELD_NUMBER: _ClassVar[int]
    TOKENS_FIELD_NUMBER: _ClassVar[int]
    TOKEN_COUNT_FIELD_NUMBER: _ClassVar[int]
    error: ItemError
    log10: float
    oov_count: int
    oov_log10: float
    perplexity: float
    token_count: int
    tokens: _containers.RepeatedCompositeFieldContainer[LmToken]
    def __init__(self, error: _Optional[_Union[ItemError, _Mapping]] = ..., log10: _Optional[float] = ..., token_count: _Optional[int] = ..., oov_count: _Optional[int] = ..., oov_log10: _Optional[float] = ..., tokens: _Optional[_Iterable[_Union[LmToken, _Mapping]]] = ..., perplexity: _Optional[float] = ...) -> None: ...

class ScoreNBestRequest(_message.Message):
    __slots__ = ["features", "lists", "model", "model_version", "weights"]
    FEATURES_FIELD_NUMBER: _ClassVar[int]
    LISTS_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    features: _containers.RepeatedScalarFieldContainer[str]
    lists: _containers.RepeatedCompositeFieldContainer[NBestList]
    model: str
    model_version: str
    weights: _containers.RepeatedCompositeFieldContainer[Feature]
    def __init__(self, model: _Optional[str] = ..., lists: _Optional[_Iterable[_Union[NBestList, _Mapping]]] = ..., features: _Optional[_Iterable[str]] = ..., weights: _Optional[_Iterable[_Union[Feature, _Mapping]]] = ..., model_version: _Optional[str] = ...) -> None: ...

class ScoreNBestResponse(_message.Message):
    __slots__ = ["model", "model_version", "results"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    model: str
    model_version: str
    results: _containers.RepeatedCompositeFieldContainer[ScoreNBestResult]
    def __init__(self, model: _Optional[str] = ..., model_version: _Optional[str] = ..., results: _Optional[_Iterable[_Union[ScoreNBestResult, _Mapping]]] = ...) -> None: ...

class ScoreNBestResult(_message.Message):
    __slots__ = ["error", "features", "hypotheses", "ranking"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    FEATURES_FIELD_NUMBER: _ClassVar[int]
    HYPOTHESES_FIELD_NUMBER: _ClassVar[int]
    RANKING_FIELD_NUMBER: _ClassVar[int]
    error: ItemError
    features: _containers.RepeatedScalarFieldContainer[str]
    hypotheses: _containers.RepeatedCompositeFieldContainer[ScoredHypothesis]
    ranking: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, error: _Optional[_Union[ItemError, _Mapping]] = ..., features: _Optional[_Iterable[str]] = ..., hypotheses: _Optional[_Iterable[_Union[ScoredHypothesis, _Mapping]]] = ..., ranking: _Optional[_Iterable[int]] = ...) -> None: ...

class ScoredHypothesis(_message.Message):
    __slots__ = ["total", "unreachable", "values"]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    UNREACHABLE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    total: float
    unreachable: bool
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ..., unreachable: bool = ..., total: _Optional[float] = ...) -> None: ...

class SearchSettings(_message.Message):
    __slots__ = ["beam", "bigrams", "class_lm", "prune_beam", "reordering", "window"]
    BEAM_FIELD_NUMBER: _ClassVar[int]
    BIGRAMS_FIELD_NUMBER: _ClassVar[int]
    CLASS_LM_FIELD_NUMBER: _ClassVar[int]
    PRUNE_BEAM_FIELD_NUMBER: _ClassVar[int]
    REORDERING_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    beam: int
    bigrams: bool
    class_lm: bool
    prune_beam: float
    reordering: Reordering
    window: int
    def __init__(self, beam: _Optional[int] = ..., prune_beam: _Optional[float] = ..., reordering: _Optional[_Union[Reordering, str]] = ..., window: _Optional[int] = ..., class_lm: bool = ..., bigrams: bool = ...) -> None: ...

class Segment(_message.Message):
    __slots__ = ["source_begin", "source_end", "target_begin", "target_end"]
    SOURCE_BEGIN_FIELD_NUMBER: _ClassVar[int]
    SOURCE_END_FIELD_NUMBER: _ClassVar[int]
    TARGET_BEGIN_FIELD_NUMBER: _ClassVar[int]
    TARGET_END_FIELD_NUMBER: _ClassVar[int]
    source_begin: int
    source_end: int
    target_begin: int
    target_end: int
    def __init__(self, source_begin: _Optional[int] = ..., source_end: _Optional[int] = ..., target_begin: _Optional[int] = ..., target_end: _Optional[int] = ...) -> None: ...

class SentencePair(_message.Message):
    __slots__ = ["source", "target"]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    source: str
    target: str
    def __init__(self, source: _Optional[str] = ..., target: _Optional[str] = ...) -> None: ...

class TextSpan(_message.Message):
    __slots__ = ["begin", "end"]
    BEGIN_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    begin: int
    end: int
    def __init__(self, begin: _Optional[int] = ..., end: _Optional[int] = ...) -> None: ...

class TranslateRequest(_message.Message):
    __slots__ = ["contexts", "counts", "engine", "format", "glossary", "hints", "input_is_lattice", "model", "model_version", "nbest", "no_confidence", "no_memory", "no_upstream", "placeholders", "search", "text_only", "texts", "upstream_skip_confidence", "want_lattice", "weights"]
    CONTEXTS_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    GLOSSARY_FIELD_NUMBER: _ClassVar[int]
    HINTS_FIELD_NUMBER: _ClassVar[int]
    INPUT_IS_LATTICE_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    NBEST_FIELD_NUMBER: _ClassVar[int]
    NO_CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    NO_MEMORY_FIELD_NUMBER: _ClassVar[int]
    NO_UPSTREAM_FIELD_NUMBER: _ClassVar[int]
    PLACEHOLDERS_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    TEXT_ONLY_FIELD_NUMBER: _ClassVar[int]
    UPSTREAM_SKIP_CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    WANT_LATTICE_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    contexts: _containers.RepeatedScalarFieldContainer[str]
    counts: _containers.RepeatedScalarFieldContainer[int]
    engine: str
    format: str
    glossary: _containers.RepeatedCompositeFieldContainer[GlossaryTerm]
    hints: _containers.RepeatedCompositeFieldContainer[HintList]
    input_is_lattice: bool
    model: str
    model_version: str
    nbest: int
    no_confidence: bool
    no_memory: bool
    no_upstream: bool
    placeholders: _containers.RepeatedScalarFieldContainer[str]
    search: SearchSettings
    text_only: bool
    texts: _containers.RepeatedScalarFieldContainer[str]
    upstream_skip_confidence: float
    want_lattice: bool
    weights: _containers.RepeatedCompositeFieldContainer[Feature]
    def __init__(self, model: _Optional[str] = ..., texts: _Optional[_Iterable[str]] = ..., engine: _Optional[str] = ..., nbest: _Optional[int] = ..., search: _Optional[_Union[SearchSettings, _Mapping]] = ..., weights: _Optional[_Iterable[_Union[Feature, _Mapping]]] = ..., glossary: _Optional[_Iterable[_Union[GlossaryTerm, _Mapping]]] = ..., input_is_lattice: bool = ..., want_lattice: bool = ..., text_only: bool = ..., model_version: _Optional[str] = ..., no_memory: bool = ..., hints: _Optional[_Iterable[_Union[HintList, _Mapping]]] = ..., format: _Optional[str] = ..., contexts: _Optional[_Iterable[str]] = ..., placeholders: _Optional[_Iterable[str]] = ..., counts: _Optional[_Iterable[int]] = ..., no_upstream: bool = ..., upstream_skip_confidence: _Optional[float] = ..., no_confidence: bool = ...) -> None: ...

class TranslateResponse(_message.Message):
    __slots__ = ["engine", "model", "model_version", "results", "weight_set"]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_VERSION_FIELD_NUMBER: _ClassVar[int]
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_SET_FIELD_NUMBER: _ClassVar[int]
    engine: str
    model: str
    model_version: str
    results: _containers.RepeatedCompositeFieldContainer[TranslateResult]
    weight_set: str
    def __init__(self, model: _Optional[str] = ..., model_version: _Optional[str] = ..., results: _Optional[_Iterable[_Union[TranslateResult, _Mapping]]] = ..., engine: _Optional[str] = ..., weight_set: _Optional[str] = ...) -> None: ...

class TranslateResult(_message.Message):
    __slots__ = ["error", "hints", "lattice", "oov_count", "token_count", "translations", "upstream"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    HINTS_FIELD_NUMBER: _ClassVar[int]
    LATTICE_FIELD_NUMBER: _ClassVar[int]
    OOV_COUNT_FIELD_NUMBER: _ClassVar[int]
    TOKEN_COUNT_FIELD_NUMBER: _ClassVar[int]
    TRANSLATIONS_FIELD_NUMBER: _ClassVar[int]
    UPSTREAM_FIELD_NUMBER: _ClassVar[int]
    error: ItemError
    hints: _containers.RepeatedCompositeFieldContainer[HintOutcome]
    lattice: bytes
    oov_count: int
    token_count: int
    translations: _containers.RepeatedCompositeFieldContainer[Translation]
    upstream: UpstreamOutcome
    def __init__(self, error: _Optional[_Union[ItemError, _Mapping]] = ..., translations: _Optional[_Iterable[_Union[Translation, _Mapping]]] = ..., lattice: _Optional[bytes] = ..., token_count: _Optional[int] = ..., oov_count: _Optional[int] = ..., upstream: _Optional[_Union[UpstreamOutcome, str]] = ..., hints: _Optional[_Iterable[_Union[HintOutcome, _Mapping]]] = ...) -> None: ...

class Translation(_message.Message):
    __slots__ = ["confidence", "features", "from_memory", "hinted_tokens", "links", "memory_files", "problems", "segmentation", "source_spans", "source_tokens", "target_spans", "target_tokens", "text", "total"]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    FEATURES_FIELD_NUMBER: _ClassVar[int]
    FROM_MEMORY_FIELD_NUMBER: _ClassVar[int]
    HINTED_TOKENS_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FILES_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    SEGMENTATION_FIELD_NUMBER: _ClassVar[int]
    SOURCE_SPANS_FIELD_NUMBER: _ClassVar[int]
    SOURCE_TOKENS_FIELD_NUMBER: _ClassVar[int]
    TARGET_SPANS_FIELD_NUMBER: _ClassVar[int]
    TARGET_TOKENS_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    confidence: float
    features: _containers.RepeatedCompositeFieldContainer[Feature]
    from_memory: bool
    hinted_tokens: _containers.RepeatedScalarFieldContainer[int]
    links: _containers.RepeatedCompositeFieldContainer[Link]
    memory_files: _containers.RepeatedScalarFieldContainer[str]
    problems: _containers.RepeatedCompositeFieldContainer[Problem]
    segmentation: _containers.RepeatedCompositeFieldContainer[Segment]
    source_spans: _containers.RepeatedCompositeFieldContainer[TextSpan]
    source_tokens: _containers.RepeatedScalarFieldContainer[str]
    target_spans: _containers.RepeatedCompositeFieldContainer[TextSpan]
    target_tokens: _containers.RepeatedScalarFieldContainer[str]
    text: str
    total: float
    def __init__(self, text: _Optional[str] = ..., total: _Optional[float] = ..., features: _Optional[_Iterable[_Union[Feature, _Mapping]]] = ..., source_tokens: _Optional[_Iterable[str]] = ..., target_tokens: _Optional[_Iterable[str]] = ..., links: _Optional[_Iterable[_Union[Link, _Mapping]]] = ..., segmentation: _Optional[_Iterable[_Union[Segment, _Mapping]]] = ..., source_spans: _Optional[_Iterable[_Union[TextSpan, _Mapping]]] = ..., target_spans: _Optional[_Iterable[_Union[TextSpan, _Mapping]]] = ..., from_memory: bool = ..., hinted_tokens: _Optional[_Iterable[int]] = ..., confidence: _Optional[float] = ..., problems: _Optional[_Iterable[_Union[Problem, _Mapping]]] = ..., memory_files: _Optional[_Iterable[str]] = ...) -> None: ...

class Reordering(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class UpstreamOutcome(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class HintFate(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
