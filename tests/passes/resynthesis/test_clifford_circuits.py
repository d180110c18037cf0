import random
import re

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Clifford

import qasmap
from tests.campaign.structured.trial import TOLERANCE
from tests.passes.resynthesis.pauli_programs import case_of, map_by_networks
from tests.passes.resynthesis.programs import gap

NAMES = ["h", "s", "x", "cx", "cy", "cz"]


def random_gates(width, count, names=NAMES, seed=0):
    rng, lines = random.Random(seed), []
    for name in rng.choices(names, k=count):
        qubits = rng.sample(range(width), 1 + name.startswith("c"))
        lines.append(f"{name} {', '.join(f'q[{qubit}]' for qubit in qubits)};\n")
    return "".join(lines)


def program(width, body):
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\n{body}'


def check_structured(seed):
    """Whether a program of rotations became networks, once its gates were made Cliffords."""
    text, device, options = case_of(seed)
    text = re.sub(r"\b(t|(rz|ry|U)\([^;]*\)) (?=q\[|r;)", "sx ", text)
    text = re.sub(r"crx\(b\)|ccx q\[\d\],", "cz", text)
    result, placed = map_by_networks(text, device, **options)
    assert gap(text, result.qasm, "unitary") < TOLERANCE, seed
    return placed is not None and result.swaps == 0


def test_structured_programs_keep_their_meaning():
    assert sum(map(check_structured, range(3))) >= 1


@pytest.mark.parametrize("names", [NAMES, ["cx"]])
def test_a_long_circuit_takes_fewer_cx_than_the_square_of_its_width(names):
    text = program(8, random_gates(8, 300, names))
    options = {"layout": range(8), "restore_layout": True, "effort": "fast"}
    result, _ = map_by_networks(text, "grid:2x4", **options)
    assert result.two_qubit_gates < 64
    assert Clifford(qasm2.loads(result.qasm)) == Clifford(qasm2.loads(text))


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [(r"cx (\S+), (\S+);", r"cx \2, \1;"), (r"\ns (\S+);", r"\nsdg \1;"), (r"\nh \S+;", "")],
)
def test_a_changed_result_is_refused(pattern, replacement):
    text = program(4, random_gates(4, 100))
    result, _ = map_by_networks(text, "line:4", effort="fast")
    changed = re.sub(pattern, replacement, result.qasm, count=1)
    assert result.swaps == 0 and changed != result.qasm
    assert qasmap.verify_circuit(text, changed).outcome == "different"
