"""A package's names are imported on first use, so that a process loads only what it needs."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def on_first_use(package: str, exports: dict[str, list[str]]) -> Callable[[str], Any]:
    """A `__getattr__` for the package. `exports` has the names of each of its modules."""
    modules = {name: module for module, names in exports.items() for name in names}

    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{modules[name]}"), name)

    return find
