import itertools
import random
import re
from unittest.mock import patch

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Clifford

import qasmap
from qasmap.circuit import Role
from qasmap.driver import candidates, presets
from qasmap.synthesis.pauli_networks.blocks import cut_after_cliffords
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
    assert sum(map(check_structured, range(2))) >= 1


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


def map_by_windows(text, device, **options):
    with (
        patch.dict(candidates.NETWORKS, clear=True),
        patch.dict(candidates.REWRITERS, clear=True),
        patch.object(presets, "anneal_windows", return_value=None),
    ):
        return qasmap.map_circuit(text, device, optimize=3, **options)


def check_windows(seed):
    """Whether windows save gates in a structured program with long runs in its blocks."""
    text, device, options = case_of(seed)
    runs = (random_gates(4, 120, seed=each) for each in itertools.count(seed))
    text = re.sub(
        r"(?m)^(?=(bit\[2\] c|barrier).*;$)|(?<=\) \{ )(?=\w+ q)", lambda _: next(runs), text
    )
    result = map_by_windows(text, device, **options)
    assert gap(text, result.qasm, "unitary") < TOLERANCE, seed
    return result.two_qubit_gates < qasmap.map_circuit(text, device, **options).two_qubit_gates - 20


def test_windows_keep_the_meaning_of_structured_programs():
    assert all(map(check_windows, range(2)))


def test_a_window_ends_at_a_barrier_and_keeps_the_route_round_it():
    toffolis = "ccx q[0], q[4], q[7];\nccx q[6], q[1], q[5];\n"
    body = toffolis + random_gates(4, 200) + "barrier q;\n" + random_gates(4, 200, seed=1)
    result = map_by_windows(program(8, body + toffolis), "line:8", effort="fast")
    assert result.two_qubit_gates < 120
    assert all(part.count("\ncx ") > 5 for part in result.qasm.split("barrier"))


@pytest.mark.parametrize(
    ("cx", "lengths"),
    [
        ([39, -1, -1, -1, 40], [5]),
        ([40, -1, -1, 40], [4]),
        ([-1, 20, 20, -1, -1, -1, 40], [3, 4]),
        ([40, -1, 40, -1, 3], [3, 2]),
    ],
)
def test_a_block_ends_after_a_long_run_unless_another_follows_soon(cx, lengths):
    assert [*map(len, cut_after_cliffords([*range(len(cx))], cx, 3))] == lengths


def test_windows_get_no_marked_bridge_to_cut():
    legs = []

    def note_legs(routed, *_):
        legs.extend(each for each in routed if each.instruction.role is Role.BRIDGE)

    text = program(3, "cx q[0], q[2]; h q; cx q[0], q[1]; h q; cx q[1], q[2];")
    options = {"layout": range(3), "restore_layout": True}
    assert qasmap.map_circuit(text, "line:3", **options).bridges == 1
    with (
        patch.object(presets, "shorten_clifford_windows", side_effect=note_legs) as cliffords,
        patch.object(presets, "anneal_windows", side_effect=note_legs) as annealing,
    ):
        qasmap.map_circuit(text, "line:3", optimize=3, **options)
    assert cliffords.called and annealing.called and not legs
