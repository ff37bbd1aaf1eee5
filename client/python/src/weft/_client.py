"""The client, and its calls."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from weft import _inputs, _results
from weft._batching import Call, Item, Request
from weft._channel import Pem, Tls, bearer_token, open_channel
from weft._inputs import Hints, Hypotheses, Hypothesis
from weft._options import (
    CallOptions,
    CheckOptions,
    LmOptions,
    PredictOptions,
    ScoreOptions,
    TranslateOptions,
    check_options,
)
from weft._results import (
    Alignment,
    LmScore,
    ModelInfo,
    Predictions,
    R,
    ScoredList,
    Translation,
    Verdict,
)
from weft._server import PrivateServer
from weft._transport import Connection
from weft.v1 import weft_pb2 as pb

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Texts = list[str] | tuple[str, ...]


class Client:
    """A connection to weft-server. Thread-safe; make one and keep it.

    Each call takes one text and gives one result; or takes a list or tuple and gives a
    list; or takes any other iterable, such as a file, and gives an iterator that
    streams it in constant memory. A call that fails raises Error.

    `addresses` are "HOST:PORT" or "unix:PATH", and calls go in turn to those that are
    up. `model` is needless when the server has one. `timeout` is in seconds, for a call
    with its retries or for each response of a stream. An absent server is tried for
    `retry_for` seconds, and an overloaded one until the timeout; 0 turns both off. Any
    of the `tls_` settings turns TLS on, and each certificate is PEM text or a path.
    """

    def __init__(
        self,
        addresses: str | Sequence[str] = "127.0.0.1:50051",
        *,
        model: str = "",
        timeout: float = 600,
        retry_for: float = 5,
        stream_window: int = 16,
        token: str = "",
        token_file: str | os.PathLike[str] | None = None,
        tls: bool = False,
        tls_ca: Pem | None = None,
        tls_certificate: Pem | None = None,
        tls_key: Pem | None = None,
        tls_server_name: str = "",
        metadata: Mapping[str, str | bytes] | None = None,
    ) -> None:
        if stream_window < 1:
            raise ValueError("stream_window is below 1")
        if not timeout > 0:
            raise ValueError("the timeout is not above 0")
        headers = [(key.lower(), value) for key, value in (metadata or {}).items()]
        if token := bearer_token(token, token_file):
            headers.append(("authorization", f"Bearer {token}"))
        if isinstance(addresses, str):
            addresses = [address.strip() for address in addresses.split(",")]
        security = Tls(tls_ca, tls_certificate, tls_key, tls_server_name)
        secure = tls or security != Tls(None, None, None, "")
        channel = open_channel(addresses, security if secure else None)
        self._model = model
        self._connection = Connection(
            channel, addresses, headers, timeout, retry_for, stream_window
        )

    def close(self) -> None:
        """Cancels the calls under way, and stops the server of load()."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def models(self) -> list[ModelInfo]:
        """The models being served, in order of name."""
        request = pb.ListModelsRequest()
        response = self._connection.call("ListModels", request, pb.ListModelsResponse)
        return [_results.read_model(model) for model in response.models]

    # A str is an iterable of str, so the overloads of each call overlap; the first that
    # fits is the right one.

    @overload
    def translate(  # type: ignore[overload-overlap]
        self,
        text: str,
        /,
        hints: Hints = None,
        *,
        contexts: str | Sequence[str | None] | None = None,
        counts: int | Sequence[int | None] | None = None,
        **options: Unpack[TranslateOptions],
    ) -> Translation: ...
    @overload
    def translate(  # type: ignore[overload-overlap]
        self,
        text: Texts,
        /,
        hints: Iterable[Hints] | None = None,
        *,
        contexts: Iterable[str | None] | None = None,
        counts: Iterable[int | None] | None = None,
        **options: Unpack[TranslateOptions],
    ) -> list[Translation]: ...
    @overload
    def translate(
        self,
        text: Iterable[str],
        /,
        hints: Iterable[Hints] | None = None,
        *,
        contexts: Iterable[str | None] | None = None,
        counts: Iterable[int | None] | None = None,
        **options: Unpack[TranslateOptions],
    ) -> Iterator[Translation]: ...
    def translate(
        self,
        text: Iterable[str],
        /,
        hints: Any = None,
        *,
        contexts: Any = None,
        counts: Any = None,
        **options: Unpack[TranslateOptions],
    ) -> Translation | Iterable[Translation]:
        """Translates a sentence or a paragraph.

        `hints` are other systems' translations of it, best first: each a text, or a
        (text, score) pair. With many texts, give the hints of each.

        `contexts` has each text's context, such as its msgctxt, for the memory to go
        by. `counts` has a number for each text's count, and the translation is the
        plural form that goes with that number. In both, None stands for none.
        """
        check_options(options, TranslateOptions.__optional_keys__)
        nbest = options.get("nbest", 1)
        search = options.get("search")
        patterns = options.get("placeholders", ())
        settings = pb.TranslateRequest(
            nbest=nbest,
            engine=options.get("engine"),
            search=None if search is None else _inputs.search_message(search),
            weights=_inputs.feature_messages(options.get("weights")),
            glossary=_inputs.glossary_messages(
                options.get("glossary", ()), options.get("verbatim_glossary", ())
            ),
            format=options.get("format"),
            placeholders=[patterns] if isinstance(patterns, str) else patterns,
            no_memory=options.get("no_memory", False),
            no_upstream=options.get("no_upstream", False),
            upstream_skip_confidence=options.get("upstream_skip_confidence"),
            no_confidence=options.get("no_confidence", False),
            text_only=options.get("text_only", False),
            input_is_lattice=options.get("input_is_lattice", False),
            want_lattice=options.get("want_lattice", False),
        )

        def encode(item: _TextToTranslate) -> bytes:
            return pb.TranslateRequest(
                texts=[_inputs.required(item.text)],
                hints=None if hints is None else [_inputs.hints_message(item.hints)],
                contexts=None if contexts is None else [_inputs.context_field(item.context)],
                counts=None if counts is None else [_inputs.count_field(item.number)],
            ).SerializeToString()

        call = Call(
            method="Translate",
            settings=settings,
            batch_size=1 if settings.want_lattice else max(1, min(32, 1000 // max(nbest, 1))),
            encode=encode,
            response_type=pb.TranslateResponse,
            read=_results.read_translations,
            result_type=Translation,
        )
        items = _texts_to_translate(text, hints, contexts, counts)
        return self._run(call, text, items, options)

    @overload
    def score(  # type: ignore[overload-overlap]
        self, source: str, hypotheses: Hypotheses, **options: Unpack[ScoreOptions]
    ) -> ScoredList: ...
    @overload
    def score(  # type: ignore[overload-overlap]
        self, source: Texts, hypotheses: Iterable[Hypotheses], **options: Unpack[ScoreOptions]
    ) -> list[ScoredList]: ...
    @overload
    def score(
        self,
        source: Iterable[str],
        hypotheses: Iterable[Hypotheses],
        **options: Unpack[ScoreOptions],
    ) -> Iterator[ScoredList]: ...
    def score(
        self, source: Iterable[str], hypotheses: Any, **options: Unpack[ScoreOptions]
    ) -> ScoredList | Iterable[ScoredList]:
        """Gives the model's features to a source's translations, and with weights ranks them.

        With many sources, give the translation or translations of each. For an LM
        alone, a source may be "".
        """
        check_options(options, ScoreOptions.__optional_keys__)
        features = options.get("features", ())
        settings = pb.ScoreNBestRequest(
            features=[features] if isinstance(features, str) else features,
            weights=_inputs.feature_messages(options.get("weights")),
        )

        def encode(item: tuple[str, list[Hypothesis]]) -> bytes:
            listed = pb.NBestList(
                source=_inputs.required(item[0]),
                hypotheses=[_inputs.hypothesis_message(each) for each in item[1]],
            )
            return pb.ScoreNBestRequest(lists=[listed]).SerializeToString()

        call = Call(
            method="ScoreNBest",
            settings=settings,
            batch_size=128,
            encode=encode,
            response_type=pb.ScoreNBestResponse,
            read=_results.read_scored_lists,
            result_type=ScoredList,
        )
        lists = (
            (text, _inputs.listed_hypotheses(given))
            for text, given in _each_with(source, hypotheses, "hypotheses")
        )
        return self._run(call, source, lists, options)

    @overload
    def lm(self, text: str, /, **options: Unpack[LmOptions]) -> LmScore: ...  # type: ignore[overload-overlap]
    @overload
    def lm(self, text: Texts, /, **options: Unpack[LmOptions]) -> list[LmScore]: ...  # type: ignore[overload-overlap]
    @overload
    def lm(self, text: Iterable[str], /, **options: Unpack[LmOptions]) -> Iterator[LmScore]: ...
    def lm(
        self, text: Iterable[str], /, **options: Unpack[LmOptions]
    ) -> LmScore | Iterable[LmScore]:
        """Gives a text's log10 probability and, unless `totals_only`, each token's."""
        check_options(options, LmOptions.__optional_keys__)
        given = options.get("context")
        context = b"" if given is None else _inputs.utf8(given)  # A bad one fails the call.
        settings = pb.QueryLmRequest(
            lm=options.get("lm"),
            begin_sentence=options.get("begin_sentence", True),
            end_sentence=options.get("end_sentence", True),
            totals_only=options.get("totals_only", False),
        )

        def encode_with_context(item: str) -> bytes:
            return context + _inputs.utf8(item)

        def fill(request: pb.QueryLmRequest, parts: list[bytes]) -> None:
            packed, sizes = request.packed_queries, list(map(len, parts))
            packed.data = b"".join(parts)
            if context:
                sizes = [size - len(context) for size in sizes]
                packed.context_sizes.extend([len(context)] * len(parts))
            packed.text_sizes.extend(sizes)

        call = Call(
            method="QueryLm",
            settings=settings,
            batch_size=2048 if settings.totals_only else 512,
            encode=encode_with_context if context else _inputs.utf8,
            fill=fill,
            response_type=pb.QueryLmResponse,
            read=_results.read_lm_scores,
            result_type=LmScore,
        )
        return self._run(call, text, _each(text), options)

    @overload
    def predict(self, context: str, /, **options: Unpack[PredictOptions]) -> Predictions: ...  # type: ignore[overload-overlap]
    @overload
    def predict(  # type: ignore[overload-overlap]
        self, context: Texts, /, **options: Unpack[PredictOptions]
    ) -> list[Predictions]: ...
    @overload
    def predict(
        self, context: Iterable[str], /, **options: Unpack[PredictOptions]
    ) -> Iterator[Predictions]: ...
    def predict(
        self, context: Iterable[str], /, **options: Unpack[PredictOptions]
    ) -> Predictions | Iterable[Predictions]:
        """Gives the `count` (10) likeliest words after a context."""
        check_options(options, PredictOptions.__optional_keys__)
        count = options.get("count", 10)
        settings = pb.PredictNextRequest(
            lm=options.get("lm"), count=count, begin_sentence=options.get("begin_sentence", True)
        )

        def encode(item: str) -> bytes:
            return pb.PredictNextRequest(contexts=[item]).SerializeToString()

        call = Call(
            method="PredictNext",
            streams=False,
            settings=settings,
            batch_size=max(1, min(64, 100_000 // max(count, 1))),
            encode=encode,
            response_type=pb.PredictNextResponse,
            read=_results.read_predictions,
            result_type=Predictions,
        )
        return self._run(call, context, _each(context), options)

    @overload
    def align(self, source: str, target: str, **options: Unpack[CallOptions]) -> Alignment: ...  # type: ignore[overload-overlap]
    @overload
    def align(  # type: ignore[overload-overlap]
        self, source: Texts, target: Iterable[str], **options: Unpack[CallOptions]
    ) -> list[Alignment]: ...
    @overload
    def align(
        self, source: Iterable[str], target: Iterable[str], **options: Unpack[CallOptions]
    ) -> Iterator[Alignment]: ...
    def align(
        self, source: Iterable[str], target: Any, **options: Unpack[CallOptions]
    ) -> Alignment | Iterable[Alignment]:
        """Links the words of a sentence to those of its translation."""
        check_options(options, CallOptions.__optional_keys__)

        call = Call(
            method="Align",
            settings=pb.AlignRequest(),
            batch_size=128,
            encode=partial(_encode_pair, pb.AlignRequest),
            response_type=pb.AlignResponse,
            read=_results.read_alignments,
            result_type=Alignment,
        )
        return self._run(call, source, _each_with(source, target, "targets"), options)

    @overload
    def check(self, source: str, target: str, **options: Unpack[CheckOptions]) -> Verdict: ...  # type: ignore[overload-overlap]
    @overload
    def check(  # type: ignore[overload-overlap]
        self, source: Texts, target: Iterable[str], **options: Unpack[CheckOptions]
    ) -> list[Verdict]: ...
    @overload
    def check(
        self, source: Iterable[str], target: Iterable[str], **options: Unpack[CheckOptions]
    ) -> Iterator[Verdict]: ...
    def check(
        self, source: Iterable[str], target: Any, **options: Unpack[CheckOptions]
    ) -> Verdict | Iterable[Verdict]:
        """Says whether a translation, from anywhere, is sound, and what is wrong with it."""
        check_options(options, CheckOptions.__optional_keys__)
        call = Call(
            method="Check",
            settings=pb.CheckRequest(
                glossary=_inputs.glossary_messages(
                    options.get("glossary", ()), options.get("verbatim_glossary", ())
                )
            ),
            batch_size=256,
            encode=partial(_encode_pair, pb.CheckRequest),
            response_type=pb.CheckResponse,
            read=_results.read_verdicts,
            result_type=Verdict,
        )
        return self._run(call, source, _each_with(source, target, "targets"), options)

    def _run(
        self,
        call: Call[Item, Request, R],
        given: Iterable[str],
        items: Iterable[Item],
        options: CallOptions,
    ) -> R | Iterable[R]:
        """The results take the shape of what was `given`."""
        settings: Any = call.settings
        model, version = options.get("model", self._model), options.get("model_version")
        settings.MergeFrom(type(settings)(model=model, model_version=version))
        call = dataclasses.replace(call, batch_size=options.get("batch_size", call.batch_size))
        errors = options.get("errors", "raise")
        if errors not in ("raise", "keep"):
            raise ValueError(f'errors is "raise" or "keep", not {errors!r}')
        if not isinstance(given, str | list | tuple):
            return call.results(self._connection, items, errors)
        results = list(call.results(self._connection, list(items), errors))
        return results[0] if isinstance(given, str) else results


def _encode_pair(request: type[pb.AlignRequest | pb.CheckRequest], item: tuple[str, str]) -> bytes:
    source, target = map(_inputs.required, item)
    return request(pairs=[pb.SentencePair(source=source, target=target)]).SerializeToString()


def _each(text: Iterable[str]) -> Iterable[str]:
    return [text] if isinstance(text, str) else _inputs.items(text)


def _each_with(text: Iterable[str], other: Any, name: str) -> Iterable[tuple[str, Any]]:
    return [(text, other)] if isinstance(text, str) else _inputs.paired(text, other, name)


class _TextToTranslate(NamedTuple):
    text: str
    hints: Hints = None
    context: str | None = None
    number: int | None = None


def _texts_to_translate(
    text: Iterable[str], hints: Any, contexts: Any, counts: Any
) -> Iterator[_TextToTranslate]:
    if isinstance(text, str):
        hints = [hints]
        contexts = [contexts] if isinstance(contexts, str) else contexts
        counts = [counts] if isinstance(counts, int) else counts
    rows: Iterable[Any] = _each(text)
    for name, column in ("hints", hints), ("contexts", contexts), ("counts", counts):
        rows = zip(rows, repeat(None)) if column is None else _inputs.paired(rows, column, name)
    # An item may be sent twice, so an iterator of hints is read into a list.
    return (
        _TextToTranslate(each, list(given) if isinstance(given, Iterator) else given, context, n)
        for ((each, given), context), n in rows
    )


def load(
    path: str | os.PathLike[str],
    *,
    threads: int | None = None,
    server_flags: Sequence[str] = (),
    program: str | os.PathLike[str] = "weft-server",
    timeout: float = 600,
) -> Client:
    """Starts a private server for a model folder or an ARPA file, and waits until it is ready.

    The server ends with the client, or with this process. `threads` is every core by
    default, and `server_flags` are weft-server's, such as "--max-beam=9000". Its warnings
    go to the logger "weft".
    """
    flags = [*server_flags, f"--model=default={os.path.abspath(path)}"]
    if threads is not None:
        flags.append(f"--threads={threads}")
    server = PrivateServer(program, flags)
    try:
        server.wait_until_ready()
        client = Client([server.address], timeout=timeout)
    except BaseException:
        server.stop()
        raise
    client._connection.server = server
    return client
