"""The results of the calls. The comments of weft.proto describe each field."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate, chain, pairwise, repeat
from typing import Any, TypeVar

from weft._errors import Error, ItemError, read_error
from weft._inputs import Hypothesis
from weft._lazy import Lazy, deferred, draft_of
from weft.v1 import weft_pb2 as pb

Pairs = tuple[tuple[int, int], ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Result(Lazy):
    """With errors="keep", an item that failed has `error` and nothing else."""

    error: ItemError | None = None
    model_version: str = ""


R = TypeVar("R", bound=Result)


@dataclass(frozen=True, slots=True, kw_only=True)
class Alignment(Result):
    """Word links, as (source, target) positions among the tokens.

    A span is a token's (begin, end) in its text, so that text[begin:end] shows it.
    """

    links: Pairs = ()
    source_tokens: tuple[str, ...] = ()
    target_tokens: tuple[str, ...] = ()
    source_spans: Pairs = ()
    target_spans: Pairs = ()

    @property
    def pharaoh(self) -> str:
        """The links as "0-0 1-2"."""
        return " ".join(f"{source}-{target}" for source, target in self.links)


@dataclass(frozen=True, slots=True)
class Problem:
    """Something that is wrong with a translation, such as "negation" or "omitted".

    A span is (begin, end) in that side's text, or None if the side has nothing to point at.
    """

    kind: str
    source_span: tuple[int, int] | None
    target_span: tuple[int, int] | None


@dataclass(frozen=True, slots=True)
class HintOutcome:
    """What became of a hint: "kept", "combined", "mended", "left_out" or "unneeded".

    The reasons are kinds of Problem.
    """

    fate: str
    reasons: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict(Result):
    """The probability that a translation is sound. Under 0.5, `problems` says why."""

    probability: float = math.nan
    problems: tuple[Problem, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Translation(Alignment):
    """The best translation of a text. `alternatives` are the rest of its n best."""

    text: str = ""
    confidence: float | None = None
    """From 0 to 1. None if the model has no checker."""
    problems: tuple[Problem, ...] = ()
    total: float = math.nan
    features: dict[str, tuple[float, ...]] = field(default_factory=dict)
    segmentation: tuple[tuple[int, int, int, int], ...] = ()
    from_memory: bool = False
    memory_files: tuple[str, ...] = ()
    """The names of the files that the memory's sentences came from."""
    hinted_tokens: tuple[int, ...] = ()
    hints: tuple[HintOutcome, ...] = ()
    alternatives: tuple["Translation", ...] = ()
    token_count: int = 0
    oov_count: int = 0
    lattice: bytes | None = None
    weight_set: str = ""
    """Which of the engine's sets of weights was used: "default", "fast" or "hints"."""
    upstream: str | None = None
    """What became of the text at the upstream, such as "answered" or "timed_out", if it has one."""

    @property
    def nbest(self) -> tuple["Translation", ...]:
        """This translation and its alternatives, best first."""
        return (self, *self.alternatives)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True, kw_only=True)
class ScoredHypothesis:
    """The model's features of one hypothesis. `total` needs weights."""

    text: str
    features: dict[str, float]
    unreachable: bool
    total: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class ScoredList(Result):
    """The hypotheses in the order given. With weights, `ranking` has their indices, best first."""

    hypotheses: tuple[ScoredHypothesis, ...] = ()
    ranking: tuple[int, ...] = ()

    @property
    def best(self) -> ScoredHypothesis:
        """The hypothesis that the weights rank first."""
        if not self.ranking:
            raise self.error or ValueError("a best hypothesis needs weights, and a hypothesis")
        return self.hypotheses[self.ranking[0]]

    def __iter__(self) -> Iterator[ScoredHypothesis]:
        return iter(self.hypotheses)


@dataclass(frozen=True, slots=True)
class LmToken:
    """A token, with its log10 probability after those before it."""

    word: str
    log10: float
    ngram_length: int
    oov: bool
    word_class: str


@dataclass(frozen=True, slots=True, kw_only=True)
class LmScore(Result):
    """The log10 probability of a text. `token_count` includes the sentence end."""

    log10: float = math.nan
    token_count: int = 0
    oov_count: int = 0
    oov_log10: float = 0.0
    tokens: tuple[LmToken, ...] = ()
    token_log10: tuple[float, ...] = field(default=(), repr=False)
    """The `log10` of each of `tokens`, which is several times as fast to read."""
    perplexity: float = math.nan
    """Including OOVs, and the words inside placeholders and code. NaN if no token was scored."""


@dataclass(frozen=True, slots=True)
class Prediction:
    """A next word, or the end of the sentence."""

    word: str
    log10: float
    end_of_sentence: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Predictions(Result):
    """The next words after a context, likeliest first."""

    predictions: tuple[Prediction, ...] = ()

    def __iter__(self) -> Iterator[Prediction]:
        return iter(self.predictions)


@dataclass(frozen=True, slots=True, kw_only=True)
class ModelInfo:
    """A served model. The first of its engines, and of its LMs, is the default."""

    name: str
    version: str
    source_language: str
    target_language: str
    tokenized: bool
    engines: dict[str, dict[str, tuple[float, ...]]]
    """Each engine's weights."""
    lms: tuple[str, ...]
    features: dict[str, str]
    """Each feature that score() can give, with its description."""
    default_features: tuple[str, ...]
    counts: dict[str, int]
    size_bytes: int


def _named(features: Iterable[pb.Feature]) -> dict[str, tuple[float, ...]]:
    return {feature.name: tuple(feature.values) for feature in features}


def _links(links: Iterable[pb.Link]) -> Pairs:
    return tuple((link.source, link.target) for link in links)


def _spans(spans: Iterable[pb.TextSpan]) -> Pairs:
    return tuple((span.begin, span.end) for span in spans)


def _problems(problems: Iterable[pb.Problem]) -> tuple[Problem, ...]:
    def span(given: pb.TextSpan) -> tuple[int, int] | None:
        return (given.begin, given.end) if given.end else None

    return tuple(
        Problem(pb.Problem.Kind.Name(p.kind).lower(), span(p.source_span), span(p.target_span))
        for p in problems
    )


def _read_each(
    kind: type[R],
    reply: Any,
    read: Callable[..., R],
    arguments: Iterable[tuple[object, ...]],
    known: Callable[[Any], dict[str, object]] = lambda _: {},
) -> list[R | Error]:
    """Only the `known` fields of a result are read at once. For the rest, `read` gets it with its
    `arguments`.
    """
    version = reply.model_version
    return [
        read_error(result.error)
        if result.HasField("error")
        else deferred(
            kind, partial(read, result, *more), error=None, model_version=version, **known(result)
        )
        for result, more in zip(reply.results, arguments, strict=False)
    ]


def _verdict(result: pb.CheckResult, version: str) -> Verdict:
    return Verdict(
        model_version=version, probability=result.probability, problems=_problems(result.problems)
    )


def _translation(result: pb.TranslateResult, reply: pb.TranslateResponse) -> Translation:
    upstream = pb.UpstreamOutcome.Name(result.upstream).removeprefix("UPSTREAM_OUTCOME_").lower()
    best, *rest = (
        Translation(
            upstream=upstream if result.upstream else None,
            model_version=reply.model_version,
            weight_set=reply.weight_set,
            text=each.text,
            confidence=each.confidence if each.HasField("confidence") else None,
            problems=_problems(each.problems),
            total=each.total,
            features=_named(each.features),
            links=_links(each.links),
            source_tokens=tuple(each.source_tokens),
            target_tokens=tuple(each.target_tokens),
            source_spans=_spans(each.source_spans),
            target_spans=_spans(each.target_spans),
            segmentation=tuple(
                (s.source_begin, s.source_end, s.target_begin, s.target_end)
                for s in each.segmentation
            ),
            from_memory=each.from_memory,
            memory_files=tuple(each.memory_files),
            hinted_tokens=tuple(each.hinted_tokens),
            hints=tuple(
                HintOutcome(
                    pb.HintFate.Name(hint.fate).lower(),
                    tuple(pb.Problem.Kind.Name(kind).lower() for kind in hint.reasons),
                )
                for hint in result.hints
            ),
            token_count=result.token_count,
            oov_count=result.oov_count,
        )
        for each in result.translations
    )
    lattice = result.lattice if result.HasField("lattice") else None
    return replace(best, alternatives=tuple(rest), lattice=lattice)


def _scored_list(
    result: pb.ScoreNBestResult, version: str, given: Sequence[Hypothesis]
) -> ScoredList:
    hypotheses = (
        ScoredHypothesis(
            text=hypothesis.text,
            features=dict(zip(result.features, scored.values, strict=True)),
            unreachable=scored.unreachable,
            total=scored.total if result.ranking else None,
        )
        for hypothesis, scored in zip(given, result.hypotheses, strict=True)
    )
    return ScoredList(
        model_version=version, hypotheses=tuple(hypotheses), ranking=tuple(result.ranking)
    )


class _PackedTokens:
    """The tokens of a run of queries. They are all made when the first is read."""

    def __init__(self, packed: pb.LmResultRun) -> None:
        self._packed = packed
        self._made: list[tuple[LmToken, ...]] | None = None

    def of_query(self, index: int) -> dict[str, object]:
        if self._made is None:
            self._made = self._make()
        return {"tokens": self._made[index]}

    def _make(self) -> list[tuple[LmToken, ...]]:
        packed, draft, tokens = self._packed, draft_of(LmToken), []
        for word, log10, ngram_length, oov, word_class in zip(
            packed.token_words.split("\n")[:-1],
            packed.token_log10[:],
            packed.token_ngram_length[:],
            packed.token_oov[:],
            packed.token_word_classes.split("\n")[:-1],
            strict=True,
        ):
            token = draft()
            token.word = word
            token.log10 = log10
            token.ngram_length = ngram_length
            token.oov = oov
            token.word_class = word_class
            token.__class__ = LmToken
            tokens.append(token)
        starts = accumulate(packed.token_count, initial=0)
        return [tuple(tokens[begin:end]) for begin, end in pairwise(starts)]


def _lm_scores(packed: pb.LmResultRun, version: str) -> list[LmScore | Error]:
    draft = draft_of(LmScore)
    finish = _PackedTokens(packed).of_query if packed.token_log10 else None
    token_log10, begin = tuple(packed.token_log10[:]), 0
    scores: list[LmScore | Error] = []
    for index, log10, token_count, oov_count, oov_log10, perplexity in zip(
        range(len(packed.log10)),
        packed.log10[:],  # A slice is faster to make than a repeated field is to walk.
        packed.token_count[:],
        packed.oov_count[:],
        packed.oov_log10[:],
        packed.perplexity[:],
        strict=True,
    ):
        score = draft()
        score.error = None
        score.model_version = version
        score.log10 = log10
        score.token_count = token_count
        score.oov_count = oov_count
        score.oov_log10 = oov_log10
        score.perplexity = perplexity if token_count else math.nan
        if finish is None:
            score.tokens = score.token_log10 = ()
        else:
            score.token_log10 = token_log10[begin : begin + token_count]
            begin += token_count
            score._finish = finish
            score._key = index
        score.__class__ = LmScore
        scores.append(score)
    for index, error in packed.errors.items():
        scores[index] = read_error(error)
    return scores


def _predictions(result: pb.PredictNextResult, version: str) -> Predictions:
    words = (Prediction(p.word, p.log10, p.end_of_sentence) for p in result.predictions)
    return Predictions(model_version=version, predictions=tuple(words))


def _alignment(result: pb.AlignResult, version: str) -> Alignment:
    return Alignment(
        model_version=version,
        links=_links(result.links),
        source_tokens=tuple(result.source_tokens),
        target_tokens=tuple(result.target_tokens),
        source_spans=_spans(result.source_spans),
        target_spans=_spans(result.target_spans),
    )


def read_translations(reply: pb.TranslateResponse, _: object) -> list[Translation | Error]:
    def known(result: pb.TranslateResult) -> dict[str, object]:
        return {"text": result.translations[0].text}

    return _read_each(Translation, reply, _translation, repeat((reply,)), known)


def read_scored_lists(
    reply: pb.ScoreNBestResponse, given: Iterable[tuple[str, Sequence[Hypothesis]]]
) -> list[ScoredList | Error]:
    arguments = ((reply.model_version, hypotheses) for _, hypotheses in given)
    return _read_each(ScoredList, reply, _scored_list, arguments)


def read_lm_scores(reply: pb.QueryLmResponse, _: object) -> list[LmScore | Error]:
    runs = (_lm_scores(packed, reply.model_version) for packed in reply.packed_results.runs)
    return list(chain.from_iterable(runs))


def read_predictions(reply: pb.PredictNextResponse, _: object) -> list[Predictions | Error]:
    return _read_each(Predictions, reply, _predictions, repeat((reply.model_version,)))


def read_alignments(reply: pb.AlignResponse, _: object) -> list[Alignment | Error]:
    return _read_each(Alignment, reply, _alignment, repeat((reply.model_version,)))


def read_verdicts(reply: pb.CheckResponse, _: object) -> list[Verdict | Error]:
    def known(result: pb.CheckResult) -> dict[str, object]:
        return {"probability": result.probability}

    return _read_each(Verdict, reply, _verdict, repeat((reply.model_version,)), known)


def read_model(model: pb.ModelDescription) -> ModelInfo:
    return ModelInfo(
        name=model.name,
        version=model.version,
        source_language=model.source_language,
        target_language=model.target_language,
        tokenized=model.tokenized,
        engines={engine.name: _named(engine.weights) for engine in model.engines},
        lms=tuple(lm.name for lm in model.lms),
        features={feature.name: feature.description for feature in model.features},
        default_features=tuple(f.name for f in model.features if f.by_default),
        counts=dict(model.counts),
        size_bytes=model.size_bytes,
    )
