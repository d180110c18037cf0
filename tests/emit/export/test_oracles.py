"""Oracles against their truth tables, and Verilog that is wrong or up to no good."""

import os
import random
from functools import reduce
from importlib.util import find_spec
from operator import xor

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Statevector

import qasmap
from qasmap.synthesis.oracles import synthesize_oracle, yosys
from qasmap.synthesis.oracles.network import ONE, Network
from qasmap.synthesis.oracles.reversible import oracle_of

needs_yosys = pytest.mark.skipif(
    not (find_spec("yowasp_yosys") and "QASMAP_TARGETS_PYTHON" in os.environ),
    reason="run by 'make test-exports'",
)


def program(folder, verilog, width, name="f.v"):
    (folder / name).write_text(verilog)
    formals, qubits = (", ".join(form.format(k) for k in range(width)) for form in ("a{}", "q[{}]"))
    head = f'OPENQASM 2.0;\ninclude "qelib1.inc";\noracle f {formals} {{ "{name}" }}\n'
    return f"{head}qreg q[{width}];\nf {qubits};\n"


def assert_computes(circuit, inputs, outputs, function):
    """On a random state, so that phases and dirty ancillas show."""
    size = 2 ** (inputs + outputs)
    before, after = np.zeros((2, 2**circuit.num_qubits), complex)
    before[:size] = np.random.default_rng(1).normal(size=size)
    for index in range(size):
        after[index ^ function(index % 2**inputs) % 2**outputs << inputs] = before[index]
    assert np.allclose(Statevector(before).evolve(circuit).data, after)


@pytest.mark.parametrize("seed", range(30))
def test_any_network_is_made_reversible(seed):
    dice, network = random.Random(seed), Network(3)
    tables = {ONE: 0xFF, 2: 0xAA, 4: 0xCC, 8: 0xF0}

    def parity():
        chosen = dice.sample(list(tables), dice.randint(1, 3))
        return reduce(xor, chosen), reduce(xor, map(tables.get, chosen))

    for _ in range(6):
        (left, first), (right, second) = parity(), parity()
        tables[network.both(left, right)] = first & second
    network.outputs, columns = zip(parity(), parity(), strict=True)
    oracle = oracle_of(network)
    circuit = QuantumCircuit(5 + oracle.ancillas)
    for each in oracle.body:
        getattr(circuit, each.gate.name)(*each.qubits)
    assert_computes(circuit, 3, 2, lambda x: (columns[0] >> x & 1) + 2 * (columns[1] >> x & 1))


LOGIC = {
    "mux": (
        "module top(s, x, y, o); input s, x, y; output o; wire p, r;"
        "assign p = ~s & x; assign r = s & y; assign o = p | r; endmodule",
        *(3, 1, lambda x: x >> 1 + (x & 1)),
    ),
    "adder": (
        "module add(input [1:0] a, b, output [2:0] s); assign s = a + b; endmodule\r\n"
        "module top(output [2:0] s, input [1:0] a, b, output k); add u(a, b, s); assign k = 1;"
        "endmodule",
        *(4, 4, lambda x: x % 4 + x // 4 + 8),
    ),
    "table": (
        "module top(input [2:0] a, output reg [2:0] y); always @* case (a)"
        + "".join(f"{x}: y = {(x * x * 3 + x // 3 + 5) % 8};" for x in range(8))
        + "endcase endmodule",
        *(3, 3, lambda x: x * x * 3 + x // 3 + 5),
    ),
    "compare": (
        "module top(input [1:0] a, b, output l, e, n); assign l = a < b, e = a == b, n = ~|a;"
        "endmodule",
        *(4, 3, lambda x: (x % 4 < x // 4) + 2 * (x % 4 == x // 4) + 4 * (x % 4 == 0)),
    ),
}


@needs_yosys
@pytest.mark.parametrize("name", LOGIC)
def test_an_oracle_has_its_truth_table(tmp_path, name):
    verilog, inputs, outputs, function = LOGIC[name]
    text, path = program(tmp_path, verilog, inputs + outputs), tmp_path / "a.qasm"
    circuit = qasm2.loads(qasmap.export_circuit(text, "qasm2", path=path))
    assert_computes(circuit, inputs, outputs, function)

    inlined = qasmap.optimize_circuit(text, path=path, passes="inline").qasm
    assert_computes(qasm2.loads(inlined), inputs, outputs, function)

    runs = synthesize_oracle.cache_info().misses
    mapped = qasmap.map_circuit(text, "grid:5x5", path=path, effort="fast").qasm
    assert qasmap.verify_circuit(text, mapped, original_path=path)
    assert set(qasm2.loads(mapped).count_ops()) <= {"h", "x", "t", "tdg", "cx", "swap"}
    assert synthesize_oracle.cache_info().misses == runs
    assert list(tmp_path.iterdir()) == [tmp_path / "f.v"]


def error_of(folder, verilog, name="f.v"):
    (found,) = qasmap.check_circuit(program(folder, verilog, 2, name), path=folder / "a.qasm")
    assert found.line == 3
    return found.message


@needs_yosys
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("\nassign y = a &;", "f.v:2: syntax error"),
        ("assign y = a & typo;", "typo"),
        ("", "no driver"),
        ("reg r; always @(posedge a) r <= ~r; assign y = r;", "combinational"),
        ("assign y = a; endmodule module top(input a, b, output y); m u(a & b, y);", "3 qubits"),
    ],
)
def test_errors_in_the_verilog_stand_at_the_declaration(tmp_path, body, cause):
    assert cause in error_of(tmp_path, f"module m(input a, output y); {body} endmodule")


@needs_yosys
def test_the_verilog_reads_no_other_file(tmp_path):
    (other := tmp_path / "other.v").write_text("module m(input a, output y); assign y=a; endmodule")
    assert "open include file" in error_of(tmp_path, f'`include "{other}"\n')


@needs_yosys
def test_endless_verilog_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(yosys, "MAX_ORACLE_SECONDS", 1)
    endless = "module m(input a, output reg y); integer i; always @* for (i=0; 1; i=i) y=a;"
    assert "took more than" in error_of(tmp_path, endless + "endmodule")


def test_only_verilog_is_read(tmp_path):
    (tmp_path / "f.v").symlink_to(tmp_path / "notes.txt")
    assert "must be Verilog" in error_of(tmp_path, "private")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(yosys, "find_spec", lambda name: None)
    assert "pip install 'yowasp-yosys" in error_of(tmp_path, "// not seen before")
