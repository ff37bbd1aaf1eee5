"""limits.py BIN MODEL SOURCE TARGET [--only REGEX]: the largest requests, under a 1 GiB cap.

Each request is the largest that one limit allows. It goes over gRPC and then as JSON, each time to
a new server on loopback, with one worker and the limits that a 1 GiB container gives. MODEL has all
engines, and the words come from the texts SOURCE and TARGET. The status is 1 unless every request
is answered, refused with a limit's name, or stopped at its deadline; the worker is then free; and
memory keeps within the manual's bound. Needs the Python package.

To add a call, give it a row in PATHS and its requests in largest_requests().
"""

import argparse
import contextlib
import gzip
import http.client
import itertools
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import grpc
from google.protobuf import json_format
from weft.v1 import weft_pb2 as pb

Fields = dict[str, Any]

MIB = 1 << 20
CAP = ["prlimit", f"--data={1024 * MIB}", f"--stack={2 * MIB}"]
CONTAINER_LIMITS = [
    f"--max-queue-bytes={256 * MIB}",
    f"--max-response-bytes={64 * MIB}",
    f"--max-response-memory={256 * MIB}",
    f"--max-work-bytes={256 * MIB}",
]
# The server's own 256 MiB, a request, and its work or its response. The model is not counted.
BOUND_MIB = 768
FREE_WITHIN_SECONDS = 2
REQUEST_BYTES, TEXT_BYTES, BATCH = 16 * MIB, MIB, 100_000
PATHS = {
    "Translate": "/v1/translate",
    "ScoreNBest": "/v1/score-nbest",
    "QueryLm": "/v1/query-lm",
    "PredictNext": "/v1/predict-next",
    "Align": "/v1/align",
    "Check": "/v1/check",
}


class Words:
    """Texts of a given size. Each goes on where the one before ended."""

    def __init__(self, path: Path) -> None:
        data = path.read_bytes()
        text = (gzip.decompress(data) if path.suffix == ".gz" else data).decode()
        self._words = itertools.cycle(re.findall(r"\b[a-z]+\b", text))

    def sentence(self, words: int) -> str:
        return " ".join(itertools.islice(self._words, words))

    def paragraph(self, sentences: int, words: int = 9) -> str:
        return " ".join(
            self.sentence(words).capitalize() + "." for _ in range(sentences)
        )

    def longest(self) -> str:
        return self.paragraph(TEXT_BYTES // 30)[:TEXT_BYTES]


def repeated(piece: str) -> str:
    """The longest text of this piece."""
    return piece * (TEXT_BYTES // len(piece.encode()))


def filled(item: object) -> list[object]:
    """As many of the item as a request may hold."""
    size = len(json.dumps(item, ensure_ascii=False).encode()) + 2
    return [item] * min(BATCH, (REQUEST_BYTES - 1000) // size)


def largest_requests(
    source: Words, target: Words
) -> dict[str, dict[str, Callable[[], Fields]]]:
    """By call and by name, the fields of a request."""

    def hints(count: int, make: Callable[[], str]) -> list[Fields]:
        return [{"hints": [{"text": make()} for _ in range(count)]}]

    def hypotheses(words: int, count: int) -> Fields:
        listed = [{"text": target.sentence(words)} for _ in range(count)]
        return {"lists": [{"source": source.sentence(words), "hypotheses": listed}]}

    def lattice(arcs: int) -> str:
        lines = (f"{i // 10} {i // 10 + 1} {source.sentence(1)}\n" for i in range(arcs))
        return f"{''.join(lines)}{arcs // 10}\n"

    def term(text: str, translation: str) -> Fields:
        return {"source": text, "target": translation}

    def named_values() -> list[Fields]:
        return [{"name": f"F{i}", "values": [1]} for i in range(200_000)]

    def by_engine(engine: str, words: int, **fields: object) -> Fields:
        return {"texts": [source.sentence(words)], "engine": engine, **fields}

    widest = {"beam": 5000, "reordering": "REORDERING_SOURCE"}
    engines: dict[str, Callable[[], Fields]] = {}
    for engine in "crf", "fst", "maxent-dynamic":
        engines[f"{engine}, sentence"] = partial(by_engine, engine, 1000, search=widest)
        engines[f"{engine}, nbest"] = partial(by_engine, engine, 200, nbest=10_000)
    return {
        "Translate": {
            **engines,
            "batch": lambda: {"texts": filled(source.sentence(1))},
            "request": lambda: {"texts": filled(source.longest())},
            "text": lambda: {"texts": [source.longest()], "search": {"beam": 1}},
            "text of signs": lambda: {"texts": [repeated("!?(")]},
            "text of lines": lambda: {"texts": [repeated("a\n\n")]},
            "text of tags": lambda: {"texts": [repeated('<a title="b">c</a> ')]},
            "text of open tags": lambda: {"texts": [repeated("<b>")[:-3] + "a"]},
            "text of brackets": lambda: {"texts": [repeated("{a, plural, one {[*")]},
            "text of one word": lambda: {"texts": [repeated("ab")]},
            "text without spaces": lambda: {"texts": [repeated("日本語の文")]},
            "text of marks": lambda: {"texts": ["a" + repeated("\u0301\u0323")[1:]]},
            "sentence and beam": lambda: {
                "texts": [source.sentence(1000)],
                "search": {"beam": 5000},
            },
            "nbest of a sentence": lambda: {
                "texts": [source.sentence(200)],
                "nbest": 10_000,
            },
            "nbest of a paragraph": lambda: {
                "texts": [source.paragraph(19)],
                "nbest": 10_000,
            },
            "nbest of a text": lambda: {"texts": [source.longest()], "nbest": 10_000},
            "nbest of a batch": lambda: {
                "texts": filled(source.sentence(12)),
                "nbest": 10_000,
            },
            "hints": lambda: {
                "texts": [source.sentence(500)],
                "hints": hints(100, lambda: target.sentence(500)),
            },
            "hints of a text": lambda: {
                "texts": [source.longest()],
                "hints": hints(14, target.longest),
            },
            "glossary": lambda: {
                "texts": [source.sentence(10)],
                "glossary": [term(source.sentence(3), "a") for _ in range(BATCH)],
            },
            "long term": lambda: {
                "texts": [repeated("a ")],
                "glossary": [term("a " * 999 + "b", "c")],
            },
            "long translation of a term": lambda: {
                "texts": ["a " * 1000],
                "glossary": [term("a", target.longest())],
            },
            "lattice out": lambda: by_engine("crf", 1000, want_lattice=True),
            "lattice in": lambda: {
                "texts": [lattice(600_000)],
                "input_is_lattice": True,
                "engine": "fst",
            },
        },
        "ScoreNBest": {
            "batch": lambda: {"lists": filled(hypotheses(10, 1)["lists"][0])},
            "weights": lambda: {**hypotheses(10, 100), "weights": named_values()},
            "own features": lambda: {
                "lists": [{"hypotheses": [{"text": "a", "features": named_values()}]}],
                "weights": named_values(),
            },
            "hypotheses": lambda: hypotheses(20, 100_000),
            "sentence": lambda: hypotheses(1000, 2500),
            "text": lambda: {
                "lists": [{"hypotheses": filled({"text": repeated("!?(")})}]
            },
        },
        "QueryLm": {
            "batch": lambda: {"queries": filled({"text": target.sentence(25)})},
            "tokens": lambda: {"queries": filled({"text": "a " * 99_999})},
            "text": lambda: {"queries": filled({"text": repeated("!?(")})},
        },
        "PredictNext": {
            "count": lambda: {"contexts": filled(target.sentence(2)), "count": 10_000},
            "tokens": lambda: {"contexts": filled("a " * 99_999)},
        },
        "Align": {
            "batch": lambda: {
                "pairs": filled({"source": "a b c " * 10, "target": "d e f " * 10})
            },
            "sentence": lambda: {
                "pairs": filled(
                    {"source": source.sentence(1000), "target": target.sentence(1000)}
                )
            },
            "text": lambda: {
                "pairs": filled({"source": repeated("!?("), "target": "a"})
            },
        },
        "Check": {
            "batch": lambda: {
                "pairs": filled({"source": "a b c " * 10, "target": "d e f " * 10})
            },
            "sentence": lambda: {
                "pairs": filled(
                    {"source": source.sentence(1000), "target": target.sentence(1000)}
                )
            },
            "text": lambda: {
                "pairs": filled(
                    {"source": repeated("A 1 %s <b>b. "), "target": repeated("C 2 d! ")}
                )
            },
        },
    }


def encode(transport: str, call: str, fields: Fields) -> bytes:
    if transport == "JSON":
        return json.dumps(fields, ensure_ascii=False).encode()
    message = json_format.ParseDict(fields, getattr(pb, call + "Request")())
    return bytes(message.SerializeToString())


class Server:
    def __init__(self, pid: int, log: str) -> None:
        self.pid = pid
        self.web, self.rpc = re.findall(r"listening for \w+ on (127\.0\.0\.1:\d+)", log)

    def peak_mebibytes(self) -> int:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) // 1024

    def by_grpc(self, call: str, request: bytes, seconds: float) -> str:
        """Gives the failure of the call or of its first item, or nothing."""
        options = [
            ("grpc.max_receive_message_length", -1),
            ("grpc.enable_http_proxy", 0),
        ]
        with grpc.insecure_channel(self.rpc, options) as channel:
            send: grpc.UnaryUnaryMultiCallable[bytes, bytes]
            send = channel.unary_unary("/weft.v1.WeftService/" + call)
            try:
                answer = send(request, timeout=seconds)
            except grpc.RpcError as error:
                return error.details() or error.code().name
        return str(
            getattr(pb, call + "Response").FromString(answer).results[0].error.message
        )

    def by_json(self, call: str, request: bytes, seconds: float) -> str:
        with contextlib.closing(
            http.client.HTTPConnection(self.web, timeout=60)
        ) as connection:
            connection.request("POST", f"{PATHS[call]}?timeout={seconds}", request)
            answer = connection.getresponse().read()
        failure = re.search(rb'"error":\{"code":\d+,"message":"(.*?)"\}', answer)
        return failure[1].decode() if failure else ""


@contextlib.contextmanager
def serve(programs: Path, model: Path) -> Iterator[Server]:
    command = [*CAP, str(programs / "weft-server"), f"--model=m={model}", "--threads=1"]
    command += ["--listen=127.0.0.1:0", "--http=127.0.0.1:0", *CONTAINER_LIMITS]
    with (
        tempfile.NamedTemporaryFile() as log,
        subprocess.Popen(command, stderr=log) as process,
    ):
        try:
            while "ready, with" not in (text := Path(log.name).read_text()):
                if process.poll() is not None:
                    sys.exit(text)
                time.sleep(0.02)
            yield Server(process.pid, text)
        finally:
            process.kill()


def measure(
    server: Server, transport: str, call: str, request: bytes, seconds: float
) -> str:
    """A row of the table, which starts with "ok" or "FAILED"."""
    before, start = server.peak_mebibytes(), time.monotonic()
    send = server.by_grpc if transport == "gRPC" else server.by_json
    try:
        outcome = send(call, request, seconds)
        taken = time.monotonic() - start
        # This needs the one worker.
        busy = server.by_json("PredictNext", b'{"contexts": [""]}', FREE_WITHIN_SECONDS)
    except (OSError, http.client.HTTPException) as error:
        return f"FAILED {error!r}"
    added = server.peak_mebibytes() - before
    expected = not outcome or re.search(r"limit max-|[Dd]eadline", outcome)
    verdict = "ok" if expected and not busy and added <= BOUND_MIB else "FAILED"
    outcome = "the worker stays busy" if busy else outcome or "answered"
    return f"{verdict:6} {added:4} MiB {taken:5.1f} s  {outcome}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "programs", "model", "source", "target":
        parser.add_argument(name, type=Path)
    parser.add_argument("--only", default="", help="rows whose names match this")
    parser.add_argument(
        "--deadline", type=float, default=10, help="for each request, in seconds"
    )
    flags = parser.parse_args()
    passed = True
    for call, requests in largest_requests(
        Words(flags.source), Words(flags.target)
    ).items():
        for name, make in requests.items():
            fields = make()
            for transport in "gRPC", "JSON":
                label = f"{transport} {call}: {name}"
                if not re.search(flags.only, label):
                    continue
                request = encode(transport, call, fields)
                with serve(flags.programs, flags.model) as server:
                    row = measure(server, transport, call, request, flags.deadline)
                print(f"{label:43} {row}", flush=True)
                passed &= row.startswith("ok")
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
