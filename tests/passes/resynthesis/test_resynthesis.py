"""Borrowed qubits, known states and unobserved gates, against an interpreter and by example."""

import re

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Operator

import qasmap
from qasmap.driver import resynthesis
from qasmap.passes.resynthesis import rewriting
from qasmap.synthesis import borrowing
from tests.passes.resynthesis.programs import HEAD, TOLERANCE, check, gap


def controlled(count, gate="x", width=None, after=""):
    operands = ", ".join(f"q[{qubit}]" for qubit in range(count + 1))
    return (
        f"{HEAD}qubit[{width or count + 1}] q;\nh q;\nctrl({count}) @ {gate} {operands};\n{after}"
    )


def mapped(text, device, **options):
    return qasmap.map_circuit(text, device, threads=1, **options)


def gates_in(result):
    return re.findall(r"^\s*(?:c\[\d\] = )?(\w+).*\$\d+;", result.qasm, re.MULTILINE)


def test_random_programs_keep_what_is_preserved():
    assert sum(map(check, range(40))) > 15


@pytest.mark.parametrize("count", [3, 7, 12])
@pytest.mark.parametrize(
    ("device", "preserve", "per_control", "fewer"),
    [
        ("grid:6x6", "state", 6, 5),
        ("grid:6x6", "unitary", 8, 8),
        ("heavy_hex_156", "state", 8, 9),
        ("heavy_hex_156", "unitary", 12, 16),
    ],
)
def test_the_chain_fits_a_lattice(count, device, preserve, per_control, fewer):
    result = mapped(controlled(count), device, preserve=preserve, basis="cz,rz,sx,x")
    assert result.two_qubit_gates <= per_control * count - fewer
    assert len(result.initial_layout) == len(result.final_layout) == count + 1


@pytest.mark.parametrize("preserve", ["unitary", "state"])
@pytest.mark.parametrize("spare", [1, 2, 3])
def test_a_few_ancillas_are_enough(spare, preserve):
    text = controlled(6)
    result = mapped(text, f"ring:{7 + spare}", preserve=preserve, effort="fast")
    assert result.two_qubit_gates - 3 * result.swaps - 3 * result.bridges <= 12 * 6
    assert gap(text, result.qasm, preserve) < TOLERANCE


@pytest.mark.parametrize(
    ("text", "device", "options"),
    [
        (controlled(6, width=8), "line:8", {}),
        (controlled(6, width=12).replace("h q;", "h q[3:6];\nh q[11];"), "line:8", {}),
        (controlled(6), "line:10", {"layout": [9, 8, 7, 6, 5, 4, 3]}),
        (
            re.sub(r"q\[(\d)\]", r"$\1", controlled(6)).replace("qubit[7] q;\nh q;", ""),
            "line:8",
            {},
        ),
    ],
    ids=["busy", "wider than the chip", "layout", "physical"],
)
def test_where_qubits_are_borrowed(text, device, options):
    result = mapped(text, device, effort="fast", **options)
    assert "steps:" in result.qasm
    assert result.initial_layout == options.get("layout", result.initial_layout)
    assert gap(text, result.qasm, "unitary") < TOLERANCE


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (controlled(6, width=8).replace("h q;", "h q;\nbit c = measure q[7];"), {}),
        (controlled(6, width=8, after="delay[1us] q[7];"), {}),
        (controlled(6), {"keep_order": True}),
    ],
    ids=["measured", "timed", "keep order"],
)
def test_where_qubits_are_not_borrowed(text, options):
    result = mapped(text, "line:8", effort="fast", **options)
    assert result.two_qubit_gates - 3 * result.swaps - 3 * result.bridges > 12 * 6


def test_borrowing_is_dropped_where_it_costs_more():
    text = controlled(3, "rz(1)")
    assert mapped(text, "grid:4x4", preserve="state").two_qubit_gates == 8


@pytest.mark.parametrize("export", [qasm2.dumps, qasm3.dumps])
@pytest.mark.parametrize("count", [3, 4, 6])
def test_the_bodies_that_qiskit_exports_are_recognized(export, count):
    circuit = QuantumCircuit(count + 1)
    circuit.h(range(count + 1))
    circuit.mcx(list(range(count)), count)
    circuit.mcp(0.3, list(range(count)), count)
    result = mapped(export(circuit), "grid:5x5", preserve="state", basis="cz,rz,sx,x")
    assert result.two_qubit_gates <= 12 * count


def test_transpile_borrows_the_backends_ancillas():
    circuit = QuantumCircuit(7)
    circuit.h(range(6))
    circuit.mcx(list(range(6)), 6)
    result = qasmap.transpile(circuit, "grid:3x3", basis="cz,rz,sx,x")
    assert result.count_ops()["cz"] < 100
    wide = QuantumCircuit(9).compose(circuit, range(7))
    assert Operator.from_circuit(result).equiv(Operator(wide))


def test_a_name_alone_is_not_trusted():
    gate = "gate mcx a, b, c, d, e, f, g { ctrl(5) @ x a, b, c, d, e, g; }\n"
    text = controlled(6).replace("ctrl(6) @ x", gate + "mcx")
    assert gap(text, mapped(text, "grid:3x3").qasm, "unitary") < TOLERANCE


@pytest.mark.parametrize(
    ("body", "preserve", "left"),
    [
        ("x q[0]; cx q[0], q[1]; ccx q[0], q[1], q[2]; t q[2];", "state", "x x x"),
        ("h q[0]; x q[1]; ccx q[0], q[1], q[2];", "state", "h x cx"),
        ("h q[0]; reset q[0]; cx q[0], q[1];", "state", "h reset"),
        ("h q[0]; t q[0]; h q[1]; c[0] = measure q[0];", "state", "h t h measure"),
        ("h q[0]; t q[0]; h q[1]; c[0] = measure q[0];", "counts", "h measure"),
        ("h q[0]; t q[0]; cx q[0], q[1]; c[0] = measure q[1];", "counts", "h cx measure"),
        ("h q[0]; t q[0]; h q[0]; s q[0];", "counts", "h t h"),
    ],
)
def test_what_is_left(body, preserve, left):
    result = mapped(f"{HEAD}qubit[3] q;\nbit[1] c;\n{body}\n", "ring:3", preserve=preserve)
    assert sorted(gates_in(result)) == sorted(left.split())
    assert f"preserve: {preserve}\n" in result.qasm


def test_a_wrong_body_is_withheld(monkeypatch):
    """The planted body ignores the first control."""
    right = borrowing.controlled_z

    def wrong(width, workspace, is_balanced):
        body = right(width - 1, workspace._replace(ancillas=1), is_balanced)
        return tuple(part._replace(qubits=tuple(k + 1 for k in part.qubits)) for part in body)

    monkeypatch.setattr(resynthesis, "is_right_replacement", lambda *_: True)
    monkeypatch.setattr(borrowing, "controlled_z", wrong)
    monkeypatch.setitem(rewriting._FEWEST_UNKNOWN, wrong, ())
    with pytest.raises(qasmap.VerificationError):
        mapped(controlled(6, "z"), "grid:3x3", effort="fast")
