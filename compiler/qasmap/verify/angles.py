"""The value of a parameter: a number, a column of numbers, or a sum over unknowns."""

import random
from collections.abc import Mapping
from functools import partial
from typing import cast

import numpy as np

from qasmap.base.arrays import Floats
from qasmap.circuit import classical
from qasmap.circuit.classical import bits_read
from qasmap.circuit.parameter import Apply, Term, Variable, apply
from qasmap.verify.values import initial_value

Value = Term | Floats
"""A column holds one number for each of many calls, so that their gate is unrolled only once."""

_UFUNCS = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "negate": np.negative,
}

Rounded = frozenset[tuple[str, Term]]

Sum = dict[Term, float]
"""Each atom's coefficient. An atom is a term that is not linear; the constant's atom is 1.0."""


def evaluate(term: Term, scope: Mapping[str, Value]) -> Value:
    if isinstance(term, Variable):
        return scope.get(term.name, term)
    if not isinstance(term, Apply):
        return term
    operands = [evaluate(operand, scope) for operand in term.operands]
    terms = [operand for operand in operands if not isinstance(operand, np.ndarray)]
    if len(terms) == len(operands):
        return apply(term.function, *terms)
    # NumPy's other functions may round differently from those that read the text.
    function = _UFUNCS.get(term.function) or np.vectorize(lambda *row: apply(term.function, *row))
    with np.errstate(all="raise", under="ignore"):
        return np.asarray(function(*operands), np.float64)


def as_sum(term: Term) -> Sum:
    """The term as a linear combination of atoms."""
    if isinstance(term, Variable):
        return {term: 1.0}
    if not isinstance(term, Apply):
        return {1.0: term}
    match term.function, [as_sum(operand) for operand in term.operands]:
        case "negate", [only]:
            return _scale(only, -1.0)
        case "+", [left, right]:
            return _add(left, right)
        case "-", [left, right]:
            return _add(left, _scale(right, -1.0))
        case "*", [left, right] if left.keys() == {1.0}:
            return _scale(right, left[1.0])
        case "*", [left, right] if right.keys() == {1.0}:
            return _scale(left, right[1.0])
        case "/", [left, right] if right.keys() == {1.0} and right[1.0]:
            return _scale(left, 1 / right[1.0])
        case "*" | "/", [left, right] if len(left) == len(right) == 1 and all(right.values()):
            # So that -(a*b) is (-a)*b, which is how its text reads back.
            factor = apply(term.function, *left.values(), *right.values())
            return _scale({Apply(term.function, (*left, *right)): 1.0}, cast("float", factor))
    return {term: 1.0}


def round_value(value: Value) -> Rounded:
    """The value as a set of terms, with coefficients rounded to 12 digits."""
    assert not isinstance(value, np.ndarray)
    parts = as_sum(value).items()
    return frozenset((f"{share:.12g}", atom) for atom, share in parts if share)


def bits_behind(*values: Value) -> tuple[int, ...]:
    """The circuit's bits that these values are computed from."""
    found: set[int] = set()
    for value in values:
        if isinstance(value, Apply):
            found.update(bits_behind(*value.operands))
        elif isinstance(value, Variable) and value.expression:
            found.update(bits_read(value.expression))
    return tuple(sorted(found))


def is_whole(atom: Term) -> bool:
    """Whether the atom is sure to be an integer, so that its coefficient counts modulo 2π."""
    if isinstance(atom, Apply):
        return atom.function == "*" and all(map(is_whole, atom.operands))
    if isinstance(atom, Variable):
        return bool(atom.expression and atom.expression.type.kind in ("int", "uint", "bit", "bool"))
    return atom == 1.0


def sample(term: Term) -> float:
    """The term's value with an arbitrary number, always the same, for each unknown."""
    if isinstance(term, Variable) and term.expression:
        return float(classical.evaluate(term.expression, partial(initial_value, seed=0)))
    if isinstance(term, Variable):
        return random.Random(term.name).uniform(0.1, 0.7)
    if isinstance(term, Apply):
        return sample(apply(term.function, *map(sample, term.operands)))
    return term


def _scale(total: Sum, factor: float) -> Sum:
    return {atom: coefficient * factor for atom, coefficient in total.items()}


def _add(left: Sum, right: Sum) -> Sum:
    return {atom: left.get(atom, 0.0) + right.get(atom, 0.0) for atom in left | right}
