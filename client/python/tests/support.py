"""The tests' models, and servers of them."""

import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

MODEL = Path(__file__).parents[3] / "tests/models/format-1/translation"
SOURCE = "The cat sees a <b>boat</b> near %s."
TARGET = "Le chat voit un <b>bateau</b> near %s."

# In log10, "a b" has -1.5 and "b a" has -3.
ARPA = (
    "\\data\\\nngram 1=5\nngram 2=3\n\n\\1-grams:\n-2\t<unk>\t0\n0\t<s>\t-0.5\n-1\t</s>\n"
    "-0.5\ta\t-0.25\n-0.5\tb\t-0.25\n\n\\2-grams:\n-0.25\t<s> a\n-0.5\ta b\n-0.75\tb </s>\n"
    "\n\\end\\\n"
)


def eventually(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return bool(condition())


class Servers:
    """Starts weft-server processes that serve an ARPA file."""

    def __init__(self, arpa: Path) -> None:
        self._arpa = arpa
        self.processes: list[subprocess.Popen[bytes]] = []

    def start(self, *flags: str, listen: str = "127.0.0.1:0") -> str:
        """Gives the address, once the server is ready."""
        log = self._arpa.with_name(f"server{len(self.processes)}.log")
        command = ["weft-server", f"--model=lm={self._arpa}", f"--listen={listen}", "--threads=1"]
        with log.open("wb") as out:
            self.processes.append(subprocess.Popen([*command, *flags], stderr=out))
        assert eventually(lambda: "ready, with" in log.read_text()), log.read_text()
        found = re.search(r"listening for gRPC on (\S+)", log.read_text())
        assert found is not None
        return found[1].rstrip(",;")

    def stop(self) -> None:
        for process in self.processes:
            process.kill()
            process.wait()
