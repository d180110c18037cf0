"""What every round trip checks: export, check, map, import, and compare the two matrices."""

import random

import numpy as np

import qasmap
from qasmap.semantics import analyze

WIDTH = 5
LINE = f"line:{WIDTH}"
ANGLES = (0.3, -1.1, 2.3, 0.7)


def placements(seed=0):
    """A function that draws distinct qubits."""
    rng = random.Random(seed)
    return lambda count: rng.sample(range(WIDTH), count)


def problems(text):
    return [(each.message, each.span.of(text)) for each in analyze(text).problems]


def mapped(text, device=LINE, **options):
    assert problems(text) == []
    result = qasmap.map_circuit(text, device, **{"effort": "fast", **options})
    assert problems(result.qasm) == []
    assert result.qasm != text
    return result


def big_endian(matrix):
    """From the order in which Cirq, pytket and Braket number states to Qiskit's, or back."""
    width = len(matrix).bit_length() - 1
    order = [int(f"{state:0{width}b}"[::-1], 2) for state in range(len(matrix))]
    return np.asarray(matrix)[np.ix_(order, order)]


def assert_same(original, after, result, tolerance=1e-6):
    """Both matrices have qubit 0 as their lowest bit."""

    def states(layout):
        return [
            sum(1 << place for qubit, place in enumerate(layout) if state >> qubit & 1)
            for state in range(len(original))
        ]

    logical = np.asarray(after)[np.ix_(states(result.final_layout), states(result.initial_layout))]
    overlap = np.vdot(logical, original)
    assert np.allclose(logical * overlap / abs(overlap), original, 0, tolerance)
