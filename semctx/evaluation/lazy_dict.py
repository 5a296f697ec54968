"""A dictionary with some values that are computed when they are first read."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any


class Deferred:
    """A value that is yet to be computed. If that fails, the next reading tries again."""

    def __init__(self, compute: Callable[[], Any]) -> None:
        self.value = cache(compute)

    # A dict compares and prints what it holds directly, without calling __getitem__.
    def __eq__(self, other: object) -> bool:
        return self.value() == other

    def __repr__(self) -> str:
        return repr(self.value())


class LazyDict(dict[str, Any]):
    """Every key is there from the start, and a reader gets the value of a `Deferred` in its place.

    Copies and pickles are plain dictionaries.
    """

    def complete(self) -> None:
        """Compute what is still deferred, and let go of the data that it needed."""
        self.update(dict(self))

    def __getitem__(self, key: str) -> Any:
        return _value_of(super().__getitem__(key))

    def __iter__(self) -> Iterator[str]:
        # Only for a subclass with its own __iter__ do dict(), **, | and copy() use __getitem__.
        return super().__iter__()

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def get(self, key: str, default: Any = None) -> Any:
        return _value_of(super().get(key, default))

    def setdefault(self, key: str, default: Any = None) -> Any:
        return _value_of(super().setdefault(key, default))

    def pop(self, key: str, *default: Any) -> Any:
        return _value_of(super().pop(key, *default))

    def popitem(self) -> tuple[str, Any]:
        key, value = super().popitem()
        return key, _value_of(value)

    def items(self) -> Any:
        self.complete()
        return super().items()

    def values(self) -> Any:
        self.complete()
        return super().values()


def _value_of(held: Any) -> Any:
    return held.value() if isinstance(held, Deferred) else held
