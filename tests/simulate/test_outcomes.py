"""Counts and likely outcomes, and the qubits that cost nothing."""

import random
from collections import Counter

import numpy as np
import pytest
from qiskit import qasm2
from qiskit_aer import AerSimulator

from qasmap import map_circuit, simulate_circuit
from tests.simulate.circuits import HEAD, aer_state, distance, random_circuit


def measured(seed):
    """A circuit that measures some qubits in any order, and the chance of each outcome."""
    dice = random.Random(seed)
    width = dice.randint(6, 10)
    text = random_circuit(dice, width, dice.choice([width, 8 * width]))
    qubits = dice.sample(range(width), dice.choice([1, 3, width - 1, width]))
    chances = Counter()
    for index, chance in enumerate(abs(aer_state(text)) ** 2):
        chances["".join(str(index >> qubit & 1) for qubit in reversed(qubits))] += chance
    text += f"creg c[{len(qubits)}];\n"
    text += "".join(f"measure q[{qubit}] -> c[{bit}];\n" for bit, qubit in enumerate(qubits))
    return text, chances


@pytest.mark.parametrize("memory", [None, "1KiB"])
@pytest.mark.parametrize("seed", range(12))
def test_the_likeliest_outcomes_and_the_counts(seed, memory):
    text, chances = measured(seed)
    shots, top = 20_000, 1 + seed % 7
    result = simulate_circuit(text, shots=shots, top=top, memory=memory, seed=seed)

    largest = [chance for _, chance in chances.most_common(top) if chance > 1e-9]
    assert list(result.probabilities.values()) == pytest.approx(largest, abs=1e-5)
    for outcome, chance in result.probabilities.items():
        assert chance == pytest.approx(chances[outcome], abs=1e-5)
    assert sum(result.counts.values()) == shots
    assert all(chances[outcome] > 1e-12 for outcome in result.counts)
    for outcome, chance in chances.items():
        assert abs(result.counts.get(outcome, 0) - shots * chance) < 5 * (shots * chance) ** 0.5 + 4


def test_bits_are_in_qiskits_order():
    text = f"""{HEAD}qreg a[2]; qreg b[2]; creg low[2]; creg high[3];
        x a[0]; x b[1]; measure a -> low; measure b[1] -> high[1]; measure a[0] -> high[2];"""
    (theirs,) = AerSimulator().run(qasm2.loads(text), shots=1).result().get_counts()
    result = simulate_circuit(text, shots=7, amplitudes="1001,0110")
    assert result.counts == {theirs.replace(" ", ""): 7} == {"11001": 7}
    assert result.legend == "high[2:0] low[1:0]"
    assert result.amplitudes == {"1001": 1, "0110": 0}


def test_a_seed_repeats_its_counts():
    text, _ = measured(3)
    first, again, other = (simulate_circuit(text, seed=seed).counts for seed in (5, 5, 6))
    assert first == again != other


@pytest.mark.parametrize("basis", [None, "native"])
def test_a_mapped_circuit_does_the_same_on_a_large_chip(basis):
    text = random_circuit(random.Random(5), 12, 60)
    mapped = map_circuit(text, "ibm_fez", effort="fast", basis=basis)
    assert mapped.swaps

    result, expected = simulate_circuit(mapped.qasm, state=True, logical=True), aer_state(text)
    assert result.qubits <= 14
    assert distance(result.state, expected * np.vdot(expected, result.state)) < 1e-7
    assert np.linalg.norm(result.state) == pytest.approx(1)

    ((outcome, chance),) = simulate_circuit(mapped.qasm, top=1).probabilities.items()
    assert len(outcome) == 156
    index = sum(int(outcome[-1 - place]) << bit for bit, place in enumerate(mapped.final_layout))
    assert chance == pytest.approx(abs(expected[index]) ** 2) == max(abs(expected) ** 2)


def test_qubits_that_are_never_entangled_take_no_room():
    chain = "".join(f"ccx q[{n}], q[{n + 1}], q[{n + 2}];\n" for n in range(98))
    text = f"{HEAD}qreg q[100]; qreg r[100]; x q[0]; x q[1];\n{chain}h r; cx q[99], r[0];"
    result = simulate_circuit(text, shots=50, top=2, amplitudes=["0" * 100 + "1" * 100])
    assert result.qubits == 0
    assert len(result.counts) == 50
    assert {outcome[100:] for outcome in result.counts} == {"1" * 100}
    assert list(result.probabilities.values()) == pytest.approx([2**-100] * 2, rel=1e-9, abs=0)
    assert list(result.amplitudes.values()) == pytest.approx([2**-50], rel=1e-9, abs=0)
