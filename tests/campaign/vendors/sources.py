"""The circuits and the options that every vendor gets."""

import random

from qiskit import qasm3

from tests.qiskit_plugin.circuits import random_program


def options_of(chip, seed):
    rng = random.Random(f"{chip} {seed}")
    return {
        "objective": rng.choice(["swaps", "depth", "fidelity"]),
        "optimize": rng.randrange(3),
        "preserve": rng.choice(["unitary", "unitary", "state", "counts"]),
        "effort": "fast",
        "threads": 1,
    }


def static_source(seed):
    """A circuit with loops but no branches, and its OpenQASM. Its last four bits are measured."""
    circuit = random_program(seed, 4, features=())
    return circuit, qasm3.dumps(circuit)
