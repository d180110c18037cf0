"""`verify --preserve`: other compilers' outputs, against Qiskit's own states and stabilizers."""

import random

import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap

import qasmap
from qasmap.verify.from_zero import comparison, distributions
from tests.passes.resynthesis.programs import HEAD


def verdict(original, other, **options):
    texts = (each if isinstance(each, str) else qasm2.dumps(each) for each in (original, other))
    return qasmap.verify_circuit(*texts, **{"preserve": "counts"} | options)


def random_circuit(width, length, seed, names=("h", "t", "ry", "cx", "cx", "cz", "cp", "swap")):
    generator, circuit = random.Random(seed), QuantumCircuit(width)
    for name in generator.choices(names, k=length):
        angles = [generator.uniform(-3, 3)] * (name in ("ry", "cp"))
        qubits = generator.sample(range(width), 1 + (name[0] == "c" or name == "swap"))
        getattr(circuit, name)(*angles, *qubits)
    return circuit


def by_qiskit(circuit, rows, columns):
    chip, basis = CouplingMap.from_grid(rows, columns), ["cz", "rz", "sx", "x"]
    layout = list(range(circuit.num_qubits))[::-1]
    options = {"optimization_level": 3, "seed_transpiler": 1, "initial_layout": layout}
    return transpile(circuit, None, basis, chip, **options)


def program(statements):
    return f"{HEAD}qubit[3] q;\nbit[2] c;\n{statements}\n"


def test_qiskits_level_3_is_proved_at_full_width():
    circuit = random_circuit(40, 120, 0)
    circuit.ry(1, range(40))
    circuit.cx(range(39), range(1, 40))
    circuit.t(range(40))
    circuit.swap(0, 39)
    circuit.measure_all()
    mapped = by_qiskit(circuit, 7, 7)
    assert verdict(circuit, mapped).reason.startswith("Matching their gates")
    middle = next(k for k in range(len(mapped) // 2, len(mapped)) if mapped[k].name == "sx")
    del mapped.data[middle]
    assert not verdict(circuit, mapped)


def test_tkets_output_is_taken():
    from pytket import OpType, passes, qasm
    from pytket.architecture import Architecture

    circuit = random_circuit(5, 20, 1)
    circuit.measure_all()
    mapped = qasm.circuit_from_qasm_str(qasm2.dumps(circuit))
    passes.RemoveBarriers().apply(mapped)
    passes.DecomposeBoxes().apply(mapped)
    passes.RoutingPass(Architecture([(k, k + 1) for k in range(4)])).apply(mapped)
    passes.AutoRebase({OpType.CZ, OpType.Rz, OpType.SX}).apply(mapped)
    passes.RemoveRedundancies().apply(mapped)
    assert verdict(circuit, qasm.circuit_to_qasm_str(mapped))


@pytest.mark.parametrize("method", ["all", "gates", "state vector", "stabilizers"])
def test_verdicts_on_mutants_are_those_of_the_probabilities(method, monkeypatch):
    if method == "gates":
        monkeypatch.setattr(comparison, "gap_between", lambda *_: None)
    if method == "state vector":
        monkeypatch.setattr(comparison, "distance_bound", lambda *_: None)
        monkeypatch.setattr(distributions, "_WIDEST_KNOT", 1)
    names = [("h", "s", "x", "cx", "cz", "swap")] * (method == "stabilizers")
    seen = set()
    for seed in range(8):
        original, generator = random_circuit(5, 25, seed, *names), random.Random(seed)
        mutant, measured = original.copy(), generator.sample(range(5), generator.randint(1, 5))
        del mutant.data[generator.choice([generator.randrange(25), -1])]
        a, b = (Statevector(each).probabilities(measured) for each in (original, mutant))
        texts, places = [], generator.sample(range(7), 5)
        for circuit, on in (original, range(5)), (mutant, places):
            texts.append(QuantumCircuit(7, 5).compose(circuit, on))
            texts[-1].measure([on[k] for k in measured], range(len(measured)))
        outcome = verdict(*texts).outcome
        expected = "same" if abs(a - b).sum() < 1e-9 else "different"
        assert outcome == expected or (outcome, method) == ("undecided", "gates"), seed
        seen.add(outcome)
    assert len(seen) == 2


def test_a_wide_difference_has_a_witness():
    original = QuantumCircuit(60)
    original.ry(1, range(60))
    for first in 0, 1:
        original.cz(range(first, 59, 2), range(first + 1, 60, 2))
    original.rx(0.5, range(60))
    mutant = original.copy()
    mutant.rx(0.01, 31)
    found = verdict(*(each.measure_all(inplace=False) for each in (original, mutant)))
    assert found.outcome == "different"
    assert "the outcome meas[31]=" in found.reason


BELL = "h q[0]; cx q[0], q[1]; c[0] = measure q[0]; c[1] = measure q[1];"


@pytest.mark.parametrize(
    ("statements", "outcome"),
    [
        ("h q[2]; c[0] = measure q[2]; c[1] = measure q[2];", "same"),
        ("h q[2]; c[0] = measure q[2]; h q[2]; h q[2]; c[1] = measure q[2];", "same"),
        ("h q[2]; c[0] = measure q[2]; reset q[2]; c[1] = measure q[2];", "different"),
        ("h q[2]; measure q[2]; h q[2]; c[0] = measure q[2]; c[1] = measure q[2];", "same"),
        ("h q[2]; c[0] = measure q[2]; if (c[0]) x q[0]; c[1] = measure q[0];", "same"),
        ("h q[2]; c[0] = measure q[2]; if (!c[0]) x q[0]; c[1] = measure q[0];", "different"),
        ("h q[2]; c[0] = measure q[2];", "different"),
        (f"input float a; rz(a) q[0]; {BELL}", "same"),
        (f"input float a; rx(a) q[1]; {BELL}", "different"),
        (f"input float a; rx(floor(a)) q[1]; {BELL}", "undecided"),
        (f"input int n; if (n == 77) x q[1]; {BELL}", "undecided"),
        (f"ry(2e-5) q[0]; {BELL}", "undecided"),
        (f"ry(1e-3) q[0]; {BELL}", "different"),
    ],
)
def test_against_a_bell_pair(statements, outcome):
    assert verdict(program(BELL), program(statements)).outcome == outcome


def test_a_tolerance_allows_for_rounding():
    assert verdict(program(BELL), program(f"ry(1e-3) q[0]; {BELL}"), tolerance=1e-3)
    assert not verdict(program(BELL), program(f"ry(2e-3) q[0]; {BELL}"), tolerance=1e-3)


def test_bits_are_matched_by_name():
    measuring = "qubit[2] q; x q[0]; a = measure q[0]; b = measure q[1];"
    assert verdict(f"{HEAD}bit b; bit a; {measuring}", f"{HEAD}bit a; bit b; {measuring}")


def test_no_layout_is_inferred_without_measurements():
    found = verdict(program("h q[0];"), program("h q[1];"))
    assert (found.outcome, "measures nothing" in found.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("original", "other", "outcome"),
    [
        ("h q[0]; cx q[0], q[1];", "h q[1]; cx q[1], q[0];", "same"),
        ("ry(1) q[0]; cx q[0], q[1];", "ry(1) q[1]; cx q[1], q[0];", "same"),
        ("h q[0];", "h q[0]; z q[0];", "different"),
        ("h q[0];", "h q[0]; t q[0];", "different"),
        ("h q[0];", "h q[0]; x q[2];", "different"),
        (BELL, f"x q[0]; {BELL}", "undecided"),
        (BELL, f"x q[1]; {BELL}", "different"),
    ],
)
def test_states(original, other, outcome):
    assert verdict(program(original), program(other), preserve="state").outcome == outcome


def test_a_stronger_promise_than_the_headers_is_checked():
    text = program(f"cx q[2], q[0]; {BELL} h q[2]; rz(0.01) q[1];")
    mapped = qasmap.map_circuit(text, "line:3", preserve="counts", tolerance=0.01).qasm
    assert verdict(text, mapped, preserve=None)
    assert not verdict(text, mapped, preserve="state")
    assert verdict(text, mapped, preserve="unitary", tolerance=0).outcome == "different"
