"""Calls that retry, and streams that resume.

No call changes anything, so any may be sent again. A stream keeps each request until
it is answered; if the connection breaks, it sends the unanswered ones on a new stream,
perhaps to another server, so that no response is lost or repeated.
"""

import math
import os
import queue
import random
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from typing import TypeVar

import grpc
from google.protobuf.message import Message
from google.rpc.error_details_pb2 import RetryInfo
from google.rpc.status_pb2 import Status

from weft._errors import Error
from weft._server import PrivateServer

Response = TypeVar("Response", bound=Message)
Context = TypeVar("Context")

_SERVICE = "/weft.v1.WeftService/"
_YEAR = 365 * 24 * 3600.0  # Stands for no timeout.


class _OverloadError(Error):
    """The server refused a call that it may well take later."""


class LimitError(Error):
    """A request, or its response, passed one of the server's limits."""


def _has_retry_info(error: grpc.RpcError) -> bool:
    for entry in error.trailing_metadata() or ():
        if entry.key == "grpc-status-details-bin":
            details = Status.FromString(entry.value).details
            return any(each.Is(RetryInfo.DESCRIPTOR) for each in details)
    return False


class _Backoff:
    """The pauses between attempts: random, and doubling from 10 ms to half a second."""

    def __init__(self, retry_for: float, timeout: float) -> None:
        self._retry_for = retry_for
        self._give_up = math.inf
        self._longest = 0.01
        self.deadline = time.monotonic() + timeout

    def wait_or_raise(self, failure: Error) -> None:
        """Overload is waited out until the deadline, and an absent server for `retry_for`."""
        now = time.monotonic()
        if failure.code == "UNAVAILABLE":
            self._give_up = min(self._give_up, now + self._retry_for)
        elif isinstance(failure, _OverloadError):
            self._give_up = math.inf if self._retry_for > 0 else now
        else:
            raise failure
        pause = min(random.uniform(self._longest / 2, self._longest), self._give_up - now)
        if pause <= 0 or now + pause >= self.deadline:
            raise failure
        self._longest = min(2 * self._longest, 0.5)
        time.sleep(pause)


class _Attempt:
    """One streaming call. A thread reads it, so that waiting for a response can time out."""

    def __init__(self, connection: "Connection", method: str) -> None:
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._events: queue.SimpleQueue[bytes | Error] = queue.SimpleQueue()
        start: grpc.StreamStreamMultiCallable[bytes, bytes]
        start = connection.channel.stream_stream(_SERVICE + method)
        self._call = start(iter(self._requests.get, None), metadata=connection.metadata)
        threading.Thread(target=self._read, args=(connection,), daemon=True).start()

    def _read(self, connection: "Connection") -> None:
        try:
            for response in self._call:
                self._events.put(response)
        except grpc.RpcError as error:
            self._events.put(connection.explain(error))
        else:
            self._events.put(Error("INTERNAL", "the server left a request unanswered"))

    def send(self, request: bytes) -> None:
        self._requests.put(request)

    def ready(self) -> bool:
        return not self._events.empty()

    def receive(self, timeout: float) -> bytes | Error:
        try:
            return self._events.get(timeout=max(timeout, 0))
        except queue.Empty:
            return Error("DEADLINE_EXCEEDED", "no response within the timeout")

    def end(self, *, cancel: bool) -> None:
        """Cancelling stops the server's work. Otherwise it sees the stream end in order."""
        if cancel:
            self._call.cancel()
        self._requests.put(None)


class Connection:
    """A channel, with the rules for calls on it. Thread-safe."""

    def __init__(
        self,
        channel: grpc.Channel,
        addresses: Sequence[str],
        metadata: Sequence[tuple[str, str | bytes]],
        timeout: float,
        retry_for: float,
        window: int,
    ) -> None:
        self.channel = channel
        self.metadata = tuple(metadata)
        self.server: PrivateServer | None = None
        self._addresses = addresses
        self._timeout = min(timeout, _YEAR)
        self._retry_for = retry_for
        self._window = window
        self._closed = False
        self._owner = os.getpid()

    def _is_inherited(self) -> bool:
        """After a fork, the child has the parent's sockets without gRPC's threads."""
        return os.getpid() != self._owner

    def close(self) -> None:
        self._closed = True
        if self._is_inherited():
            return
        self.channel.close()
        if self.server is not None:
            self.server.stop()

    def explain(self, error: grpc.RpcError) -> Error:
        """A server that dies in mid-call shows as one of three codes, depending on when."""
        code, message = error.code().name, error.details() or ""
        if code == "RESOURCE_EXHAUSTED":
            return (_OverloadError if _has_retry_info(error) else LimitError)(code, message)
        removed = code == "UNKNOWN" and "Stream removed" in message
        if code not in ("UNAVAILABLE", "CANCELLED") and not removed:
            return Error(code, message)
        where = ", ".join(self._addresses)
        return Error("UNAVAILABLE", f"no server is available at {where}: {message}")

    def _check_process(self) -> None:
        if self._is_inherited():
            raise Error(
                "FAILED_PRECONDITION",
                "this client was made before a fork; make one after fork, in each process",
            )

    def _check_open(self) -> None:
        self._check_process()
        if self._closed:
            raise Error("CANCELLED", "the client is closed")
        if self.server is not None:
            self.server.check_alive()

    def call(self, method: str, request: Message, response_type: type[Response]) -> Response:
        backoff = _Backoff(self._retry_for, self._timeout)
        encoded = request.SerializeToString()
        while True:
            self._check_open()
            try:
                send: grpc.UnaryUnaryMultiCallable[bytes, bytes]
                send = self.channel.unary_unary(_SERVICE + method)
                response = send(
                    encoded, timeout=backoff.deadline - time.monotonic(), metadata=self.metadata
                )
            except grpc.RpcError as error:
                failure = self.explain(error)
            else:
                return response_type.FromString(response)
            backoff.wait_or_raise(failure)

    def stream(
        self,
        method: str,
        requests: Iterator[tuple[Message, Context]],
        response_type: type[Response],
    ) -> Generator[tuple[Response | LimitError, Context], None, None]:
        """Gives each response with its request's context.

        A limit ends gRPC's stream, perhaps before earlier requests are answered. It is
        given in place of the next response, and the rest go on a new stream.

        `requests` is read on the caller's thread, at most a window ahead. If it raises,
        the requests before are still answered.
        """
        unanswered: deque[tuple[bytes, Context]] = deque()
        attempt: _Attempt | None = None
        backoff: _Backoff | None = None
        more = True
        input_error: Exception | None = None
        try:
            while more or unanswered:
                self._check_process()
                if attempt is None and unanswered:
                    self._check_open()
                    attempt = _Attempt(self, method)
                    for encoded, _ in unanswered:
                        attempt.send(encoded)
                answer_waits = bool(unanswered) and attempt is not None and attempt.ready()
                if more and len(unanswered) < self._window and not (answer_waits or backoff):
                    try:
                        request, context = next(requests)
                    except StopIteration:
                        more = False
                    except Exception as error:  # noqa: BLE001  # Raised below.
                        more, input_error = False, error
                    else:
                        unanswered.append((request.SerializeToString(), context))
                        if attempt is not None:
                            attempt.send(unanswered[-1][0])
                    continue
                assert attempt is not None
                backoff = backoff or _Backoff(self._retry_for, self._timeout)
                event = attempt.receive(backoff.deadline - time.monotonic())
                if isinstance(event, Error):
                    attempt.end(cancel=True)
                    attempt = None
                    if isinstance(event, LimitError):
                        backoff = None
                        yield event, unanswered.popleft()[1]
                    else:
                        backoff.wait_or_raise(event)
                else:
                    backoff = None
                    yield response_type.FromString(event), unanswered.popleft()[1]
        finally:
            if attempt is not None and not self._is_inherited():
                attempt.end(cancel=bool(unanswered))
        if input_error is not None:
            raise input_error
