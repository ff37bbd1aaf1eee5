"""What callers give, and its form on the wire."""

import dataclasses
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, SupportsFloat, TypeVar, cast

from weft.v1 import weft_pb2 as pb

S = TypeVar("S")
T = TypeVar("T")

Values = Mapping[str, float | Sequence[float]]
"""Features or weights by name."""

Glossary = Mapping[str, str] | Iterable[tuple[str, str]]


class Hint(NamedTuple):
    """Another system's translation. A higher score is better."""

    text: str
    score: float | None = None


HintLike = str | tuple[str, float | None]
Hints = HintLike | Iterable[HintLike] | None
"""The hints for one text."""


@dataclass(frozen=True, slots=True)
class Hypothesis:
    """A translation to score, with what its decoder knows of it.

    Positions count the space-separated tokens. A link is (source, target), and a
    segment is (source_begin, source_end, target_begin, target_end), half-open.
    """

    text: str
    features: Values = field(default_factory=dict)
    links: Sequence[tuple[int, int]] = ()
    segmentation: Sequence[tuple[int, int, int, int]] = ()


Hypotheses = str | Hypothesis | Iterable[str | Hypothesis]
"""The translations of one source."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Search:
    """Changes to a model's search settings. None keeps the model's own."""

    beam: int | None = None
    prune_beam: float | None = None
    reordering: Literal["none", "output", "source", "phrase"] | None = None
    window: int | None = None
    class_lm: bool | None = None
    bigrams: bool | None = None


def required(given: str) -> str:
    """Protocol Buffers would take None for an empty text."""
    if given is None:
        raise TypeError("expected a text, not None")
    return given


def utf8(given: str) -> bytes:
    """Takes and refuses what a string field does."""
    if type(given) is str:
        return given.encode()
    return pb.LmQuery(text=required(given)).text.encode()


def context_field(context: str | None) -> str:
    return "" if context is None else context


def count_field(count: int | None) -> int:
    if count is not None and count < 0:
        raise ValueError(f"a count is None or at least 0, not {count}")
    return -1 if count is None else count


def search_message(search: Search) -> pb.SearchSettings:
    settings = dataclasses.asdict(search)
    if search.reordering is not None:
        settings["reordering"] = f"REORDERING_{search.reordering.upper()}"
    return pb.SearchSettings(**settings)


def feature_messages(values: Values | None) -> list[pb.Feature]:
    return [
        pb.Feature(name=name, values=value if isinstance(value, Iterable) else [value])
        for name, value in (values or {}).items()
    ]


def glossary_messages(inflected: Glossary, verbatim: Glossary) -> list[pb.GlossaryTerm]:
    return [
        pb.GlossaryTerm(source=source, target=target, verbatim=exact)
        for exact, terms in ((True, verbatim), (False, inflected))
        for source, target in (terms.items() if isinstance(terms, Mapping) else terms)
    ]


def _hint_message(hint: object) -> pb.Hint | None:
    """None if this is not one hint."""
    match hint:
        case str(text) | (str(text), None):
            return pb.Hint(text=text)
        case (str(text), SupportsFloat() as score):
            return pb.Hint(text=text, score=float(score))
    return None


def hints_message(hints: Hints) -> pb.HintList:
    if (only := _hint_message(hints)) is not None:
        return pb.HintList(hints=[only])
    message = pb.HintList()
    for hint in () if hints is None else hints:
        if (each := _hint_message(hint)) is None:
            raise TypeError(f"a hint is a text or a (text, score) pair, not {hint!r}")
        message.hints.append(each)
    return message


def listed_hypotheses(hypotheses: Hypotheses) -> list[Hypothesis]:
    """What is no text becomes a Hypothesis too, and fails when its message is made."""
    given = (
        hypotheses
        if isinstance(hypotheses, Iterable) and not isinstance(hypotheses, str)
        else [hypotheses]
    )
    return [each if isinstance(each, Hypothesis) else Hypothesis(each) for each in given]


def hypothesis_message(hypothesis: Hypothesis) -> pb.Hypothesis:
    return pb.Hypothesis(
        text=required(hypothesis.text),
        features=feature_messages(hypothesis.features),
        packed_links=[position for s, t in hypothesis.links for position in (s, t)],
        packed_segmentation=[
            position for a, b, c, d in hypothesis.segmentation for position in (a, b, c, d)
        ],
    )


def items(given: Iterable[T]) -> Iterator[T]:
    """The items of an iterable; of a text file, its lines without their ends."""
    if isinstance(given, str | bytes):
        raise TypeError(f"expected an item for each text, not one {type(given).__name__}")
    if isinstance(given, io.TextIOBase):
        return (cast(T, line.rstrip("\r\n")) for line in given)
    return iter(given)


def paired(texts: Iterable[S], others: Iterable[T], name: str) -> Iterator[tuple[S, T]]:
    """Fails, with the count, if one runs out before the other."""
    rest = items(others)
    count = 0
    for text in items(texts):
        try:
            other = next(rest)
        except StopIteration:
            raise ValueError(f"there are {name} for only {count} of the texts") from None
        yield text, other
        count += 1
    for _ in rest:
        raise ValueError(f"there are {name} for more than the {count} texts")
