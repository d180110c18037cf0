"""Valid structured programs are compiled right, and are never withheld."""

import math
import random
import re

import pytest
from qiskit import qasm3
from qiskit.quantum_info import Operator

from qasmap import (
    InputError,
    check_circuit,
    map_circuit,
    optimize_circuit,
    simulate_circuit,
    verify_circuit,
)
from qasmap_devices import Device

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
HEAD2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
BASIS = "cz,rz,sx,x"
DIRECTED = Device("directed", 3, ((0, 1), (2, 1)), directed=True)
NEXT = (
    "def next(mutable array[float, 1] a) -> float { a[0] += 0.5; return a[0]; }\n"
    "array[float, 1] k = {0.0};\n"
)


def body_of(text):
    return re.sub(r"//.*|\s+", "", text.rpartition("figures:")[2].partition("\n")[2])


@pytest.mark.parametrize("level", [1, 2])
def test_calls_with_effects_are_not_merged(level):
    text = HEAD + NEXT + "qubit q;\nrx(next(k)) q;\nrx(-next(k)) q;\n"
    assert optimize_circuit(text, level=level).qasm == text


def test_calls_without_effects_are_merged():
    text = HEAD + "def f(int n) -> float { return n; }\nqubit q;\nrx(f(1)) q;\nrx(-f(1)) q;\n"
    assert "rx" not in optimize_circuit(text).qasm


@pytest.mark.parametrize(
    ("statement", "calls"),
    [
        ("cp(f()) q[0], q[2];", "f"),
        ("rx(f()) q;", "f"),
        ("pow(g()) @ rz(f()) q[0];", "gf"),
        ("cu(g(), f(), g(), 0) q[0], q[1];", "gfg"),
        ("array[float, 2, 1] m; twice(q[0], m[int(f())]);", "f"),
        ("h q; float v = f() + noisy(q[0]);", "fg"),
        ("for int i in [0:1] { ctrl(2) @ rz(f()) q[i], q[1 - i], q[2]; }", "ff"),
    ],
)
def test_each_call_runs_once_and_in_order(statement, calls):
    text = HEAD + (
        "extern f() -> float;\nextern g() -> float;\n"
        "def twice(qubit a, readonly array[float, 1] v) { rx(v[0]) a; ry(v[0]) a; }\n"
        "def noisy(qubit a) -> float { x a; return g(); }\nqubit[3] q;\n"
    )
    mapped = map_circuit(text + statement, "line:3", basis=BASIS, optimize=1).qasm
    assert "".join(re.findall(r"\b([fg])\(\)", mapped.partition("return g(); }")[2])) == calls


def test_an_element_is_read_before_the_call_that_changes_it():
    text = HEAD + NEXT + "qubit[2] q;\ncu(k[0], next(k), k[0], 0) q[0], q[1];\n"
    mapped = map_circuit(text, "line:2", basis=BASIS).qasm
    assert re.findall(r"float \w+ = (.*);", mapped) == ["k[0]", "next(k)", "k[0]"]


def test_a_gate_cannot_have_effects():
    text = HEAD + "extern f() -> float;\ngate g a { rz(f()) a; }\nqubit q;\ng q;\n"
    with pytest.raises(InputError, match=r"4:15.*a gate's body calls it for its effect"):
        map_circuit(text, "line:2")


@pytest.mark.parametrize("exit_", ["end;", "stop();"])
@pytest.mark.parametrize("restores", [False, True])
def test_every_exit_finds_the_final_layout(exit_, restores):
    text = HEAD + (
        "def stop() { end; }\nqubit[3] q;\nbit c;\ncx q[0], q[2];\nc = measure q[1];\n"
        f"if (c) {{ cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[2]; {exit_} }}\n"
        f"cx q[0], q[1];\ncx q[1], q[2];\ncx q[0], q[2];\n{exit_}\n"
    )
    result = map_circuit(text, "line:3", layout=[0, 1, 2], keep_order=True, restore_layout=restores)
    assert result.qasm.rstrip().endswith("end;")
    assert result.final_layout == [0, 1, 2] or not restores
    places, saved = [0, 1, 2], None
    for line in result.qasm.partition("bit c;")[2].splitlines():
        if swap := re.search(r"swap \$(\d), \$(\d)", line):
            a, b = map(int, swap.groups())
            places = [{a: b, b: a}.get(each, each) for each in places]
        saved = places if "if (c)" in line else saved
        assert "end;" not in line or places == result.final_layout
        places = saved if line == "}" else places


@pytest.mark.parametrize(
    ("program", "written"),
    [
        (
            "const float v = 0.2; gate k a, b, d { crx(v) a, d; }"
            "for int v in [2:3] { k q[0], q[1], q[2]; }",
            "crx(0.2)",
        ),
        (
            "gate k(u) a, b, d { crx(u * tau) a, d; }"
            "for int tau in [2:3] { k(tau) q[0], q[1], q[2]; }",
            f"*{math.tau})",
        ),
        (
            "gate k(sin) a, b, d { crx(sin(sin)) a, d; } k(0.5) q[0], q[1], q[2];",
            "crx(sin(0.5))",
        ),
        ("for int t in [1:2] { rz(t) q[0]; ccx q[0], q[1], q[2]; }", "rz(t_1)"),
        (
            "def f() -> float { return 0.5; } def g(qubit a) { rx(f()) a; }"
            "for int f in [1:2] { g(q[0]); rz(f) q[0]; cx q[0], q[2]; }",
            "rz(f_2)",
        ),
        (
            "const uint[4] n = 5; def g(qubit a) { rx(~n) a; }"
            "for int n in [1:2] { g(q[0]); cx q[0], q[2]; }",
            "rx(~uint[4](5))",
        ),
    ],
)
def test_no_name_is_captured(program, written):
    text = HEAD + "qubit[3] q;\n" + program
    assert written in body_of(map_circuit(text, "line:3", layout=[0, 1, 2]).qasm)


def test_inlining_captures_no_constant():
    text = HEAD + (
        "const float theta = 1.1;\ngate k a { rx(theta) a; }\n"
        "gate g(theta) a { k a; ry(theta) a; }\nqubit q;\ng(0.3) q;\n"
    )
    assert optimize_circuit(text, passes="inline").qasm.endswith("rx(1.1) q;\nry(0.3) q;\n")


@pytest.mark.parametrize("angle", [1.0, 4.0])
def test_a_power_in_a_definition_takes_the_principal_branch(angle):
    text = (
        HEAD
        + f"gate g(u) a, b {{ ctrl @ pow(0.5) @ p(u) a, b; }}\nqubit[2] q;\ng({angle}) q[0], q[1];"
    )
    mapped = map_circuit(text, "line:2", basis=BASIS, layout=[0, 1]).qasm
    expected = qasm3.loads(
        HEAD + f"qubit[2] q; cp({math.remainder(angle, math.tau) / 2}) q[0], q[1];"
    )
    assert Operator(qasm3.loads(mapped)).equiv(Operator(expected))


@pytest.mark.parametrize("seed", range(4))
def test_many_conditioned_gates_on_a_directed_chip(seed):
    generator = random.Random(seed)
    text = HEAD2 + (
        "gate g a,b { h a; h b; cx a,b; h a; h b; }\ngate k a,b { h b; cx a,b; h b; }\n"
        "gate zz(u) a,b { cx a,b; rz(u) b; cx a,b; }\nqreg q[3];\ncreg c[1];\n"
    )
    for _ in range(20):
        text += "h q[2];\nmeasure q[2] -> c[0];\n"
        for gate in generator.choices(["g", "k", "zz(0.3)", "cz", "cu1(0.2)", "cx", "swap"], k=3):
            text += "if(c==1) {} q[{}],q[{}];\n".format(gate, *generator.sample(range(3), 2))
    assert verify_circuit(text, map_circuit(text, DIRECTED).qasm)


@pytest.mark.parametrize("digits", [6, 10, 12, 13, 14])
@pytest.mark.parametrize("loop", ["{}", "bit c;\nwhile (!c) {{\n{}c = measure q[0];\n}}\n"])
def test_rounded_angles(digits, loop):
    generator = random.Random(digits)
    lines = ""
    for _ in range(1500 if loop == "{}" else 300):
        angle = generator.choice([math.pi, math.pi / 2, math.pi / 4]) * generator.choice([1, -1])
        lines += f"r{generator.choice('xyzz')}({angle:.{digits}g}) q[{generator.randrange(5)}];\n"
        if generator.random() < 0.5:
            lines += "cx q[{}], q[{}];\n".format(*generator.sample(range(5), 2))
    text = HEAD + "qubit[5] q;\n" + loop.format(lines)
    mapped = map_circuit(text, "line:5", basis=BASIS, effort="fast").qasm
    assert verify_circuit(text, mapped)


def test_rounding_that_adds_up_is_a_limit():
    text = HEAD + "qubit q;\nh q;\nfor int i in [1:10 ** 15] { rz(1e-14) q; }\n"
    with pytest.raises(InputError, match=r":5:1: .*over all trips of its loops"):
        map_circuit(text, "line:2", basis=BASIS)


def test_only_qubits_in_use_need_a_place():
    text = HEAD2 + "qreg q[9];\ncreg c[1];\ncx q[1],q[8];\nbarrier q;\nbarrier q[7];\nreset q[8];\n"
    result = map_circuit(text, "line:3")
    assert "qreg q[3];" in result.qasm and verify_circuit(text, result.qasm)
    assert [qubit for qubit, place in enumerate(result.initial_layout) if place is not None] == [
        0,
        1,
        8,
    ]
    assert not verify_circuit(text + "x q[5];", result.qasm)
    assert [each.message for each in check_circuit(text, "line:3")] == [
        "q[8] is past the last qubit of line:3"
    ] * 2
    with pytest.raises(InputError, match="uses 4 qubits, but line:3 has only 3"):
        map_circuit(text + "x q[2];\nx q[3];", "line:3")


def test_too_many_powers_in_one_gate_are_refused():
    text = HEAD + "gate g0(u) a { pow(0.5) @ p(u) a; }\n"
    text += "".join(f"gate g{n + 1}(u) a {{ g{n}(2 * u) a; g{n}(u + 1) a; }}\n" for n in range(30))
    (problem,) = check_circuit(text + "qubit q;\ng30(4.0) q;")
    assert "at most 4,096 powers" in problem.message


@pytest.mark.parametrize("given", ["float[64]", "float", "int[8]", "uint"])
@pytest.mark.parametrize("taken", ["float", "float[32]", "int"])
def test_an_inlined_constant_reaches_an_extern_of_another_type(given, taken):
    text = HEAD + f"extern e({taken});\ndef f(qubit a, {given} v) {{ e(v); h a; }}\n"
    text += "qubit[3] q;\nf(q[0], 2);\ncx q[0], q[2];\n"
    assert "e(" in map_circuit(text, "line:3").qasm.rpartition("def f")[2].partition("}")[2]


@pytest.mark.parametrize(
    "block",
    [
        "for int c in [0:1] { k[0] = measure q[1]; }",
        "{ float c = 0.5; k = measure q[1]; rz(c) q[0]; }",
        "{ const int c = 1; k[0] = measure q[c]; }",
        "{ let c = d; k = measure q[1]; c[0] = measure q[0]; }",
    ],
)
def test_a_local_does_not_capture_the_register_behind_an_alias(block):
    text = f"{HEAD}qubit[3] q;\nbit[2] c;\nbit[2] d;\nlet k = c[1:1];\nx q[1];\n"
    text += f"cz q[0], q[2];\n{block}\n"
    mapped = map_circuit(text, "line:3", layout=[0, 1, 2]).qasm
    assert simulate_circuit(mapped, shots=1).counts == simulate_circuit(text, shots=1).counts


@pytest.mark.parametrize(
    "call", ["ctrl @ pow(0.5) @ gphase(4) q[0];", "ctrl @ g(4) q[0], q[1];", "ctrl @ k q[0], q[1];"]
)
def test_a_root_of_a_global_phase_takes_the_principal_branch(call):
    text = HEAD + "gate g(t) a { pow(0.5) @ gphase(t); }\ngate k a { g(4) a; }\nqubit[2] q;\n"
    mapped = map_circuit(text + call, "line:2", basis=BASIS, layout=[0, 1]).qasm
    expected = qasm3.loads(f"{HEAD}qubit[2] q; p({2 - math.pi}) q[0];")
    # Qiskit cannot read the definitions, which the mapped file no longer calls.
    found = qasm3.loads(re.sub(r"(?m)^gate .*", "", mapped) + "id $1;")
    assert Operator(found).equiv(Operator(expected))


@pytest.mark.parametrize("of", ["float[64]", "float[32]", "int[8]", "complex[float[64]]"])
def test_a_constant_of_any_width_is_written_into_arithmetic(of):
    text = HEAD + f"def f(qubit a, {of} k, mutable array[{of}, 1] v) {{ v[0] += k; h a; }}\n"
    text += f"array[{of}, 1] sum = {{0}};\nqubit[3] q;\nf(q[0], 1, sum);\ncx q[0], q[2];\n"
    text += f"for {of} k in {{1, 2}} {{ sum[0] *= k; cx q[0], q[int(real(k))]; }}\n"
    assert verify_circuit(text, map_circuit(text, "line:3").qasm).outcome == "same"


@pytest.mark.parametrize("exponent", [0, 2, -11])
def test_a_power_of_a_global_phase_may_turn_out_whole(exponent):
    text = HEAD + "gate g(k) a { pow(k) @ pow(2) @ gphase(0.3); }\nqubit[2] q;\n"
    text += f"ctrl @ g({exponent}) q[0], q[1];"
    mapped = map_circuit(text, "line:2", basis=BASIS, layout=[0, 1]).qasm
    found = qasm3.loads(re.sub(r"(?m)^gate .*", "", mapped) + "id $1;")
    assert Operator(found).equiv(qasm3.loads(f"{HEAD}qubit[2] q; p({0.6 * exponent}) q[0];"))


@pytest.mark.parametrize(
    "basis", ["cx,rz,ry", BASIS, "prx,cz", "gpi,gpi2,zz", "prx,xx", "phased_xz,cz", "rzz,rz,rx"]
)
@pytest.mark.parametrize("gate", ["rx(w) q[0]", "U(w, 4.0, 0.4) q[1]", "crx(w) q[0], q[1]"])
def test_a_conditioned_gate_with_an_unknown_angle_is_translated(basis, gate):
    text = f"{HEAD}qubit[2] q;\nbit c;\ninput float w;\nh q;\nc = measure q[1];\nif (c) {gate};\n"
    mapped = map_circuit(text, "line:2", basis=basis).qasm
    assert verify_circuit(text, mapped).outcome == "same"
    assert verify_circuit(text.replace("if (c)", "if (!c)"), mapped).outcome != "same"


def test_many_conditioned_rotations_by_unknowns_are_translated():
    text = f"{HEAD}qubit[2] q;\nbit[16] c;\ninput float w;\n"
    text += "".join(f"h q[0]; c[{n}] = measure q[0]; if (c[{n}]) rx(w) q[1];\n" for n in range(16))
    assert map_circuit(text, "line:2", basis=BASIS).qasm.count("if (") == 16


def test_optimizing_leaves_a_block_whose_local_hides_the_register():
    block = "for int q in [0:1] { g(q * 0.4) a[0], a[1]; }\n"
    text = f"{HEAD}gate g(t) a, b {{ cx b, a; }}\nqubit[2] q;\nlet a = q;\n{block}g(1) q[0], q[1];"
    result = optimize_circuit(text, passes="inline").qasm
    assert block in result and result.endswith("cx q[1], q[0];")
