"""The oracle's classical values, by the rules in docs/language.md."""

import math
import operator
from typing import NamedTuple


class UndefinedError(Exception):
    """The language gives this run no meaning, or the oracle does not know which."""


class Type(NamedTuple):
    kind: str
    width: int | None = None
    element: "Type | None" = None


class Variable:
    def __init__(self, type_, value=0, is_constant=False):
        self.type, self.is_constant = type_, is_constant
        self.store(value)

    def store(self, value):
        self.value = converted(value, self.type)


class Array(list):
    """Of variables."""

    @property
    def value(self):
        return [each.value for each in self]

    def store(self, values):
        if not isinstance(values, list) or len(values) != len(self):
            raise UndefinedError("an array gets a value of another shape")
        for variable, value in zip(self, values, strict=True):
            variable.store(value)


class Bits(list):
    """Of variables, which an alias shares. The first is the lowest bit."""

    @property
    def value(self):
        return sum(bit.value << place for place, bit in enumerate(self))

    def store(self, value):
        for place, bit in enumerate(self):
            bit.store(whole(value) >> place & 1)


class Qubits(list):
    """Of numbers. A single qubit is just its number."""


def whole(value):
    if not isinstance(value, int):
        raise UndefinedError(f"{value} is no integer")
    return value


def converted(value, type_):
    kind, width, _ = type_
    if not isinstance(value, int | float) or not abs(value) < 2**31:
        raise UndefinedError("a value is out of range")
    if kind in ("float", "duration"):
        return float(value)
    if kind == "bool":
        return bool(value)
    if kind in ("int", "uint", "bit") and width:
        lowest = -(2 ** (width - 1)) if kind == "int" else 0
        return (int(value) - lowest) % 2**width + lowest
    if kind == "int" or (kind == "uint" and value >= 0) or (kind == "bit" and value in (0, 1)):
        return int(value)
    raise UndefinedError(f"{value} as {kind}")


def divide(a, b):
    return math.trunc(a / b) if isinstance(a, int) and isinstance(b, int) else a / b


def remainder(a, b):
    if a < 0 or b < 0:
        raise UndefinedError("the sign of a remainder")
    return a % b


def power(a, b):
    if abs(b) > 30 or (b < 0 and isinstance(a, int) and isinstance(b, int)) or (a < 0 and b % 1):
        raise UndefinedError("a power")
    return a**b


def shift_left(a, b):
    return whole(a) * power(2, whole(b))


def shift_right(a, b):
    return whole(a) // power(2, whole(b))


OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": divide}
OPERATORS |= {"%": remainder, "**": power, "<<": shift_left, ">>": shift_right}
OPERATORS |= {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
OPERATORS |= {">": operator.gt, ">=": operator.ge}
OPERATORS |= {"&": operator.and_, "|": operator.or_, "^": operator.xor}

FUNCTIONS = {name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt", "log")}
FUNCTIONS |= {"ln": math.log, "arcsin": math.asin, "arccos": math.acos, "arctan": math.atan}
CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e}
CONSTANTS |= {"true": True, "false": False}
