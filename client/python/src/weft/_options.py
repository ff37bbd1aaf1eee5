"""The keyword arguments of the calls. The comments of weft.proto describe them."""

from collections.abc import Sequence
from typing import Literal, TypedDict

from weft._batching import OnError
from weft._inputs import Glossary, Search, Values


class CallOptions(TypedDict, total=False):
    model: str
    """In place of the client's."""
    model_version: str
    """Fail unless the model has this version."""
    errors: OnError
    """Whether an item that fails raises ItemError, or gives a result with `error`."""
    batch_size: int
    """The most items in a request."""


class TranslateOptions(CallOptions, total=False):
    nbest: int
    engine: str
    search: Search
    weights: Values
    glossary: Glossary
    verbatim_glossary: Glossary
    format: Literal["text", "html", "markdown", "messageformat"]
    placeholders: Sequence[str]
    no_confidence: bool
    no_memory: bool
    no_upstream: bool
    upstream_skip_confidence: float
    text_only: bool
    input_is_lattice: bool
    want_lattice: bool


class CheckOptions(CallOptions, total=False):
    glossary: Glossary
    verbatim_glossary: Glossary


class ScoreOptions(CallOptions, total=False):
    features: Sequence[str]
    weights: Values


class LmOptions(CallOptions, total=False):
    lm: str
    context: str
    begin_sentence: bool
    end_sentence: bool
    totals_only: bool


class PredictOptions(CallOptions, total=False):
    lm: str
    count: int
    begin_sentence: bool


def check_options(given: CallOptions, allowed: frozenset[str]) -> None:
    """Does at run time what a type checker would."""
    if unknown := sorted(given.keys() - allowed):
        raise TypeError(f"unknown option {unknown[0]!r}; there are: {', '.join(sorted(allowed))}")
    if given.get("errors", "raise") not in ("raise", "keep"):
        raise ValueError('errors is "raise" or "keep"')
    if given.get("batch_size", 1) < 1:
        raise ValueError("batch_size is below 1")
