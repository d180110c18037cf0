# Cython types its shadow module, but not the `cython` module that re-exports it.
from collections.abc import Callable
from typing import TypeVar

from Cython.Shadow import *  # noqa: F403

_Function = TypeVar("_Function")

def exceptval(  # type: ignore[no-redef]
    value: object = ..., *, check: bool = ...
) -> Callable[[_Function], _Function]: ...
