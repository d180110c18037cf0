"""Chips that lack some control flow, or another feature."""

import random
from dataclasses import replace

import pytest

from qasmap import InputError, check_circuit, map_circuit, verify_circuit
from qasmap_devices import load_device
from tests.driver.interpreter import distribution
from tests.driver.programs import WIDTH, DynamicProgram
from tests.driver.test_dynamic import HEAD

PLAIN = replace(load_device("line:3"), name="plain", features=())
LOOP = (
    HEAD + "qubit[2] q;\nfor int i in [1:3] {\n  rz(0.1*i) q[0];\n  sx q[0];\n  cz q[0], q[1];\n}\n"
)


def test_a_loop_is_unrolled_only_for_a_chip_without_loops():
    assert "for int" in map_circuit(LOOP, "line:3", basis="native").qasm
    assert "for int" in map_circuit(LOOP, PLAIN).qasm
    (problem,) = check_circuit(LOOP, PLAIN, native=True)
    assert (problem.line, problem.code) == (4, "not-native")
    mapped = map_circuit(LOOP, PLAIN, basis="native").qasm
    assert check_circuit(mapped, PLAIN, native=True) == []
    assert verify_circuit(LOOP, mapped)
    assert not verify_circuit(LOOP.replace("1:3", "1:2"), mapped)


@pytest.mark.parametrize("basis", ["cz,rz,sx,x", "cx,rx,ry"])
def test_unrolled_programs_keep_their_distribution(basis):
    features = (
        "if",
        "while",
        "switch",
        "break",
        "continue",
        "mid_circuit_measurement",
        "reset",
        "delay",
    )
    device, unrolled = replace(load_device("ring:5"), name="chip", features=features), 0
    layer = " ".join(f"ry({qubit + 1}) q[{qubit}];" for qubit in range(WIDTH))
    for seed in range(6):
        body = DynamicProgram(random.Random(f"{basis}{seed}")).block(2, "q", [], ["c[0]"], [])
        text = (
            f"{HEAD}qubit[{WIDTH}] q;\nbit[2] c;\n{layer}\nfor int i in [0:1] {{\n{body}}}\n{layer}"
        )
        if "break" in text or "continue" in text:
            continue
        result = map_circuit(text, device, basis=basis, effort="fast")
        before = distribution(text, WIDTH, range(WIDTH))
        after = distribution(result.qasm, device.qubits, result.final_layout)
        assert max(abs(before[key] - after[key]) for key in {*before, *after}) < 1e-9, seed
        assert "for " not in result.qasm.split("figures:")[1], seed
        unrolled += 1
    assert unrolled


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("if (b) x $1;", "cannot run 'if'"),
        ("if (b) { x $1; }", "cannot run 'if'"),
        ("while (b) { x $1; }", "cannot run 'while'"),
        ("switch (n) { case 1 { x $1; } }", "cannot run 'switch'"),
        ("for int i in [0:n] { x $1; }", "only a loop over known values"),
        ("reset $1;", "cannot run 'reset'"),
        ("delay[5ns] $1;", "cannot run 'delay'"),
        ("b = measure $1;\nx $1;", "measures only at the end"),
    ],
)
def test_what_the_chip_lacks_is_reported_at_its_line(line, message):
    text = f"{HEAD}input int n;\nbit b;\nb = measure $0;\n{line}\n"
    with pytest.raises(InputError, match=f":6:1: .*{message}"):
        map_circuit(text, PLAIN, basis="native")
    (problem,) = check_circuit(text, PLAIN, native=True)
    assert (problem.line, problem.code, message in problem.message) == (6, "not-native", True)


def test_routing_leaves_final_measurements_at_the_end():
    for seed in range(30):
        rng = random.Random(seed)
        lines, left = ["qubit[5] q;", "bit[5] c;"], list(range(5))
        while len(left) > 1:
            lines += ["cx q[{}], q[{}];".format(*rng.sample(left, 2)) for _ in range(4)]
            done = left.pop(rng.randrange(len(left)))
            lines += [f"c[{done}] = measure q[{done}];", *["barrier q;"] * (rng.random() < 0.3)]
        device = replace(load_device("line:5"), name="plain", features=())
        mapped = map_circuit(HEAD + "\n".join(lines), device, basis="native", effort="fast").qasm
        assert check_circuit(mapped, device, native=True) == [], seed
