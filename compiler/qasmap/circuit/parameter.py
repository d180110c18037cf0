"""A gate's parameter: the text that the author typed, and what it means."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from qasmap.base.limits import MAX_EXPRESSION_PARTS, MAX_NESTING
from qasmap.circuit.classical import TOO_LONG, Expression


class Variable(NamedTuple):
    """A gate's own parameter, or a value that is known only at run time.

    Between two boundaries of a circuit, equal names have equal values.
    """

    name: str
    expression: Expression | None = None
    """How to compute a run-time value."""


class Apply(NamedTuple):
    """One of `FUNCTIONS`, with an operand that is not known yet."""

    function: str
    operands: tuple["Term", ...]


Term = float | Variable | Apply

FUNCTIONS: Mapping[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negate": operator.neg,
    "%": math.fmod,
    "pow": math.pow,
    "floor": lambda value: float(math.floor(value)),
    "ceiling": lambda value: float(math.ceil(value)),
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
}

# Nested definitions can double a text at each level; past this, the number is written instead.
_LONGEST_TEXT = 200

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*+(?!\s*\()")
"""A name that is not a function's."""
_ATOM = re.compile(r"[\w.]+")
_PRODUCT = re.compile(r"[\w.]+(?:[*/][\w.]+)*")


class UndefinedValueError(ValueError):
    """An expression has no finite real value, or has grown too long to work with."""


def apply(function: str, *operands: Term) -> Term:
    """Compute `function` if every operand is known, and otherwise put it off."""
    if not all(isinstance(operand, float) for operand in operands):
        return Apply(function, operands)
    try:
        value = FUNCTIONS[function](*operands)
    except ZeroDivisionError:
        raise UndefinedValueError("division by zero") from None
    except (ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise UndefinedValueError("this has no finite real value")
    return value


def substitute(term: Term, values: Mapping[str, Term]) -> Term:
    if isinstance(term, Variable):
        return values.get(term.name, term)
    if isinstance(term, Apply):
        return apply(term.function, *(substitute(operand, values) for operand in term.operands))
    return term


def angle_variable(term: Term) -> Expression | None:
    """A run-time value of type `angle` in the term. Arithmetic on one wraps round, and rounds."""
    if isinstance(term, Apply):
        return next(filter(None, map(angle_variable, term.operands)), None)
    expression = term.expression if isinstance(term, Variable) else None
    return expression if expression and expression.type.kind == "angle" else None


@dataclass(frozen=True, slots=True)
class Parameter:
    text: str
    value: Term
    is_integer: bool = False
    """OpenQASM 3 would read `text` as an integer, and round it when it is divided."""

    @staticmethod
    def named(name: str) -> "Parameter":
        return Parameter(name, Variable(name))

    @staticmethod
    def number(value: float) -> "Parameter":
        mantissa, e, exponent = repr(value).partition("e")
        # OpenQASM 2 wants a point in every real number.
        return Parameter(mantissa + ("" if "." in mantissa else ".0") + e + exponent, value)

    def bind(self, arguments: Mapping[str, "Parameter"]) -> "Parameter":
        """This parameter of a gate's body, as it reads in one call of that gate."""
        if self.text in arguments:
            return arguments[self.text]
        value = substitute(self.value, {name: given.value for name, given in arguments.items()})
        text = _NAME.sub(
            lambda name: arguments[name[0]]._operand(_ATOM) if name[0] in arguments else name[0],
            self.text,
        )
        return Parameter(text, value, self.is_integer)._bounded()

    def __neg__(self) -> "Parameter":
        return Parameter(f"-{self._operand(_PRODUCT)}", apply("negate", self.value))

    def __add__(self, other: "Parameter") -> "Parameter":
        text = f"{self.text}+{other._operand(_PRODUCT)}"
        return Parameter(text, apply("+", self.value, other.value))

    def __sub__(self, other: "Parameter") -> "Parameter":
        text = f"{self.text}-{other._operand(_PRODUCT)}"
        return Parameter(text, apply("-", self.value, other.value))

    def plus(self, other: "Parameter") -> "Parameter":
        """The sum, with no zero written out."""
        return other if self.value == 0 else self if other.value == 0 else (self + other)._bounded()

    def __mul__(self, other: "Parameter") -> "Parameter":
        text = f"{self._operand(_PRODUCT)}*{other._operand(_ATOM)}"
        return Parameter(text, apply("*", self.value, other.value))

    def __truediv__(self, divisor: int) -> "Parameter":
        written = divisor if divisor < 2**31 else Parameter.number(float(divisor)).text
        text = f"{self._operand(_PRODUCT)}/{written}"
        return Parameter(text, apply("/", self.value, float(divisor)))

    def _bounded(self) -> "Parameter":
        if len(self.text) <= _LONGEST_TEXT:
            return self
        if isinstance(self.value, float):
            return Parameter.number(self.value)
        level: list[Term] = [self.value]
        parts = 1
        for _ in range(MAX_NESTING + 1):
            level = [part for each in level if isinstance(each, Apply) for part in each.operands]
            parts += len(level)
            if parts > MAX_EXPRESSION_PARTS:
                break
            if not level:
                return self
        raise UndefinedValueError(f"with its arguments written out, {TOO_LONG}")

    def _operand(self, safe: re.Pattern[str]) -> str:
        """The text as a real operand, in brackets unless it has the `safe` form."""
        text = self.text
        if self.is_integer and isinstance(self.value, float):
            text = Parameter.number(self.value).text
        elif self.is_integer:
            text = f"1.0*{text}" if _ATOM.fullmatch(text) else f"1.0*({text})"
        elif (angle := angle_variable(self.value)) and angle.type.size and "float" not in text:
            # Half of an `angle[n]` is rounded to n bits.
            return f"float({text})"
        return text if safe.fullmatch(text) else f"({text})"


ZERO = Parameter("0", 0.0, is_integer=True)
PI = Parameter("pi", math.pi)
