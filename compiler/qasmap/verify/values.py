"""Run-time values in a program whose names are resolved, and arbitrary choices for them."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field

from qasmap.circuit import Circuit
from qasmap.circuit.classical import (
    DURATION,
    FLOAT,
    INT,
    Compute,
    Load,
    Type,
    Value,
    converted,
    zero,
)

INPUT, OUTPUT = "input", "output"
"""The name of a global variable begins with its role."""

DT = Compute("unknown dt", (), DURATION)


@dataclass(eq=False)
class Function:
    """An extern, or a subroutine, whose name is a digest of its body."""

    name: str
    types: Sequence[Type]
    has_effects: bool = True
    variables: Sequence[Load] = ()
    """Those that hold the arguments in `body`."""
    body: Circuit | None = None


@dataclass(frozen=True)
class Call(Compute):
    function: Function = field(compare=False, repr=False)


def initial_value(variable: Load, seed: int) -> Value:
    """What the variable holds before any store. The seed chooses that of an input."""
    if variable.name.startswith(("local ", "private ", f"{OUTPUT} ")):
        return zero(variable.type)
    return arbitrary_value(variable.type, random.Random(f"{seed} {variable.name}"))


def arbitrary_value(of: Type, generator: random.Random) -> Value:
    """A random value of the type, small enough to serve as an index or a number of trips."""
    if of.shape:
        element = of._replace(shape=of.shape[1:])
        return tuple(arbitrary_value(element, generator) for _ in range(of.shape[0] or 0))
    if of.kind in ("float", "angle", "complex", "duration"):
        scale = 1e-7 if of == DURATION else 1
        return converted(generator.uniform(0.1, 0.9) * scale, FLOAT, of)
    if of.kind in ("bit", "bool"):
        return generator.getrandbits(of.size or 1)
    return None if of.kind == "void" else converted(generator.randrange(6), INT, of)
