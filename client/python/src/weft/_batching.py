"""From items to requests, and from responses to a result for each item."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

import grpc
from google.protobuf.message import Message

from weft._errors import Error, ItemError
from weft._results import Result
from weft._transport import Connection

Item = TypeVar("Item")
Request = TypeVar("Request", bound=Message)
R = TypeVar("R", bound=Result)

OnError = Literal["raise", "keep"]

_BYTES_PER_REQUEST = 256 << 10
_CODE_NAMES = {code.value[0]: code.name for code in grpc.StatusCode}


@dataclass(frozen=True, kw_only=True)
class Call(Generic[Item, Request, R]):
    """How one of the API's calls takes a batch of items."""

    method: str
    streams: bool = True
    settings: Request
    """Every request starts as a copy of this."""
    batch_size: int
    add: Callable[[Request, Item], int]
    """Puts an item in a request, and gives about how many bytes that took."""
    response_type: type[Message]
    read: Callable[[Any, Any, Item], R]
    """Makes the result from the response's own, the whole response and the item."""
    result_type: type[R]

    def _new_request(self) -> Request:
        request = type(self.settings)()
        request.CopyFrom(self.settings)
        return request

    def _batches(self, items: Iterable[Item]) -> Iterator[tuple[Request, list[Item]]]:
        request, size = self._new_request(), 0
        batch: list[Item] = []
        try:
            for item in items:
                size += self.add(request, item)
                batch.append(item)
                if len(batch) >= self.batch_size or size >= _BYTES_PER_REQUEST:
                    yield request, batch
                    request, size, batch = self._new_request(), 0, []
        except Exception:
            if batch:
                yield request, batch  # What came before the fault is still answered.
            raise
        if batch:
            yield request, batch

    def _responses(
        self, connection: Connection, items: Iterable[Item]
    ) -> Generator[tuple[Any, list[Item]], None, None]:
        batches = self._batches(items)
        streams = self.streams
        if isinstance(items, list):
            first = list(itertools.islice(batches, 2))
            streams = streams and len(first) > 1
            batches = itertools.chain(first, batches)
        if streams:
            yield from connection.stream("Stream" + self.method, batches, self.response_type)
            return
        for request, batch in batches:
            yield connection.call(self.method, request, self.response_type), batch

    def results(
        self, connection: Connection, items: Iterable[Item], errors: OnError
    ) -> Iterator[R]:
        """A result for each item, in order. A list that fits one request opens no stream."""
        indices = itertools.count()
        with contextlib.closing(self._responses(connection, items)) as responses:
            for response, batch in responses:
                if len(response.results) != len(batch):
                    raise Error("INTERNAL", "the server gave the wrong number of results")
                for item, result, index in zip(batch, response.results, indices, strict=False):
                    if not result.HasField("error"):
                        yield self.read(result, response, item)
                        continue
                    code = _CODE_NAMES.get(result.error.code, "UNKNOWN")
                    error = ItemError(code, result.error.message, index)
                    if errors == "raise":
                        raise error
                    yield self.result_type(error=error, model_version=response.model_version)
