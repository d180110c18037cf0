"""The verifier's own meaning of `ctrl @`, `negctrl @`, `inv @` and `pow @`, global phase included.

A call becomes a *factor*: a power of a gate, which runs where its controls have given values.
"""

import cmath
import math
import random
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qasmap.circuit import Gate, Kind
from qasmap.circuit.gates import BUILTIN_CX, BUILTIN_U, ROTATIONS
from qasmap.circuit.operation import Matrix
from qasmap.circuit.parameter import Apply, Term, Variable, apply, substitute

WIDEST_MATRIX = 6
"""In qubits."""

_BRANCH_MARGIN = 1e-9
"""An eigenvalue this near to -1 is -1."""

Entries = tuple[complex, ...]
"""A phase, or a matrix on one qubit, row by row."""
Controls = frozenset[tuple[int, bool]]
"""Qubits, each with the value that it must have."""


class Factor(NamedTuple):
    gate: Gate | Entries
    values: tuple[Term, ...] = ()
    qubits: tuple[int, ...] = ()
    controls: Controls = frozenset()
    exponents: tuple[Term, ...] = ()
    """The gate is raised to each of these in turn, on the principal branch, and then to `power`."""
    power: int = 1

    @property
    def support(self) -> set[int]:
        return {*self.qubits, *(qubit for qubit, _ in self.controls)}

    def inverse(self) -> "Factor":
        return self._replace(power=-self.power)


def factor_of(
    gate: Gate, values: tuple[Term, ...], qubits: Sequence[int], all_powers: bool
) -> Factor:
    """What a call means.

    Unless `all_powers` is set, a power stands for its body if its exponent is not a whole number.
    """
    if gate is BUILTIN_CX:
        return Factor((0, 1, 1, 0), (), (qubits[1],), frozenset({(qubits[0], True)}))
    if gate.modifier and (gate.modifier.word != "pow" or all_powers or _is_whole(values[0])):
        return modified_factor(gate, values, qubits, all_powers)
    return Factor(gate, values, tuple(qubits))


def modified_factor(
    gate: Gate, values: tuple[Term, ...], qubits: Sequence[int], all_powers: bool
) -> Factor:
    """What the gate's first modifier makes of the rest."""
    assert gate.modifier is not None
    word, base, count = gate.modifier[:3]
    targets = qubits[count : count + len(base.qubits)]
    factor = factor_of(base, values[word == "pow" :], targets, all_powers)
    if word == "pow":
        return _raise_to(factor, values[0])
    if word == "inv":
        return factor.inverse()
    controls = {(qubit, not word.startswith("neg")) for qubit in qubits[:count]}
    return factor._replace(controls=factor.controls | controls)


def _raise_to(factor: Factor, exponent: Term) -> Factor:
    """A rotation is scaled, unless its angle is known to lie past the principal branch."""
    gate, values, qubits, _, exponents, power = factor
    if values and (gate in ROTATIONS or not qubits) and not exponents:
        angle = apply("*", float(power), values[0])
        if _is_whole(exponent) or not isinstance(angle, float) or abs(angle) < math.pi:
            return factor._replace(values=(apply("*", exponent, angle),), power=1)
    if exponent == 0:
        return Factor((1,))
    if isinstance(exponent, float) and exponent.is_integer():
        return factor._replace(power=power * int(exponent))
    return factor._replace(exponents=(*exponents, float(power), exponent), power=1)


def _is_whole(term: Term) -> bool:
    return isinstance(term, float) and term.is_integer()


def decompose(factor: Factor, all_powers: bool) -> list[Factor] | None:
    """The same operator, with one call of its gate replaced by the body. None if it has none."""
    gate, values, qubits, controls, exponents, _ = factor
    if not isinstance(gate, Gate) or gate.body is None or exponents:
        return None
    scope = dict(zip(gate.parameters, values, strict=True))
    phase = generic_value(substitute(gate.phase.value, scope))
    body = [Factor((cmath.rect(1, phase),))] if phase else []
    for call, operands, _ in gate.body:
        if call.gate.kind is not Kind.BARRIER:
            arguments = tuple(substitute(each.value, scope) for each in call.parameters)
            body.append(factor_of(call.gate, arguments, [qubits[k] for k in operands], all_powers))
    return repeat([each._replace(controls=each.controls | controls) for each in body], factor)


def repeat(body: list[Factor], factor: Factor) -> list[Factor]:
    """`factor` as a product, given the `body` of its first power."""
    if factor.power < 0:
        return [each.inverse() for each in reversed(repeat(body, factor.inverse()))]
    rest = [factor._replace(power=factor.power - 1)] if factor.power > 1 else []
    return body + rest if factor.power else []


def unknown_values(gate: Gate) -> tuple[Term, ...]:
    """Arguments for which a proof holds for all."""
    return tuple(Variable(f"argument {number}") for number in range(len(gate.parameters)))


@lru_cache(maxsize=4096)
def generic_value(term: Term) -> float:
    """The term's value, with an arbitrary number for each unknown and each function of unknowns.

    Matrices are analytic in those numbers, so ones that agree here agree everywhere, but by chance.
    """
    match term:
        case float():
            return term
        case Apply("+" | "-" | "*" | "negate") | Apply("/", (_, float())) if _is_defined(term):
            return generic_value(apply(term.function, *map(generic_value, term.operands)))
    return random.Random(repr(term)).uniform(0.5, 1.5)


def _is_defined(term: Apply) -> bool:
    return term.function != "/" or term.operands[1] != 0


def matrix_of(factor: Factor) -> Matrix | None:
    """The factor's matrix without its controls. None if it is too wide, or is opaque."""
    if len(factor.qubits) > WIDEST_MATRIX:
        return None
    return _matrix(factor.gate, factor.values, factor.exponents, factor.power)


@lru_cache(maxsize=1024)
def _matrix(
    gate: Gate | Entries, values: tuple[Term, ...], exponents: tuple[Term, ...], power: int
) -> Matrix | None:
    if exponents or power != 1:
        matrix = _matrix(gate, values, (), 1)
        if matrix is None or (exponents and not all(isinstance(each, float) for each in values)):
            return None
        for exponent in (*map(generic_value, exponents), power):
            matrix = _principal_power(matrix, exponent)
        return matrix
    if not isinstance(gate, Gate):
        return np.array(gate, np.complex128).reshape(math.isqrt(len(gate)), -1)
    if gate is BUILTIN_U:
        theta, phi, lam = map(generic_value, values)
        cos, sin = math.cos(theta / 2), math.sin(theta / 2)
        phases = np.outer([1, cmath.rect(1, phi)], [1, cmath.rect(1, lam)])
        return np.asarray(phases * [[cos, -sin], [sin, cos]], np.complex128)
    qubits = tuple(range(len(gate.qubits)))
    body = decompose(Factor(gate, values, qubits), all_powers=False)
    if body is None:
        return None
    product: Matrix = np.eye(2 ** len(qubits), dtype=np.complex128)
    is_known = all(multiply(product, qubits, factor) for factor in body)
    return product if is_known else None


def _principal_power(matrix: Matrix, exponent: float) -> Matrix:
    if exponent in (1, -1):
        return matrix if exponent == 1 else matrix.conj().T
    # The eigenvectors of a repeated eigenvalue need not come out orthogonal.
    vectors = np.linalg.qr(np.linalg.eig(matrix).eigenvectors).Q
    angles = np.angle((vectors.conj().T @ matrix @ vectors).diagonal())
    if exponent % 1:
        angles[abs(angles) > math.pi - _BRANCH_MARGIN] = math.pi
    return np.asarray(vectors * np.exp(1j * exponent * angles) @ vectors.conj().T, np.complex128)


def multiply(array: Matrix, qubits: Sequence[int], factor: Factor) -> bool:
    """Apply the factor to the array in place, and say whether it has a matrix to apply.

    `qubits` are the bits of the array's row numbers, highest first.
    """
    matrix = matrix_of(factor)
    if matrix is not None:
        axes = [qubits.index(qubit) for qubit, _ in factor.controls]
        axes += map(qubits.index, factor.qubits)
        others = [axis for axis in range(len(qubits) + 1) if axis not in axes]
        tensor = array.reshape(*[2] * len(qubits), -1).transpose(axes + others)
        part = tensor[tuple(int(value) for _, value in factor.controls)]
        part[...] = (matrix @ part.reshape(len(matrix), -1)).reshape(part.shape)
    return matrix is not None
