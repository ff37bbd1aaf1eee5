"""Servers that start, die, refuse and demand credentials."""

import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest
from google.rpc.error_details_pb2 import RetryInfo
from google.rpc.status_pb2 import Status
from support import ARPA, Servers, eventually

import weft
from weft.v1 import weft_pb2 as pb

OVERLOADED = "overloaded, in any words"


class ScriptedServer:
    """Refuses its first calls, and then translates each text as itself."""

    def __init__(self, folder: Path) -> None:
        self.refusals: list[str] = []
        self.requests: list[pb.TranslateRequest] = []
        self.answering = threading.Event()
        self.answering.set()
        self.address = f"unix:{folder}/s"
        read, write = pb.TranslateRequest.FromString, pb.TranslateResponse.SerializeToString
        methods = {
            "Translate": grpc.unary_unary_rpc_method_handler(self._answer, read, write),
            "StreamTranslate": grpc.stream_stream_rpc_method_handler(self._stream, read, write),
        }
        handler = grpc.method_handlers_generic_handler("weft.v1.WeftService", methods)
        self.server = grpc.server(ThreadPoolExecutor(4), [handler])
        self.server.add_insecure_port(self.address)
        self.server.start()

    def _answer(
        self, request: pb.TranslateRequest, call: grpc.ServicerContext
    ) -> pb.TranslateResponse:
        if self.refusals:
            status = Status(code=8, message=self.refusals.pop())
            if status.message == OVERLOADED:
                status.details.add().Pack(RetryInfo())
            call.set_trailing_metadata((("grpc-status-details-bin", status.SerializeToString()),))
            call.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, status.message)
        self.answering.wait(60)
        self.requests.append(request)
        return pb.TranslateResponse(
            results=[
                pb.TranslateResult(translations=[pb.Translation(text=t)]) for t in request.texts
            ]
        )

    def _stream(
        self, requests: Iterator[pb.TranslateRequest], call: grpc.ServicerContext
    ) -> Iterator[pb.TranslateResponse]:
        return (self._answer(request, call) for request in requests)


@pytest.fixture
def scripted(tmp_path_factory: pytest.TempPathFactory) -> Iterator[ScriptedServer]:
    server = ScriptedServer(tmp_path_factory.mktemp("s"))
    yield server
    server.answering.set()
    server.server.stop(None).wait()


def test_hints_go_with_their_texts(scripted: ScriptedServer) -> None:
    with weft.Client(scripted.address) as client:
        client.translate("a", ("x", -1), no_memory=True)
        client.translate(["a", "b", "c", "d"], ["x", None, ("y", "z"), [weft.Hint("w", 0), "v"]])
    sent = [
        [(hint.text, hint.score if hint.HasField("score") else None) for hint in listed.hints]
        for request in scripted.requests
        for listed in request.hints
    ]
    assert sent == [
        [("x", -1)],
        [("x", None)],
        [],
        [("y", None), ("z", None)],
        [("w", 0), ("v", None)],
    ]
    assert [request.no_memory for request in scripted.requests] == [True, False]


def test_overload_is_waited_out_and_a_limit_is_not(scripted: ScriptedServer) -> None:
    with weft.Client(scripted.address, retry_for=0.001) as client:
        scripted.refusals = [OVERLOADED] * 4
        assert client.translate("a").text == "a"
        scripted.refusals = [OVERLOADED] * 4
        assert [each.text for each in client.translate(iter("abc"), batch_size=1)] == list("abc")
        scripted.refusals = ["the server is overloaded by max-batch"]
        with pytest.raises(weft.Error, match="max-batch"):
            client.translate("a")
    scripted.refusals = [OVERLOADED]
    with (
        weft.Client(scripted.address, retry_for=0) as client,
        pytest.raises(weft.Error, match="overloaded"),
    ):
        client.translate("a")


def test_calls_and_streams_time_out(scripted: ScriptedServer) -> None:
    scripted.answering.clear()
    with weft.Client(scripted.address, timeout=0.2) as client:
        with pytest.raises(weft.Error, match="DEADLINE_EXCEEDED"):
            client.translate("a")
        with pytest.raises(weft.Error, match="DEADLINE_EXCEEDED"):
            next(client.translate(iter(["a"])))


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_stream_resumes_on_another_server(servers: Servers, ending: signal.Signals) -> None:
    first, second = servers.start(), servers.start()
    servers.processes[1].kill()
    servers.processes[1].wait()
    words = []
    with weft.Client([first, second], retry_for=30) as client:
        for score in client.lm((str(n) for n in range(3000)), batch_size=7):
            words.append(score.tokens[0].word)
            if len(words) == 500:
                servers.start(listen=second)
                servers.processes[0].send_signal(ending)
    assert words == [str(n) for n in range(3000)]
    assert servers.processes[0].wait(60) is not None


def test_an_absent_server_is_tried_for_a_while(servers: Servers) -> None:
    address = servers.start()
    servers.stop()
    started = time.monotonic()
    with (
        weft.Client(address, retry_for=0.3) as client,
        pytest.raises(weft.Error, match=f"available at {address}"),
    ):
        client.models()
    assert time.monotonic() - started >= 0.3
    with weft.Client(address, retry_for=60) as client, ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(client.models)
        servers.start(listen=address)
        assert waiting.result()[0].name == "lm"


def test_mutual_tls_and_a_token(servers: Servers, tmp_path: Path) -> None:
    pem, key, tokens = tmp_path / "pem", tmp_path / "key", tmp_path / "tokens"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    names = ["-subj", "/CN=mt.test", "-addext", "subjectAltName=DNS:mt.test"]
    subprocess.run(
        [*make.split(), *names, "-keyout", key, "-out", pem], check=True, capture_output=True
    )
    tokens.write_text("# The first counts.\nsesame\n")
    address = servers.start(
        f"--tls-cert={pem}", f"--tls-key={key}", f"--tls-client-ca={pem}", f"--token-file={tokens}"
    )

    def ask(token: str = "", name: str = "mt.test") -> float:
        with weft.Client(
            address,
            retry_for=0,
            token=token,
            token_file=None if token else tokens,
            tls_ca=pem.read_text(),
            tls_certificate=pem,
            tls_key=str(key),
            tls_server_name=name,
        ) as client:
            return next(client.lm(iter(["a b"]))).log10

    assert ask() == ask(token="sesame") == -1.5
    with pytest.raises(weft.Error, match="UNAUTHENTICATED"):
        ask(token="barley")
    with pytest.raises(weft.Error, match="UNAVAILABLE"):
        ask(name="other.test")


def test_bad_settings_are_refused_at_once() -> None:
    with pytest.raises(ValueError, match="HOST:PORT"):
        weft.Client("http://127.0.0.1:1")
    with pytest.raises(ValueError, match="all unix"):
        weft.Client(["unix:a", "127.0.0.1:1"])
    with pytest.raises(ValueError, match="printable"):
        weft.Client("127.0.0.1:1", token="two\nlines")
    with pytest.raises(ValueError, match="go together"):
        weft.Client("127.0.0.1:1", tls_key="-----BEGIN ")


def test_load_says_why_it_failed(tmp_path: Path) -> None:
    (tmp_path / "text").write_text("no model\n")
    with pytest.raises(weft.Error, match="not an ARPA"):
        weft.load(tmp_path / "text")
    with pytest.raises(weft.Error, match="on PATH"):
        weft.load(tmp_path, program=tmp_path / "absent")


def test_load_ignores_a_services_tokens(
    arpa: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    (tmp_path / "tokens").write_text("test-token\n")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    with weft.load(arpa, threads=1) as client:
        assert client.lm("a").log10 < 0


def test_load_logs_the_servers_warnings(arpa: Path, caplog: pytest.LogCaptureFixture) -> None:
    arpa.write_text(ARPA.replace("-0.5\ta b", "0.5\ta b"))
    with caplog.at_level(logging.WARNING, "weft"), weft.load(arpa, threads=1):
        assert "above 0" in caplog.text


def test_a_private_server_ends_with_its_client(arpa: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    folder = Path(tempfile.mkdtemp())
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    client = weft.load(arpa, threads=1)
    assert len(os.listdir(folder)) == 1
    client.close()
    folder.rmdir()  # Fails unless it is empty.
    with pytest.raises(weft.Error, match="closed"):
        client.lm("a")


def test_a_client_used_across_fork_says_so(servers: Servers, arpa: Path) -> None:
    script = """
import os, sys, weft
for client in weft.load(sys.argv[1], threads=1), weft.Client(sys.argv[2]):
    with client:
        if os.fork() == 0:
            for texts in "a b", iter(["a b"]):
                try:
                    list(client.lm(texts))
                except weft.Error as error:
                    print(error, flush=True)
            client.close()
            os._exit(0)
        os.wait()
        print(client.lm("a b").log10, flush=True)
"""
    command = [sys.executable, "-c", script, str(arpa), servers.start()]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert ["make one after fork" in line for line in lines] == [True, True, False] * 2
    assert lines[2::3] == ["-1.5"] * 2


def test_a_private_server_outlives_its_thread_but_not_its_process(arpa: Path) -> None:
    script = """
import concurrent.futures, os, signal, sys, weft
with concurrent.futures.ThreadPoolExecutor(1) as pool:
    client = pool.submit(weft.load, sys.argv[1], threads=1).result()
print(client.lm("a b").log10, flush=True)
os.kill(os.getpid(), signal.SIGKILL)
"""
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "TMPDIR": folder}
        done = subprocess.run(
            [sys.executable, "-c", script, arpa], env=environment, capture_output=True, check=False
        )
        assert done.stdout == b"-1.5\n"
        assert eventually(lambda: not os.listdir(folder))
