"""Real servers on loopback. weft-server, weft-train and weft must be on PATH."""

from collections.abc import Iterator
from pathlib import Path

import pytest
from support import ARPA, MODEL, Servers

import weft


@pytest.fixture(scope="session")
def client() -> Iterator[weft.Client]:
    with weft.load(MODEL, threads=1, server_flags=["--max-text-bytes=200"]) as loaded:
        yield loaded


@pytest.fixture
def arpa(tmp_path: Path) -> Path:
    path = tmp_path / "lm.arpa"
    path.write_text(ARPA)
    return path


@pytest.fixture
def servers(arpa: Path) -> Iterator[Servers]:
    started = Servers(arpa)
    yield started
    started.stop()
