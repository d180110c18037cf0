"""Classical types and expressions, and what they compute.

Values are `int` for bits (lowest first), booleans and integers; `float` for reals, for angles (in
radians) and for durations (in seconds); `complex`; and nested tuples for arrays. Integers are
exact while they are computed with, and wrap only when they are cast or stored.
"""

import cmath
import math
import operator
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from qasmap.base.limits import MAX_EXPRESSION_PARTS, MAX_NESTING, MAX_NUMBER_BITS

Value = Any

TOO_LARGE = f"this number is too large: qasmap takes {MAX_NUMBER_BITS:,} bits"
TOO_LONG = (
    f"an expression has more than {MAX_EXPRESSION_PARTS:,} parts, "
    f"or nests more than {MAX_NESTING} deep"
)


class Type(NamedTuple):
    kind: str
    """bit, bool, int, uint, float, angle, complex, duration or void."""
    size: int | None = None
    shape: tuple[int | None, ...] = ()
    """An array's dimensions; None where only the caller knows."""

    def __str__(self) -> str:
        scalar = self.kind + ("" if self.size is None else f"[{self.size}]")
        dimensions = ", ".join("?" if each is None else str(each) for each in self.shape)
        return f"array[{scalar}, {dimensions}]" if self.shape else scalar


BIT, BOOL, INT, UINT, FLOAT = Type("bit"), Type("bool"), Type("int"), Type("uint"), Type("float")
COMPLEX, DURATION, VOID = Type("complex"), Type("duration"), Type("void")


@dataclass(frozen=True)
class Interval:
    """The value of `start:step:stop`, which includes `stop`. None for a part left out."""

    start: int | None
    step: int | None
    stop: int | None


@dataclass(frozen=True)
class Constant:
    value: Value
    type: Type

    def __repr__(self) -> str:
        # A register's value can have more decimal digits than Python will write.
        return f"{self.type}({hex(self.value) if isinstance(self.value, int) else self.value})"


@dataclass(frozen=True)
class Load:
    """A variable. As the target of a store, it may be wrapped in `index` computations."""

    name: str
    type: Type
    bits: Sequence[int] = ()
    """For a global bit register, the circuit's bits that hold its value."""
    key: Hashable = field(default_factory=object, compare=False, repr=False)
    """Tells variables of one name apart."""


@dataclass(frozen=True)
class Compute:
    operator: str
    """A key of `OPERATORS`; or `call NAME` and `unknown TEXT`, which only the hardware knows."""
    operands: tuple["Expression", ...]
    type: Type

    @cached_property
    def parts(self) -> int:
        """An operand that is shared counts at each use."""
        return 1 + sum(each.parts if isinstance(each, Compute) else 1 for each in self.operands)

    @cached_property
    def depth(self) -> int:
        inner = (each.depth for each in self.operands if isinstance(each, Compute))
        return 1 + max(inner, default=0)


Expression = Constant | Load | Compute


class UnknownValueError(Exception):
    """The expression has no value until the program runs on hardware."""


class FaultError(ValueError):
    """The expression cannot be computed: a division by zero, an index out of range."""


def _unknown(expression: Compute) -> Value:
    raise UnknownValueError(expression.operator.partition(" ")[2])


def evaluate(
    expression: Expression,
    load: Callable[[Load], Value],
    external: Callable[[Compute], Value] = _unknown,
) -> Value:
    """The expression's value. `external` computes calls, and all else that `OPERATORS` lacks."""
    if isinstance(expression, Constant):
        return expression.value
    if isinstance(expression, Load):
        return load(expression)
    if expression.operator not in OPERATORS:
        return external(expression)
    values = []
    for operand in expression.operands:
        values.append(evaluate(operand, load, external))
        if expression.operator == ("||" if values[0] else "&&"):
            return int(bool(values[0]))
    try:
        result = OPERATORS[expression.operator](expression, *values)
    except ZeroDivisionError:
        raise FaultError("division by zero") from None
    except IndexError:
        raise FaultError("an index is out of range") from None
    except (ValueError, OverflowError):
        raise FaultError("this has no finite value") from None
    if isinstance(result, float | complex) and not cmath.isfinite(result):
        raise FaultError("this has no finite value")
    if isinstance(result, int) and result.bit_length() > max(
        MAX_NUMBER_BITS, expression.type.size or 0
    ):
        raise FaultError(TOO_LARGE)
    return converted(result, FLOAT, expression.type) if expression.type.kind == "angle" else result


def walk(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        yield (each := pending.pop())
        pending += each.operands if isinstance(each, Compute) else ()


def bits_read(expression: Expression) -> tuple[int, ...]:
    """The circuit's bits that the value depends on."""
    match expression:
        case Compute("index", (Load(bits=bits), Constant(int(position)))) if bits:
            return (bits[position],)
        case Compute():
            return tuple(sorted({bit for each in expression.operands for bit in bits_read(each)}))
    return tuple(expression.bits) if isinstance(expression, Load) else ()


def zero(of: Type) -> Value:
    """What a variable holds before anything is stored in it."""
    value: Value = 0.0 if of.kind in ("float", "angle", "duration", "complex") else 0
    for length in reversed(of.shape):
        value = (value,) * (length or 0)
    return value


def converted(value: Value, source: Type, target: Type) -> Value:
    try:
        return _converted(value, source, target)
    except OverflowError:
        raise FaultError("this has no finite value") from None


def _converted(value: Value, source: Type, target: Type) -> Value:
    if target.shape:
        inner = source._replace(shape=source.shape[1:]), target._replace(shape=target.shape[1:])
        return tuple(converted(each, *inner) for each in value)
    size = target.size or (1 if target.kind == "bit" else 64)
    if source.kind == "angle" and target.kind == "bit":
        value = round(value / math.tau * 2 ** (source.size or 64))
    match target.kind:
        case "bool":
            return int(bool(value))
        case "bit" | "uint":
            return int(value) % 2**size
        case "int":
            return (int(value) + 2 ** (size - 1)) % 2**size - 2 ** (size - 1)
        case "angle":
            turns = value / 2**size if source.kind == "bit" else value / math.tau
            if target.size is None and source.kind != "bit":
                return value % math.tau
            return round(turns * 2**size) % 2**size / 2**size * math.tau
    return complex(value) if target.kind == "complex" else float(value)


def positions(index: Value, length: int) -> Sequence[int]:
    """What an `Interval` or a set picks out."""
    if isinstance(index, Interval):
        step = 1 if index.step is None else index.step
        ends = (0, length - 1) if step > 0 else (length - 1, 0)
        start, stop = (
            end if given is None else given + length * (given < 0)
            for given, end in zip((index.start, index.stop), ends, strict=True)
        )
        places = inclusive_range(start, stop, step)
        # A stop that the steps never reach may lie outside.
        outermost = (places[0], places[-1]) if places else (start, stop)
        if not all(0 <= each < length for each in outermost):
            raise IndexError
        return places
    return [range(length)[each] for each in index]


def inclusive_range(start: int, stop: int, step: int) -> range:
    return range(start, stop + (1 if step > 0 else -1), step)


def loop_values(values: Value, of: Type) -> Sequence[Value]:
    """What a `for` loop over a range, a set, an array or a bit register goes through."""
    if isinstance(values, Interval):
        assert values.start is not None and values.stop is not None
        step = 1 if values.step is None else values.step
        return inclusive_range(values.start, values.stop, step)
    return values if isinstance(values, tuple) else _bits_of(values, of)


def replaced(whole: Value, of: Type, indexes: Sequence[Value], part: Value) -> Value:
    """`whole` with `part` in place of `whole[indexes]`."""
    if not indexes:
        return part
    items = list(whole if of.shape else _bits_of(whole, of))
    inner = of._replace(shape=of.shape[1:]) if of.shape else BIT
    if isinstance(indexes[0], int):
        places: Sequence[int] = [indexes[0]]
        parts: Sequence[Value] = [part]
    else:
        places = positions(indexes[0], len(items))
        parts = part if of.shape else _bits_of(part, Type("bit", len(places)))
    for place, each in zip(places, parts, strict=True):
        items[place] = replaced(items[place], inner, indexes[1:], each)
    return tuple(items) if of.shape else converted(_packed(items), Type("bit", len(items)), of)


def _picked(whole: Value, of: Type, indexes: Sequence[Value]) -> Value:
    if not indexes:
        return whole
    if of.kind == "bit" and of.size and not of.shape and isinstance(indexes[0], int):
        return whole >> range(of.size)[indexes[0]] & 1
    items = whole if of.shape else _bits_of(whole, of)
    inner = of._replace(shape=of.shape[1:])
    if isinstance(indexes[0], int):
        return _picked(items[indexes[0]], inner, indexes[1:])
    chosen = [
        _picked(items[each], inner, indexes[1:]) for each in positions(indexes[0], len(items))
    ]
    return tuple(chosen) if of.shape else _packed(chosen)


def _bits_of(value: Value, of: Type) -> tuple[int, ...]:
    size = of.size or (1 if of.kind == "bit" else 64)
    return tuple(map(int, reversed(f"{converted(value, of, Type('bit', size)):0{size}b}")))


def _packed(bits: Sequence[int]) -> int:
    return int("".join(map(str, reversed(bits))) or "0", 2)


def _on_bits(function: Callable[..., int]) -> Callable[..., Value]:
    """An operation on the patterns of bits of its operands, given their width first."""

    def run(expression: Compute, *values: Value) -> Value:
        of = expression.operands[0].type
        if of.size is None and of.kind in ("int", "uint"):
            return function(64, *values)
        pattern = Type("bit", of.size or (64 if of.kind == "angle" else 1))
        patterns = (
            converted(value, each.type, pattern) if each.type.kind == "angle" else value
            for value, each in zip(values, expression.operands, strict=True)
        )
        result = function(pattern.size, *patterns)
        return converted(result, pattern, expression.type)

    return run


def _rotated(width: int, bits: int, distance: int) -> int:
    bits, distance = bits % (1 << width), distance % width
    return (bits << distance | bits >> (width - distance)) % (1 << width)


def _divided(expression: Compute, left: Value, right: Value) -> Value:
    dividend, divisor = (each.type for each in expression.operands)
    if dividend.kind == "angle" and dividend.size and divisor.kind != "float":
        return _angle_divided(left, dividend.size, right, divisor)
    if expression.type.kind not in ("int", "uint"):
        return left / right
    quotient = int(abs(left) // abs(right))
    return quotient if (left < 0) == (right < 0) else -quotient


def _angle_divided(angle: float, size: int, divisor: Value, of: Type) -> Value:
    """Divide an angle as the whole number that its bits make."""

    def steps(value: float) -> int:
        return int(converted(value, Type("angle", size), Type("bit", size)))

    if of.kind == "angle":
        size = max(size, of.size or 64)
        return steps(angle) // steps(divisor)
    return math.copysign(steps(angle) // abs(divisor), divisor) / 2**size * math.tau


def _remainder(expression: Compute, left: Value, right: Value) -> Value:
    """The remainder, with the sign of `left` as in C."""
    return (
        math.fmod(left, right)
        if expression.type.kind == "float"
        else left - right * _divided(expression, left, right)
    )


def _power(expression: Compute, base: Value, exponent: Value) -> Value:
    if expression.type.kind == "complex":
        return complex(base) ** exponent
    if expression.type.kind == "float":
        return math.pow(base, exponent)
    if (base.bit_length() - 1) * exponent > MAX_NUMBER_BITS and base:
        raise OverflowError
    return int(base**exponent)


def _joined(expression: Compute, *parts: Value) -> Value:
    if expression.type.shape:
        return sum(parts, ())
    pairs = zip(parts, expression.operands, strict=True)
    return _packed([bit for part, each in pairs for bit in _bits_of(part, each.type)])


def _plain(function: Callable[..., Value]) -> Callable[..., Value]:
    return lambda _, *values: function(*values)


def _analytic(name: str) -> Callable[..., Value]:
    return lambda _, value: getattr(cmath if isinstance(value, complex) else math, name)(value)


OPERATORS: Mapping[str, Callable[..., Value]] = {
    "+": _plain(operator.add),
    "-": _plain(operator.sub),
    "*": _plain(operator.mul),
    "/": _divided,
    "%": _remainder,
    "pow": _power,
    "negate": _plain(operator.neg),
    "!": lambda _, value: int(not value),
    "&&": lambda _, left, right: int(bool(right)),
    "||": lambda _, left, right: int(bool(right)),
    "==": lambda _, left, right: int(left == right),
    "!=": lambda _, left, right: int(left != right),
    "<": lambda _, left, right: int(left < right),
    "<=": lambda _, left, right: int(left <= right),
    ">": lambda _, left, right: int(left > right),
    ">=": lambda _, left, right: int(left >= right),
    "&": _on_bits(lambda _, left, right: left & right),
    "|": _on_bits(lambda _, left, right: left | right),
    "^": _on_bits(lambda _, left, right: left ^ right),
    "~": _on_bits(lambda _, bits: ~bits),
    "<<": _on_bits(lambda width, bits, distance: bits << min(distance, width + MAX_NUMBER_BITS)),
    ">>": _on_bits(lambda _, bits, distance: bits >> distance),
    "rotl": _on_bits(_rotated),
    "rotr": _on_bits(lambda width, bits, distance: _rotated(width, bits, -distance)),
    "popcount": lambda expression, value: sum(_bits_of(value, expression.operands[0].type)),
    "cast": lambda expression, value: converted(
        value, expression.operands[0].type, expression.type
    ),
    "index": lambda expression, whole, *indexes: _picked(
        whole, expression.operands[0].type, indexes
    ),
    "range": _plain(Interval),
    "tuple": lambda _, *values: values,
    "++": _joined,
    "ceiling": lambda _, value: float(math.ceil(value)),
    "floor": lambda _, value: float(math.floor(value)),
    "real": lambda _, value: float(value.real),
    "imag": lambda _, value: float(value.imag),
    **{name: _analytic(name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{f"arc{name}": _analytic(f"a{name}") for name in ("sin", "cos", "tan")},
}
"""Each takes the computation and its operands' values."""
