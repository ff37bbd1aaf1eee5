"""interfaces.py BIN MODEL SOURCE TARGET LM TEXT: the cost of each call through each interface.

Each figure is the least CPU time of a few runs, client and server together, in microseconds an
item. gRPC and HTTP send the same request, made beforehand, and do not parse the answer. Python
reads one field of each result, or every token's score. The command, which is the C++ client, is
started for each run. With KenLM's model of the same text, its `query` and its module are timed
too. Run this under `taskset -c 0` to keep all on one core.
"""

import argparse
import contextlib
import http.client
import importlib
import resource
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import grpc
import weft
from google.protobuf.json_format import MessageToJson
from weft.v1 import weft_pb2 as pb

PATHS = {
    "ScoreNBest": "score-nbest",
    "QueryLm": "query-lm",
    "PredictNext": "predict-next",
}


class Case(NamedTuple):
    name: str
    method: str
    request: Any
    command: str
    python: Callable[[], object]
    kenlm_verbosity: str = ""
    kenlm_python: Callable[[Any], object] | None = None


def translation_cases(
    client: weft.Client, sources: list[str], targets: list[str]
) -> list[Case]:
    both = list(zip(sources, targets, strict=True))
    pairs = [{"source": s, "target": t} for s, t in both]
    lists = [{"source": s, "hypotheses": [{"text": t}]} for s, t in both]
    hints = [{"hints": [{"text": t}]} for t in targets]
    translate = partial(
        pb.TranslateRequest, texts=sources, text_only=True, no_memory=True
    )

    def texts(hints: list[str] | None) -> list[str]:
        return [
            r.text
            for r in client.translate(sources, hints, text_only=True, no_memory=True)
        ]

    files = "--source source --target target"
    return [
        Case(
            "translate",
            "Translate",
            translate(),
            "translate --no-memory source",
            lambda: texts(None),
        ),
        Case(
            "with hints",
            "Translate",
            translate(hints=hints),
            "translate --no-memory source --hints target",
            lambda: texts(targets),
        ),
        Case(
            "score",
            "ScoreNBest",
            pb.ScoreNBestRequest(lists=lists),
            f"score {files}",
            lambda: [r.hypotheses for r in client.score(sources, targets)],
        ),
        Case(
            "check",
            "Check",
            pb.CheckRequest(pairs=pairs),
            f"check {files}",
            lambda: [r.probability for r in client.check(sources, targets)],
        ),
        Case(
            "align",
            "Align",
            pb.AlignRequest(pairs=pairs),
            f"align {files}",
            lambda: [r.links for r in client.align(sources, targets)],
        ),
    ]


def lm_cases(client: weft.Client, texts: list[str]) -> list[Case]:
    query = partial(pb.QueryLmRequest, queries=[{"text": text} for text in texts])
    totals = Case(
        "lm",
        "QueryLm",
        query(totals_only=True),
        "lm source",
        lambda: [r.log10 for r in client.lm(texts, totals_only=True)],
        "sentence",
        lambda kenlm: [kenlm.score(text) for text in texts],
    )
    tokens = Case(
        "lm, tokens",
        "QueryLm",
        query(),
        "lm --json source",
        lambda: [[t.log10 for t in r.tokens] for r in client.lm(texts)],
        "word",
        lambda kenlm: [[t[0] for t in kenlm.full_scores(text)] for text in texts],
    )
    scores = tokens._replace(
        name="token_log10",
        python=lambda: [list(r.token_log10) for r in client.lm(texts)],
    )
    return [totals, tokens, scores]


def predict_cases(client: weft.Client, texts: list[str]) -> list[Case]:
    request = pb.PredictNextRequest(contexts=texts)
    return [
        Case(
            "predict",
            "PredictNext",
            request,
            "predict source",
            lambda: [r.predictions for r in client.predict(texts)],
        )
    ]


class Bench:
    """A server of one model, and a connection to it of each kind."""

    def __init__(
        self, flags: argparse.Namespace, folder: Path, pid: int, port: int
    ) -> None:
        self.flags, self.folder = flags, folder
        self.server_clock = ~pid << 3 | 2  # What clock_getcpuclockid gives on Linux.
        self.address = f"unix:{folder}/socket"
        self.client = weft.Client(self.address, retry_for=120)
        self.client.models()
        self.channel = grpc.insecure_channel(
            self.address, [("grpc.max_receive_message_length", -1)]
        )
        self.http = http.client.HTTPConnection("127.0.0.1", port)

    def cpu_seconds(self) -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        others = (
            children.ru_utime
            + children.ru_stime
            + time.clock_gettime(self.server_clock)
        )
        return time.process_time() + others

    def cost(self, action: Callable[[], object]) -> float:
        start = self.cpu_seconds()
        action()
        return self.cpu_seconds() - start

    def post(self, path: str, body: bytes) -> None:
        self.http.request("POST", f"/v1/{path}", body)
        response = self.http.getresponse()
        answer = response.read()
        if response.status != 200:
            raise RuntimeError(answer)

    def run(self, *command: str | Path) -> None:
        with (
            (self.folder / "source").open() as lines,
            (self.folder / "out").open("w") as out,
        ):
            subprocess.run(
                command,
                stdin=lines,
                stdout=out,
                stderr=out,
                cwd=self.folder,
                check=True,
            )

    def print_row(self, case: Case, items: int, kenlm: Any) -> None:
        send: Any = self.channel.unary_unary(f"/weft.v1.WeftService/{case.method}")
        body = MessageToJson(case.request, indent=None, ensure_ascii=False).encode()
        actions: list[Callable[[], object]] = [
            partial(send, case.request.SerializeToString()),
            partial(self.post, PATHS.get(case.method, case.method.lower()), body),
            case.python,
            partial(
                self.run,
                self.flags.bin / "weft",
                *case.command.split(),
                "--server",
                self.address,
            ),
        ]
        if kenlm is not None and case.kenlm_python is not None:
            query, model = self.flags.kenlm
            actions += [
                partial(self.run, query, "-v", case.kenlm_verbosity, model),
                partial(case.kenlm_python, kenlm),
            ]
        self.http.close()  # The server may have closed it while it was idle.
        runs = [
            [self.cost(action) for action in actions] for _ in range(self.flags.runs)
        ]
        figures = "".join(
            f"{min(each) / items * 1e6:12.1f}" for each in zip(*runs, strict=True)
        )
        print(f"{case.name:12}{items:7}{figures}", flush=True)


@contextlib.contextmanager
def serving(flags: argparse.Namespace, model: Path) -> Iterator[Bench]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        command = [
            flags.bin / "weft-server",
            f"--model=m={model}",
            "--threads=1",
            "--quiet",
        ]
        with subprocess.Popen(
            [*command, f"--listen=unix:{folder}/socket", f"--http=127.0.0.1:{port}"]
        ) as server:
            try:
                yield Bench(flags, Path(folder), server.pid, port)
            finally:
                server.kill()


def main() -> None:
    def path(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    for name in "bin", "model", "source", "target", "lm", "text":
        parser.add_argument(name, type=path)
    parser.add_argument(
        "--kenlm", nargs=2, type=path, metavar=("QUERY", "BINARY_MODEL")
    )
    parser.add_argument(
        "--sentences", type=int, default=500, help="in a batch of all but lm"
    )
    parser.add_argument("--queries", type=int, default=50_000, help="in a batch of lm")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", nargs="+", metavar="ROW")
    flags = parser.parse_args()
    kenlm = (
        importlib.import_module("kenlm").Model(str(flags.kenlm[1]))
        if flags.kenlm
        else None
    )
    columns = "gRPC", "HTTP", "Python", "command", "KenLM query", "its module"
    print(
        f"{'':12}{'items':>7}"
        + "".join(f"{name:>12}" for name in columns[: 6 if kenlm else 4])
    )
    groups: list[tuple[Callable[..., list[Case]], Path, list[Path], int]] = [
        (translation_cases, flags.model, [flags.source, flags.target], flags.sentences),
        (lm_cases, flags.lm, [flags.text], flags.queries),
        (predict_cases, flags.lm, [flags.text], flags.sentences),
    ]
    for cases, model, files, batch in groups:
        with serving(flags, model) as bench:
            for size in 1, batch:
                sides = [
                    file.read_text().removesuffix("\n").split("\n")[:size]
                    for file in files
                ]
                for name, lines in zip(("source", "target"), sides, strict=False):
                    (bench.folder / name).write_text("\n".join(lines) + "\n")
                for case in cases(bench.client, *sides):
                    if flags.only is None or case.name in flags.only:
                        bench.print_row(case, len(sides[0]), kenlm)


if __name__ == "__main__":
    main()
