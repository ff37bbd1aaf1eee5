"""load.py BIN [--seconds N]: a server with tokens, under a memory cap and mixed traffic.

500 keep-alive HTTP clients and two gRPC clients make ordinary calls. Meanwhile others send oversized
and compressed calls without a token, the model is reloaded, and probes are timed. All is on loopback,
with a tiny model. The status is 1 if an ordinary call fails or changes, a probe takes a second, or
memory passes the bound. Needs grpcio.
"""

import argparse
import contextlib
import gzip
import http.client
import json
import multiprocessing
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import grpc

MODEL = Path(__file__).resolve().parents[1] / "models/format-1/translation"
TOKEN = "Bearer load-test"
TEXTS = ["The cat sees a house.", "A red dog sees %s.", "Open 12 <b>books</b>!"]
TRANSLATE = "/weft.v1.WeftService/Translate"
HEALTH = "/grpc.health.v1.Health/Check"
MIB = 1 << 20
BOUND_MIB = 256
# The cap counts whole stacks, though they are barely touched.
CAP = ["prlimit", f"--data={768 * MIB}", f"--stack={2 * MIB}"]


class Load:
    """Repeats actions, each on a thread. An action raises if its outcome is wrong."""

    def __init__(self, seconds: float) -> None:
        self.end = time.monotonic() + seconds
        self.threads: list[threading.Thread] = []
        self.times: dict[str, list[float]] = defaultdict(list)
        self.failures: list[str] = []

    def repeat(self, kind: str, pause: float, action: Callable[[], None]) -> None:
        times = self.times[kind]

        def run() -> None:
            wait = random.uniform(0, pause)
            while time.monotonic() + wait < self.end:
                time.sleep(wait)
                start = time.monotonic()
                try:
                    action()
                except (
                    OSError,
                    ValueError,
                    http.client.HTTPException,
                    grpc.RpcError,
                ) as error:
                    self.failures.append(f"{kind}: {error!r}")
                times.append(time.monotonic() - start)
                wait = pause

        self.threads.append(threading.Thread(target=run))
        self.threads[-1].start()

    def wait(self) -> None:
        for thread in self.threads:
            thread.join()


def expect(got: object, *wanted: object) -> None:
    if got not in wanted:
        raise ValueError(f"got {got!r}, not {wanted[0]!r}"[:300])


def post(connection: http.client.HTTPConnection, text: str) -> bytes:
    body = json.dumps({"texts": [text], "text_only": True})
    connection.request("POST", "/v1/translate", body, {"Authorization": TOKEN})
    response = connection.getresponse()
    answer = response.read()
    expect(response.status, 200)
    return answer


def call(
    channel: grpc.Channel,
    method: str,
    request: bytes,
    compress: bool = False,
    token: str = "",
) -> bytes:
    rpc: grpc.UnaryUnaryMultiCallable[bytes, bytes] = channel.unary_unary(method)
    compression = grpc.Compression.Gzip if compress else None
    return rpc(
        request,
        timeout=30,
        metadata=(("authorization", token),),
        compression=compression,
    )


def status_of(
    address: str, path: str, body: bytes | None, headers: dict[str, str]
) -> int:
    with contextlib.closing(
        http.client.HTTPConnection(address, timeout=30)
    ) as connection:
        with contextlib.suppress(ConnectionError):  # It may refuse before all is sent.
            connection.request("POST" if body else "GET", path, body, headers)
        return connection.getresponse().status


def open_channel(address: str) -> grpc.Channel:
    own = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
    return grpc.insecure_channel(address, own)


def add_ordinary_calls(load: Load, web: str, rpc: str) -> None:
    answers = {text: post(http.client.HTTPConnection(web), text) for text in TEXTS}

    def by_http(connection: http.client.HTTPConnection) -> None:
        text = random.choice(TEXTS)
        expect(post(connection, text), answers[text])

    for _ in range(500):
        load.repeat(
            "HTTP call",
            20,
            partial(by_http, http.client.HTTPConnection(web, timeout=30)),
        )
    request = b"".join(b"\x12" + bytes([len(text)]) + text.encode() for text in TEXTS)
    channel = open_channel(rpc)
    answer = call(channel, TRANSLATE, request * 4, token=TOKEN)

    def by_grpc(compress: bool) -> None:
        expect(call(channel, TRANSLATE, request * 4, compress, TOKEN), answer)

    for compress in False, True:
        load.repeat("gRPC call", 1, partial(by_grpc, compress))


def call_without_a_token(
    seconds: float, web: str, rpc: str
) -> tuple[dict[str, list[float]], list[str]]:
    """In a process of its own, whose copying and compressing is not timed as the server's delay."""
    os.nice(5)
    load = Load(seconds)
    huge = b"a" * (120 * MIB)
    channel = open_channel(rpc)

    def by_grpc(method: str, size: int, compress: bool) -> None:
        try:
            call(channel, method, huge[:size], compress)
        except grpc.RpcError as error:
            expect(
                error.code().name, "UNAUTHENTICATED", "RESOURCE_EXHAUSTED", "CANCELLED"
            )
        else:
            raise ValueError("it was answered")

    def by_http(path: str, body: bytes, encoding: str) -> None:
        expect(
            status_of(web, path, body, {"Content-Encoding": encoding}), 401, 413, 429
        )

    for _ in range(4):
        load.repeat("refused gRPC", 20, partial(by_grpc, TRANSLATE, 60 * MIB, False))
    for method in TRANSLATE, HEALTH:
        for compress in False, True:
            load.repeat(
                "refused gRPC", 45, partial(by_grpc, method, len(huge), compress)
            )
    bomb, large = gzip.compress(huge), huge[: 20 * MIB]
    for path in "/v1/translate", "/translate":
        load.repeat("refused HTTP", 10, partial(by_http, path, bomb, "gzip"))
        load.repeat("refused HTTP", 10, partial(by_http, path, large, "identity"))
    load.wait()
    return load.times, load.failures


def add_probes(load: Load, web: str, rpc: str) -> None:
    def by_http(path: str) -> None:
        expect(status_of(web, path, None, {"Authorization": TOKEN}), 200)

    def by_grpc() -> None:
        with open_channel(rpc) as channel:
            expect(call(channel, HEALTH, b""), b"\x08\x01")

    for path in "/healthz", "/readyz", "/metrics":
        load.repeat("probe", 0.5, partial(by_http, path))
    load.repeat("probe", 0.5, by_grpc)


def measure(server: "subprocess.Popen[bytes]", folder: Path, seconds: float) -> bool:
    while "ready, with" not in (log := (folder / "log").read_text()):
        if server.poll() is not None:
            sys.exit(log)
        time.sleep(0.1)
    web, rpc = re.findall(r"listening for \w+ on (127\.0\.0\.1:\d+)", log)

    def reload() -> None:
        (folder / "model/manifest.pb").touch()
        server.send_signal(signal.SIGHUP)

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other:
        refused = other.submit(call_without_a_token, seconds, web, rpc)
        load = Load(seconds)
        add_ordinary_calls(load, web, rpc)
        add_probes(load, web, rpc)
        load.repeat("reload", 5, reload)
        load.wait()
        load.times.update(refused.result()[0])
        load.failures += refused.result()[1]
    for kind, times in load.times.items():
        times = sorted(times) or [0]
        print(
            f"{kind:13}{len(times):7}  median {times[len(times) // 2]:.4f} s  slowest {times[-1]:.3f} s"
        )
    status = Path(f"/proc/{server.pid}/status").read_text()
    peak = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) // 1024
    loads = (folder / "log").read_text().count("serving model")
    print(
        f"{loads} loads, peak memory {peak} MiB, {len(load.failures)} failures",
        *load.failures[:10],
        sep="\n",
    )
    return not load.failures and max(load.times["probe"]) < 1 and peak < BOUND_MIB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path)
    parser.add_argument("--seconds", type=float, default=300)
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(MODEL, folder / "model")
        (folder / "tokens").write_text(TOKEN.split()[1])
        command = [
            *CAP,
            flags.programs / "weft-server",
            f"--model=tiny={folder}/model",
            "--threads=1",
            f"--token-file={folder}/tokens",
            "--listen=127.0.0.1:0",
            "--http=127.0.0.1:0",
        ]
        with (
            (folder / "log").open("w") as log,
            subprocess.Popen(command, stderr=log) as server,
        ):
            try:
                passed = measure(server, folder, flags.seconds)
            finally:
                server.terminate()
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
