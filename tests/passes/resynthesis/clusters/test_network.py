from itertools import combinations

import pytest

import qasmap
from tests.campaign.structured.trial import TOLERANCE
from tests.driver.candidates import map_by
from tests.passes.resynthesis.clusters.programs import check
from tests.passes.resynthesis.pauli_programs import gadget
from tests.passes.resynthesis.programs import HEAD, gap


def program(width, lines):
    return f"{HEAD}input float a;\nqubit[{width}] q;\n" + "\n".join(lines) + "\n"


def clauses(width, angle="0.3"):
    """Every parity of each three qubits in a row."""
    triples = [range(first, first + 3) for first in range(width - 2)]
    terms = {each: None for qubits in triples for k in (2, 3) for each in combinations(qubits, k)}
    return [gadget(dict.fromkeys(each, "Z"), angle) for each in terms]


def test_an_interpreter_finds_the_same_program():
    assert all(map(check, range(14)))


@pytest.mark.parametrize("angle", ["0.3", "a"])
def test_clauses_along_a_line_run_side_by_side(angle):
    text = program(14, clauses(14, angle))
    mapped = map_by("clusters", text, "line:14", basis="cz,rz,sx,x")
    result = qasmap.map_circuit(mapped, "line:14")
    assert result.two_qubit_gates <= 8 * 12 and result.two_qubit_depth <= 8 * 4


def test_a_swap_merges_with_the_rotation_before_it():
    lines = [gadget(dict.fromkeys(pair, "Z"), "a") for pair in combinations(range(3), 2)]
    assert map_by("clusters", program(3, lines), "line:3").count("\ncx ") == 7


@pytest.mark.parametrize("mixer", ["rx(a) q;", "rx(a) q; barrier q;"])
def test_a_repeated_layer_costs_the_same_each_time(mixer):
    terms = [*combinations(range(5), 2), (0, 2, 4)]
    step = [*(gadget(dict.fromkeys(each, "Z"), "a") for each in terms), mixer]
    once, often = (map_by("clusters", program(5, step * count), "line:5") for count in (1, 6))

    def cx_count(text):
        return text.count("\ncx ") + 3 * text.count("\nswap ")

    assert cx_count(often) <= 6 * (cx_count(once) + 1)
    assert gap(program(5, step * 6), often, "unitary") < TOLERANCE


def test_a_layout_that_parts_a_cluster_is_refused():
    text = program(3, [gadget({0: "Z", k: "Z"}, "a") for k in (1, 2)])
    with pytest.raises(qasmap.InputError, match="no working couplers"):
        qasmap.map_circuit(text, "line:4:exclude=2-3", layout=[0, 1, 3], optimize=3)


def test_more_qubits_than_work_are_refused():
    text = program(4, [gadget({0: "Z", 2: "X"}, "a"), "h q;"])
    with pytest.raises(qasmap.InputError, match="only 3 of"):
        qasmap.map_circuit(text, "ring:4:exclude=2", optimize=3)


def test_no_gate_crosses_a_barrier():
    term = gadget(dict.fromkeys(range(3), "Z"), "a")
    mapped = map_by("clusters", program(3, [term, "barrier q;", term]), "line:3")
    assert [side.count("\ncx ") for side in mapped.split("\nbarrier")] == [4, 4]


@pytest.mark.parametrize(
    "other", [gadget(dict.fromkeys(range(8), "X"), "a"), "cx q[0], q[1];"], ids=["wide", "Clifford"]
)
def test_it_steps_aside_for_other_circuits(other):
    assert map_by("clusters", program(8, [*clauses(8), other]), "line:8") is None


@pytest.mark.parametrize("mutation", [("(0.3)", "(-0.3)"), ("\ncx", "\ncz")])
def test_a_mutated_network_is_refused(mutation):
    text = program(6, clauses(6))
    mapped = map_by("clusters", text, "line:6")
    assert qasmap.verify_circuit(text, mapped).outcome == "same"
    assert qasmap.verify_circuit(text, mapped.replace(*mutation, 1)).outcome == "different"
