# Cython types its shadow module, but not the `cython` module that re-exports it.
from collections.abc import Callable
from typing import TypeAlias, TypeVar

_Function = TypeVar("_Function")

void: TypeAlias = None
bint: TypeAlias = bool
Py_UCS4: TypeAlias = str

def exceptval(value: object = ..., *, check: bool = ...) -> Callable[[_Function], _Function]: ...
def freelist(size: int) -> Callable[[_Function], _Function]: ...
def trashcan(is_on: bool) -> Callable[[_Function], _Function]: ...
def cfunc(function: _Function) -> _Function: ...

# Last, because the first definition of a name is the one that counts.
from Cython.Shadow import *  # type: ignore[assignment]  # noqa: E402, F403
