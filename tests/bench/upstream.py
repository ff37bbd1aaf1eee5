"""upstream.py BIN MODEL TEXT [--protocol NAME] [--seconds N]: a server behind a slow upstream.

64 clients each send a line of TEXT at a time to a server of MODEL with two workers. Its upstream is
a mock that takes a second a call and gives the source back. Each line gets a number of its own, so
neither the cache nor the memory answers. All is on loopback. The status is 1 if under 50 texts a
second are answered with the upstream.
"""

import argparse
import http.client
import itertools
import json
import re
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

CLIENTS = 64
TARGET = 50


class SlowUpstream(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        time.sleep(1)
        if "q" in request:
            answer = {"translatedText": request["q"]}
        else:
            answer = {"choices": [{"message": request["messages"][-1]}]}
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *_: object) -> None:
        pass


def await_port(server: "subprocess.Popen[str]") -> int:
    assert server.stderr is not None
    for line in server.stderr:
        if found := re.search(r"HTTP on 127\.0\.0\.1:(\d+)", line):
            return int(found[1])
    sys.exit("weft-server did not start")


def call_for(seconds: float, port: int, lines: list[str]) -> Counter[str]:
    """Counts the results by their outcome at the upstream."""
    numbers = itertools.count()
    end = time.monotonic() + seconds

    def call(_: int) -> list[str]:
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
        outcomes = []
        while time.monotonic() < end:
            number = next(numbers)
            text = f"N{number} {lines[number % len(lines)]}"
            connection.request("POST", "/v1/translate", json.dumps({"texts": [text]}))
            outcomes.append(
                json.load(connection.getresponse())["results"][0]["upstream"]
            )
        return outcomes

    with ThreadPoolExecutor(CLIENTS) as pool:
        return Counter(itertools.chain.from_iterable(pool.map(call, range(CLIENTS))))


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    for name in ("bin", "model", "text"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--protocol", default="openai")
    parser.add_argument("--seconds", type=float, default=10)
    flags = parser.parse_args()

    ThreadingHTTPServer.request_queue_size = 2 * CLIENTS
    upstream = ThreadingHTTPServer(("127.0.0.1", 0), SlowUpstream)
    threading.Thread(target=upstream.serve_forever, daemon=True).start()
    command = [
        str(flags.bin / "weft-server"),
        *("--listen=:0", "--http=:0", "--threads=2", f"--model=m={flags.model}"),
        f"--upstream=http://127.0.0.1:{upstream.server_port}",
        f"--upstream-protocol={flags.protocol}",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = await_port(server)
            start = time.monotonic()
            outcomes = call_for(
                flags.seconds, port, flags.text.read_text().splitlines()
            )
            rate = outcomes["UPSTREAM_OUTCOME_ANSWERED"] / (time.monotonic() - start)
        finally:
            server.terminate()
    print(f"{rate:.1f} answers a second with the upstream; {dict(outcomes)}")
    return int(rate < TARGET)


if __name__ == "__main__":
    sys.exit(main())
