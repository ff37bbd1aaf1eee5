"""From items to requests, and from responses to a result for each item."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

import grpc
from google.protobuf.message import Message

from weft._errors import Error, ItemError
from weft._results import Result
from weft._transport import Connection, LimitError

Item = TypeVar("Item")
Request = TypeVar("Request", bound=Message)
R = TypeVar("R", bound=Result)

OnError = Literal["raise", "keep"]

_BYTES_PER_REQUEST = 256 << 10
_CODE_NAMES = {code.value[0]: code.name for code in grpc.StatusCode}


@dataclass
class _Batch(Generic[Item, Request]):
    """Items, and the request that holds all but those that no request can."""

    request: Request
    items: list[Item | Error] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Call(Generic[Item, Request, R]):
    """How one of the API's calls takes a batch of items."""

    method: str
    streams: bool = True
    settings: Request
    """Every request starts as a copy of this."""
    batch_size: int
    add: Callable[[Request, Item], int]
    """Puts an item in a request and gives about its size in bytes, or raises and does not."""
    response_type: type[Message]
    read: Callable[[Any, Any, Item], R]
    """Makes the result from the response's own, the whole response and the item."""
    result_type: type[R]

    def _new_batch(self) -> _Batch[Item, Request]:
        request = type(self.settings)()
        request.CopyFrom(self.settings)
        return _Batch(request)

    def _add(self, batch: _Batch[Item, Request], item: Item) -> int:
        try:
            size = self.add(batch.request, item)
        except (TypeError, ValueError, OverflowError) as error:
            batch.items.append(Error("INVALID_ARGUMENT", str(error)))
            return 0
        batch.items.append(item)
        return size

    def _batches(self, items: Iterable[Item]) -> Iterator[_Batch[Item, Request]]:
        batch, size = self._new_batch(), 0
        try:
            for item in items:
                size += self._add(batch, item)
                if len(batch.items) >= self.batch_size or size >= _BYTES_PER_REQUEST:
                    yield batch
                    batch, size = self._new_batch(), 0
        except Exception:
            if batch.items:
                yield batch  # What came before the fault is still answered.
            raise
        if batch.items:
            yield batch

    def _send(self, connection: Connection, batch: _Batch[Item, Request]) -> Message | LimitError:
        try:
            return connection.call(self.method, batch.request, self.response_type)
        except LimitError as error:
            return error

    def _responses(
        self, connection: Connection, items: Iterable[Item]
    ) -> Generator[tuple[Message | LimitError, _Batch[Item, Request]], None, None]:
        batches = self._batches(items)
        streams = self.streams
        if isinstance(items, list):
            first = list(itertools.islice(batches, 2))
            streams = streams and len(first) > 1
            batches = itertools.chain(first, batches)
        if streams:
            requests = ((batch.request, batch) for batch in batches)
            yield from connection.stream("Stream" + self.method, requests, self.response_type)
            return
        for batch in batches:
            yield self._send(connection, batch), batch

    def _read(self, response: Any, items: list[Item | Error]) -> Iterator[tuple[R | Error, str]]:
        """Each item's result or failure, with the model's version."""
        if len(response.results) != sum(not isinstance(item, Error) for item in items):
            raise Error("INTERNAL", "the server gave the wrong number of results")
        results = iter(response.results)
        for item in items:
            outcome: R | Error
            if isinstance(item, Error):
                outcome = item
            elif (result := next(results)).HasField("error"):
                outcome = Error(_CODE_NAMES.get(result.error.code, "UNKNOWN"), result.error.message)
            else:
                outcome = self.read(result, response, item)
            yield outcome, response.model_version

    def _isolate(
        self, connection: Connection, items: list[Item | Error]
    ) -> Iterator[tuple[R | Error, str]]:
        """Sends each half of items that passed a limit, until one that passes it stands alone."""
        middle = len(items) // 2
        for half in filter(None, (items[:middle], items[middle:])):
            batch = self._new_batch()
            for item in half:
                if not isinstance(item, Error):
                    self.add(batch.request, item)
            response = self._send(connection, batch)
            if not isinstance(response, LimitError):
                yield from self._read(response, half)
            elif len(half) > 1:
                yield from self._isolate(connection, half)
            else:
                yield response, ""

    def results(
        self, connection: Connection, items: Iterable[Item], errors: OnError
    ) -> Iterator[R]:
        """A result for each item, in order. A list that fits one request opens no stream."""
        indices = itertools.count()
        with contextlib.closing(self._responses(connection, items)) as responses:
            for response, batch in responses:
                if not isinstance(response, LimitError):
                    outcomes = self._read(response, batch.items)
                elif errors == "raise":
                    raise response
                else:
                    # If the settings alone pass a limit, no item is to blame, and this raises.
                    connection.call(self.method, self.settings, self.response_type)
                    outcomes = self._isolate(connection, batch.items)
                for (outcome, version), index in zip(outcomes, indices, strict=False):
                    if not isinstance(outcome, Error):
                        yield outcome
                        continue
                    error = ItemError(outcome.code, outcome.message, index)
                    if errors == "raise":
                        raise error
                    yield self.result_type(error=error, model_version=version)
