import random
from itertools import combinations

import numpy as np
import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import gates
from qasmap.simulate.engine import Engine
from qasmap.simulate.gates import gate_matrices
from qasmap.simulate.live_state import LiveState
from qasmap.simulate.live_tableau import LiveTableau

QUBITS = range(5)
GATES = gates.H, gates.H, gates.S, gates.SX, gates.Y, gates.CX, gates.CY, gates.CZ, gates.SWAP


def answers(state, values):
    qubits = [state.qubit_state(qubit) for qubit in QUBITS]
    has_phase = (each for each in qubits if not each.is_entangled and 0.1 < each.probability < 0.9)
    return [
        state.probability(values),
        *(fact for each in qubits for fact in each[:2]),
        *(np.exp(1j * each.phase) for each in has_phase),
        *(state.are_entangled(*pair) for pair in combinations(QUBITS, 2)),
    ]


@pytest.mark.parametrize("seed", range(8))
def test_it_answers_as_a_state_vector_does(seed):
    rng = random.Random(seed)
    with Engine(1, Cancellation()) as engine:
        states = [LiveTableau(), LiveState(engine, 2**20)]
        for _ in range(40):
            gate, resets = rng.choice(GATES), rng.random() < 0.5
            qubits = tuple(rng.sample(QUBITS, len(gate.qubits)))
            for state in states:
                for step in gate_matrices(gate, (), qubits):
                    state.apply(*step)
            values = {qubit: rng.randrange(2) for qubit in rng.sample(QUBITS, 3)}
            assert np.allclose(*(answers(state, values) for state in states))
            qubit, outcome = values.popitem()
            if (chance := states[1].probability({qubit: outcome})) > 0.1 > rng.random():
                states = [state.copy() for state in states]
                for state in states:
                    state.collapse(qubit, outcome, chance, resets=resets)
