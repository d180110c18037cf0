"""What small circuits compute, branch by branch, from the matrices of their gates."""

from collections import defaultdict

import numpy as np

from qasmap.circuit import Kind
from qasmap.circuit.parameter import substitute
from qasmap.circuit.unitary import unitary

PROJECTORS = np.diag([1, 0]), np.diag([0, 1])
LOWERING = np.array([[0, 1], [0, 0]])


def applied(matrix, qubits, tensor):
    axes = list(reversed(qubits))
    factor = np.reshape(matrix, [2] * 2 * len(axes))
    moved = np.tensordot(factor, tensor, (range(len(axes), 2 * len(axes)), axes))
    return np.moveaxis(moved, range(len(axes)), axes)


def branches(operations, width, start, end, unknowns):
    """For each value of the bits, an operator per history; wire w goes from start[w] to end[w]."""
    identity = np.eye(2**width, dtype=complex).reshape([2] * width + [-1])
    found = [(0, np.moveaxis(identity, range(width), start))]
    for (gate, parameters, written, condition, *_), qubits, _ in operations:
        before, found = found, []
        for bits, tensor in before:
            if condition and bits >> condition.bits.start & 2 ** len(condition.bits) - 1 != (
                condition.value
            ):
                found.append((bits, tensor))
            elif gate.kind is Kind.MEASURE:
                for result, projector in enumerate(PROJECTORS):
                    after = bits & ~(1 << written[0]) | result << written[0]
                    found.append((after, applied(projector, qubits, tensor)))
            elif gate.kind is Kind.RESET:
                found += [(bits, applied(k, qubits, tensor)) for k in (PROJECTORS[0], LOWERING)]
            else:
                values = tuple(substitute(each.value, unknowns) for each in parameters)
                found.append((bits, applied(unitary(gate, values), qubits, tensor)))
        found = [(bits, tensor) for bits, tensor in found if np.abs(tensor).max() > 1e-12]
    by_bits = defaultdict(list)
    for bits, tensor in found:
        by_bits[bits].append(np.moveaxis(tensor, end, range(width)).ravel())
    return by_bits


def _channels_agree(first, second):
    for bits in first | second:
        vectors = np.array(first[bits] + second[bits])
        signs = np.repeat([1, -1], [len(first[bits]), len(second[bits])])
        triangle = np.linalg.qr(vectors.T, "r")
        if np.abs(triangle * signs @ triangle.conj().T).max() > 1e-9:
            return False
    return True


def _phases_agree(first, second):
    totals = [
        np.concatenate([sum(side[bits]) for bits in sorted(side) if side[bits]])
        for side in (first, second)
    ]
    overlap = np.vdot(*totals)
    return bool(overlap) and np.allclose(totals[0] * overlap / abs(overlap), totals[1], 0, 1e-9)


def judge(original, mapped, start, end):
    """Whether no experiment tells them apart, and whether all outcomes also share one phase."""
    wires, unknowns = list(range(len(start))), {"a": 0.83, "b": -1.91}
    first = branches(original, len(start), wires, wires, unknowns)
    second = branches(mapped, len(start), start, end, unknowns)
    alike = _channels_agree(first, second)
    return alike, alike and _phases_agree(first, second)
