"""Whole states against Qiskit Aer's, global phase and bit order included."""

import random
from functools import partial

import numpy as np
import pytest

from examples.sycamore import sycamore
from qasmap import simulate_circuit
from qasmap.simulate import driver, engine
from tests.simulate.circuits import HEAD, aer_state, distance, random_circuit

TOLERANCE = {"single": 2e-5, "double": 1e-11}
# Costs under which the planner makes kernels of five qubits, and defers many gates.
EAGER = {"kernel_costs": (1,) * 6, "contraction_cost": 0.01}


@pytest.mark.parametrize("seed", range(30))
def test_in_memory(seed):
    dice = random.Random(seed)
    text, precision = random_circuit(dice, 1 + seed % 15), dice.choice(["single", "double"])
    result = simulate_circuit(text, state=True, precision=precision)
    assert result.state.dtype == {"single": np.complex64, "double": np.complex128}[precision]
    assert distance(result.state, aer_state(text)) < TOLERANCE[precision]


def test_a_state_of_many_full_sized_blocks():
    text = sycamore(21, 9)
    assert distance(simulate_circuit(text, state=True).state, aer_state(text)) < 1e-11


@pytest.mark.parametrize("path", ["fastest", "portable", "numpy"])
@pytest.mark.parametrize("seed", range(16))
def test_every_path_through_the_sweeps(seed, path, shrink, monkeypatch):
    dice, precision = random.Random(seed), ["single", "double"][seed % 2]
    shrink(active=dice.randint(4, 9), **(EAGER if seed % 4 < 2 else {}))
    monkeypatch.setattr(driver, "Engine", partial(engine.Engine, is_portable=path == "portable"))
    monkeypatch.setattr(engine, "IS_COMPILED", engine.IS_COMPILED and path != "numpy")
    text = random_circuit(dice, dice.randint(7, 13))
    result = simulate_circuit(text, state=True, precision=precision, threads=dice.randint(1, 3))
    assert distance(result.state, aer_state(text)) < TOLERANCE[precision]


@pytest.mark.parametrize("seed", range(24))
def test_on_disk(seed, shrink, scratch, tmp_path):
    dice, precision = random.Random(seed), ["single", "double"][seed % 2]
    if seed % 3:
        shrink(**(EAGER if seed % 3 == 1 else {}))
    width = dice.randint(7, 13)
    text, expected = (text := random_circuit(dice, width, 5 * width)), aer_state(text)
    local = max(4, width - dice.randint(2, 4))
    picked = [f"{dice.getrandbits(width):0{width}b}" for _ in range(5)]
    result = simulate_circuit(
        text,
        state=tmp_path / "state.npy",
        amplitudes=picked,
        precision=precision,
        memory=2 * {"single": 8, "double": 16}[precision] << local,
    )
    state = np.load(tmp_path / "state.npy")
    assert state.dtype == np.complex64
    assert distance(state, expected) < TOLERANCE["single"]
    for bits in picked:
        assert result.amplitudes[bits] == pytest.approx(expected[int(bits, 2)], abs=1e-6)
    assert result.norm == pytest.approx(1, abs=1e-5)
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("precision, memory", [("single", "8MiB"), ("double", "16MiB")])
def test_pieces_large_enough_to_bypass_the_systems_cache(precision, memory):
    text = sycamore(21, 6)
    on_disk = simulate_circuit(text, state=True, precision=precision, memory=memory)
    assert distance(on_disk.state, simulate_circuit(text, state=True).state) < TOLERANCE["single"]


def test_slices_that_are_all_zeros():
    chain = "".join(f"cx q[{n}], q[{n + 1}];\n" for n in range(11))
    text = f"{HEAD}qreg q[12];\nry(1) q[0];\n{chain}s q[11];\nch q[5], q[0];\n"
    assert distance(simulate_circuit(text, state=True, memory="2KiB").state, aer_state(text)) < 1e-6


def test_a_circuit_longer_than_the_planner_looks_ahead(shrink, monkeypatch):
    shrink()
    monkeypatch.setattr("qasmap.simulate.trajectory._LONGEST_QUEUE", 2500)
    text = random_circuit(random.Random(1), 9, 9000)
    assert distance(simulate_circuit(text, state=True).state, aer_state(text)) < 1e-9


def test_the_number_of_threads_changes_nothing(shrink):
    shrink()
    text = random_circuit(random.Random(3), 13)
    one, three = (simulate_circuit(text, state=True, shots=99, threads=n) for n in (1, 3))
    assert np.array_equal(one.state, three.state)
    assert one.counts == three.counts
