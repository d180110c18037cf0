import random

import numpy as np
import pytest
from qiskit.circuit.library import RZZGate, XXPlusYYGate, iSwapGate
from qiskit.quantum_info import random_clifford, random_unitary

from qasmap.circuit.matrices import PAULI_X, PAULI_Y, PAULI_Z
from qasmap.synthesis.entanglers import synthesize
from qasmap.target.basis import WeylClass

QUARTER = np.pi / 4


def gates_with_coordinates(count):
    """Gates in random frames, most of them on or near a face of the Weyl chamber."""
    rng = random.Random(0)

    frames = [random_unitary(2, seed).data for seed in range(9)]
    frames += [random_clifford(1, seed).to_matrix() for seed in range(9)]

    def local():
        return np.kron(*rng.choices(frames, k=2))

    while count:
        small, a, b = 10 ** rng.uniform(-11, -3), *(rng.uniform(0, QUARTER / 2) for _ in range(2))
        sizes = [0, 0, 0, QUARTER, QUARTER, QUARTER / 2, QUARTER / 2, small, QUARTER - small]
        x, y, z = sorted(rng.choices([*sizes, a, b, a + b, a + b], k=3), reverse=True)
        if x:
            terms = zip((x, y, rng.choice([z, -z])), (PAULI_X, PAULI_Y, PAULI_Z), strict=True)
            a, b, c = (np.cos(t) * np.eye(4) + 1j * np.sin(t) * np.kron(p, p) for t, p in terms)
            yield local() @ a @ b @ c @ local(), x, y, z
            count -= 1


def fewest(weyl_class, x, y, z):
    if weyl_class is WeylClass.ZZ:
        return int(y == 0)
    if weyl_class is WeylClass.ISWAP:
        return 3 if z else 1 if y == QUARTER else 2
    return 1 if (x, y, z) == (QUARTER / 2, QUARTER / 2, 0) else 2 if x > y + z - 1e-15 else 3


@pytest.mark.parametrize("weyl_class", [WeylClass.ISWAP, WeylClass.SQRT_ISWAP, WeylClass.ZZ])
def test_a_gate_takes_the_fewest_entanglers(weyl_class):
    cases = list(gates_with_coordinates(400))
    circuits = synthesize(np.array([each[0] for each in cases]), weyl_class)
    for (matrix, *coordinates), count, layers, angle in zip(cases, *circuits, strict=True):
        assert count == fewest(weyl_class, *coordinates), coordinates
        assert 0 <= angle <= np.pi / 2
        entangler = {
            WeylClass.ISWAP: iSwapGate(),
            WeylClass.SQRT_ISWAP: XXPlusYYGate(-np.pi / 2),
            WeylClass.ZZ: RZZGate(angle),
        }[weyl_class].to_matrix()
        product = np.eye(4)
        for layer, pair in enumerate(layers[: count + 1]):
            low, high = (np.array([[a, -b.conjugate()], [b, a.conjugate()]]) for a, b in pair)
            product = np.kron(high, low) @ (entangler @ product if layer else product)
        overlap = np.vdot(product, matrix)
        assert not count or np.abs(product * overlap / 4 - matrix).max() < 1e-13, coordinates
