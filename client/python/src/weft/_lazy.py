"""Frozen dataclasses that cost little to make, and whose fields may wait until they are read."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

T = TypeVar("T")


class Lazy:
    """The first read of an unset field sets all those that `_finish(_key)` gives."""

    __slots__ = ("_finish", "_key")
    _finish: Callable[[Any], Mapping[str, object]] | None
    _key: object

    if not TYPE_CHECKING:  # A checker would take any name for a field.

        def __getattr__(self, name: str) -> object:
            if name in self.__dataclass_fields__:
                # Another thread may be here too, so the key is read first and dropped last.
                key, finish = self._key, self._finish
                if finish is not None:
                    for field, value in finish(key).items():
                        object.__setattr__(self, field, value)
                    object.__setattr__(self, "_finish", None)
                    object.__setattr__(self, "_key", None)
            return object.__getattribute__(self, name)


@functools.cache
def draft_of(frozen: type) -> Any:
    """A class whose instances start empty and take assignments, several times as fast as `frozen`
    sets its fields. Assign `frozen` to an instance's `__class__` to finish it.
    """
    plain = {name: getattr(object, name) for name in ("__init__", "__setattr__", "__delattr__")}
    return type(frozen.__name__, (frozen,), {"__slots__": (), **plain})


def _fields_of(make: Callable[[], Any]) -> dict[str, object]:
    whole = make()
    return {field.name: getattr(whole, field.name) for field in dataclasses.fields(whole)}


def deferred(frozen: type[T], make: Callable[[], T], **known: object) -> T:
    """What `make` gives, which is called only when a field that is not `known` is read."""
    result = object.__new__(frozen)
    for name, value in {"_finish": _fields_of, "_key": make, **known}.items():
        object.__setattr__(result, name, value)
    return result
