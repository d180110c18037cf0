"""The simulator as the verifier's last resort."""

import random
from collections import Counter

import pytest
from qiskit import qasm2, transpile

from examples.sycamore import sycamore
from qasmap import map_circuit, verify_circuit
from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.circuit.gates import CX, SWAP, H
from qasmap.semantics import analyze
from qasmap.verify import Outcome
from qasmap.verify.simulation import compare_by_simulation
from tests.verify.circuits import MUTATIONS, measure, random_circuit, rewritten
from tests.verify.oracle import judge

ORIGINAL = sycamore(14, 10)


def simulated(original, mapped, start, end):
    found = compare_by_simulation(
        Circuit.of(original), Circuit.of(mapped), start, end, Cancellation()
    )
    return found and found.outcome


def test_its_verdicts_are_the_oracles():
    outcomes = Counter()
    for seed in range(150):
        dice = random.Random(seed)
        width = dice.randint(1, 4)
        original = random_circuit(dice, width, dice.randint(1, 10))
        mapped, start, end = rewritten(dice, original, width)
        mapped = dice.choice(list(MUTATIONS.values()))(dice, mapped) or mapped
        alike, in_phase = judge(original, mapped, start, end)
        outcome = simulated(original, mapped, start, end)
        assert outcome is not Outcome.SAME or alike, seed
        assert outcome is not Outcome.DIFFERENT or not in_phase, seed
        outcomes[outcome] += 1
    assert min(outcomes[Outcome.SAME], outcomes[Outcome.DIFFERENT]) > 30


def test_spare_qubits_may_move_but_not_be_used():
    gates = [H.on(0), measure(0, 0)]
    moved = [SWAP.on(0, 1), CX.on(0, 2), CX.on(2, 0), CX.on(0, 2), H.on(1)]
    assert simulated(gates, [*moved, measure(1, 0)], [0], [1]) is Outcome.SAME
    assert simulated(gates, [CX.on(2, 0), *moved, measure(1, 0)], [0], [1]) is Outcome.DIFFERENT
    assert simulated(gates, [*moved, measure(0, 0)], [0], [1]) is None


def test_it_settles_a_circuit_that_another_compiler_resynthesised():
    circuit = qasm2.loads(ORIGINAL, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    options = {"basis_gates": ["u3", "cz"], "optimization_level": 2, "seed_transpiler": 0}
    theirs = qasm2.dumps(transpile(circuit, **options))
    verdict = verify_circuit(ORIGINAL, theirs)
    assert (verdict.outcome, verdict.reason[:9]) == ("same", "Simulated")

    lines = theirs.splitlines()
    lines.insert(len(lines) // 2, "rz(1e-6) q[6];")
    pair = (analyze(text).circuit for text in (ORIGINAL, "\n".join(lines)))
    verdict = compare_by_simulation(*pair, range(14), range(14), Cancellation())
    assert verdict.outcome is Outcome.DIFFERENT
    assert verdict.reason.endswith("the circuits end 5e-07 apart.")


@pytest.mark.parametrize("tail, outcome", [("", "same"), ("reset q[0];", "undecided")])
def test_it_settles_a_file_in_a_basis_that_has_lost_its_witness(tail, outcome):
    mapped = map_circuit(ORIGINAL + tail, "ibm_fez", basis="native", effort="fast").qasm
    bare = "".join(line for line in mapped.splitlines(True) if "witness:" not in line)
    assert verify_circuit(ORIGINAL + tail, bare).outcome == outcome
