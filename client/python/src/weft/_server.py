"""A weft-server for one client, on a socket in a folder that only this user can enter."""

import contextlib
import logging
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import weakref
from collections.abc import Sequence
from pathlib import Path

from weft._errors import Error

_LONGEST_SOCKET_FOLDER = 80  # A socket's whole path has at most 107 bytes.

# Its input closes when this process ends, however that happens.
_GUARD = 'read -r _; kill -KILL "$1"; rm -rf -- "$2"'


def _find_program(program: str | os.PathLike[str]) -> str:
    found = shutil.which(program)
    if found is None:
        raise Error(
            "NOT_FOUND",
            f"cannot run {os.fspath(program)}; put weft-server on PATH, or give program=PATH",
        )
    return os.fspath(found)


def _clean_up(owner: int, processes: list["subprocess.Popen[bytes]"], folder: Path) -> None:
    if os.getpid() != owner:
        return  # A forked child.
    for process in reversed(processes):
        process.kill()  # The server has nothing to save.
        process.communicate()
    shutil.rmtree(folder, ignore_errors=True)


class PrivateServer:
    """Runs until stop(), until it is collected, or until this process ends."""

    def __init__(self, program: str | os.PathLike[str], flags: Sequence[str]) -> None:
        command = [_find_program(program), *flags, "--log-format=plain", "--quiet"]
        usable = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_SOCKET_FOLDER
        folder = Path(tempfile.mkdtemp(prefix="weft-", dir=None if usable else "/tmp"))
        self._socket = folder / "socket"
        self._log = folder / "log"
        self.address = f"unix:{self._socket}"
        self._processes: list[subprocess.Popen[bytes]] = []
        self.stop = weakref.finalize(self, _clean_up, os.getpid(), self._processes, folder)

        # The server would demand the tokens of a systemd service that this process belongs to.
        environment = {k: v for k, v in os.environ.items() if k != "CREDENTIALS_DIRECTORY"}
        # In sessions of their own, so that Ctrl-C at a prompt leaves them running.
        with self._log.open("wb") as log:
            server = subprocess.Popen(
                [*command, f"--listen={self.address}"],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
            self._processes.append(server)
            guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, "weft-guard", str(server.pid), folder],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
            self._processes.append(guard)

    def wait_until_ready(self) -> None:
        """The server listens only once its model is loaded, however long that takes."""
        while not self._is_listening():
            self.check_alive()
            time.sleep(0.02)
        for line in self._log_lines():
            logging.getLogger("weft").warning("%s", line)

    def check_alive(self) -> None:
        """Raises the cause of the server's death, if it has died."""
        server, guard = self._processes
        if (status := server.poll()) is None:
            return
        guard.kill()  # The server's id may now go to another process.
        if status < 0:
            raise Error("INTERNAL", f"weft-server died: {signal.strsignal(-status)}")
        cause = (self._log_lines() or ["weft-server stopped"])[-1]
        raise Error("FAILED_PRECONDITION", cause.removeprefix("weft-server: "))

    def _is_listening(self) -> bool:
        with contextlib.closing(socket.socket(socket.AF_UNIX)) as probe:
            return probe.connect_ex(str(self._socket)) == 0

    def _log_lines(self) -> list[str]:
        return self._log.read_text("utf-8", errors="replace").splitlines()
