"""From items to requests, and from responses to a result for each item."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from google.protobuf.message import Message

from weft._errors import Error, ItemError
from weft._results import R
from weft._transport import Connection, LimitError

Item = TypeVar("Item")
Request = TypeVar("Request", bound=Message)

OnError = Literal["raise", "keep"]

_BYTES_PER_REQUEST = 256 << 10


@dataclass
class _Batch(Generic[Item]):
    """The items that a request can hold, with their encoded forms."""

    items: list[Item] = field(default_factory=list)
    parts: list[bytes] = field(default_factory=list)
    refused: list[tuple[int, Error]] = field(default_factory=list)
    """The others, each with its place among all."""

    def with_refused(self, outcomes: list[R | Error]) -> list[R | Error]:
        for place, error in self.refused:
            outcomes.insert(place, error)
        return outcomes


def _merge(request: Message, parts: list[bytes]) -> None:
    request.MergeFromString(b"".join(parts))


@dataclass(frozen=True, kw_only=True)
class Call(Generic[Item, Request, R]):
    """How one of the API's calls takes a batch of items."""

    method: str
    streams: bool = True
    settings: Request
    """Every request starts as a copy of this."""
    batch_size: int
    encode: Callable[[Item], bytes]
    """Raises if no request can hold the item."""
    fill: Callable[[Request, list[bytes]], None] = _merge
    """Puts encoded items in a request. By default, each is a request that holds one item."""
    response_type: type[Message]
    read: Callable[[Any, list[Item]], list[R | Error]]
    """Makes each item's result or failure from the response."""
    result_type: type[R]

    def _request(self, parts: list[bytes]) -> Request:
        request = type(self.settings)()
        request.CopyFrom(self.settings)
        self.fill(request, parts)
        return request

    def _batches(self, items: Iterable[Item]) -> Iterator[_Batch[Item]]:
        encode, rest = self.encode, iter(items)
        while True:
            batch, size = _Batch[Item](), 0
            try:
                for item in itertools.islice(rest, max(self.batch_size, 1)):
                    try:
                        part = encode(item)
                    except (TypeError, ValueError, OverflowError) as error:
                        place = len(batch.items) + len(batch.refused)
                        batch.refused.append((place, Error("INVALID_ARGUMENT", str(error))))
                        continue
                    batch.items.append(item)
                    batch.parts.append(part)
                    size += len(part)
                    if size >= _BYTES_PER_REQUEST:
                        break
            except Exception:
                if batch.items or batch.refused:
                    yield batch  # What came before the fault is still answered.
                raise
            if not (batch.items or batch.refused):
                return
            yield batch

    def _send(self, connection: Connection, parts: list[bytes]) -> Message | LimitError:
        try:
            return connection.call(self.method, self._request(parts), self.response_type)
        except LimitError as error:
            return error

    def _responses(
        self, connection: Connection, items: Iterable[Item]
    ) -> Generator[tuple[Message | LimitError, _Batch[Item]], None, None]:
        batches = self._batches(items)
        streams = self.streams
        if isinstance(items, list):
            first = list(itertools.islice(batches, 2))
            streams = streams and len(first) > 1
            batches = itertools.chain(first, batches)
        if streams:
            requests = ((self._request(batch.parts), batch) for batch in batches)
            yield from connection.stream("Stream" + self.method, requests, self.response_type)
            return
        for batch in batches:
            yield self._send(connection, batch.parts), batch

    def _read(self, response: Any, items: list[Item]) -> list[R | Error]:
        outcomes = self.read(response, items)
        if len(outcomes) != len(items):
            raise Error(
                "INTERNAL",
                "the server gave the wrong number of results; it may be older than this client",
            )
        return outcomes

    def _isolate(
        self, connection: Connection, items: list[Item], parts: list[bytes]
    ) -> Iterator[R | Error]:
        """Sends each half of items that passed a limit, until one that passes it stands alone."""
        middle = len(items) // 2
        for half in slice(middle), slice(middle, None):
            if not items[half]:
                continue
            response = self._send(connection, parts[half])
            if not isinstance(response, LimitError):
                yield from self._read(response, items[half])
            elif len(items[half]) > 1:
                yield from self._isolate(connection, items[half], parts[half])
            else:
                yield response

    def results(
        self, connection: Connection, items: Iterable[Item], errors: OnError
    ) -> Iterator[R]:
        """A result for each item, in order. A list that fits one request opens no stream."""
        first = 0
        with contextlib.closing(self._responses(connection, items)) as responses:
            for response, batch in responses:
                answer: Any = response
                if not isinstance(response, LimitError):
                    outcomes = self._read(answer, batch.items)
                elif errors == "raise":
                    raise response
                else:
                    # If the settings alone pass a limit, no item is to blame, and this raises.
                    answer = connection.call(self.method, self.settings, self.response_type)
                    outcomes = list(self._isolate(connection, batch.items, batch.parts))
                for index, outcome in enumerate(batch.with_refused(outcomes), first):
                    if type(outcome) is self.result_type:
                        yield outcome
                        continue
                    assert isinstance(outcome, Error)
                    error = ItemError(outcome.code, outcome.message, index)
                    if errors == "raise":
                        raise error
                    yield self.result_type(error=error, model_version=answer.model_version)
                first += len(outcomes)
