"""The verifier on what the mapper really writes, and on that text with a line spoiled."""

import random
import re
from dataclasses import replace

import pytest

from qasmap import map_circuit, verify_circuit
from qasmap.circuit.gates import EXTENSIONS, LIBRARIES
from qasmap_devices import load_device

HEAD = """OPENQASM 2.0;
include "qelib1.inc";
gate zz(t) a, b { cx a, b; rz(t / 3) b; cx a, b; }
gate mix(t, u) a, b, c { cz a, b; cp(-t * u) c, a; zz(sin(t) + u) b, c; swap a, c; }
opaque box(t) a, b;
creg c[2];
creg d[1];
"""
CALLS = [
    *(
        (gate.name, len(gate.parameters), len(gate.qubits))
        for table in (LIBRARIES, EXTENSIONS)
        for gate in table["qelib1.inc"]
    ),
    *[("cx", 0, 2)] * 15,
    *[("zz", 1, 2), ("mix", 2, 3), ("box", 1, 2), ("reset", 0, 1)] * 2,
]


def any_program(dice, length):
    lines = ["qreg q[5];"]
    for _ in range(length):
        name, parameters, width = dice.choice(CALLS)
        angles = ", ".join(dice.choices(["pi", "pi/2", "-pi/4", "0.3", "1e-3", "2"], k=parameters))
        qubits = ", ".join(f"q[{qubit}]" for qubit in dice.sample(range(5), width))
        line = f"{name}({angles}) {qubits};" if angles else f"{name} {qubits};"
        if dice.random() < 0.2:
            line = f"measure q[{dice.randrange(5)}] -> {dice.choice(['c[0]', 'c[1]', 'd[0]'])};"
        lines.append(dice.choice(["", "", "if (c == 2) ", "if (d == 1) "]) + line)
    return HEAD + "\n".join(lines) + "\n"


@pytest.mark.parametrize("directed", [False, True])
def test_the_mapping_of_any_program_is_proved(directed):
    device = replace(load_device("line:6"), name="chip", directed=directed)
    for seed in range(10):
        text = any_program(random.Random(seed), 80)
        assert verify_circuit(text, map_circuit(text, device, effort="fast").qasm), seed


@pytest.fixture(scope="module", params=[(6, "line:7"), (60, "grid:8x8")], ids=["narrow", "wide"])
def texts(request):
    width, device = request.param
    dice, lines = random.Random(0), [f"qreg q[{width}];", f"creg c[{width}];"]
    for _ in range(300):
        a, b = dice.sample(range(width), 2)
        lines += [f"cx q[{a}], q[{b}];", f"ry({dice.random():.3f}) q[{b}];"]
    text = "\n".join(['OPENQASM 2.0;\ninclude "qelib1.inc";', *lines, "measure q -> c;\n"])
    return text, map_circuit(text, device, effort="fast").qasm


@pytest.mark.parametrize(
    ("pattern", "spoiled"),
    [
        pytest.param(r"^swap .*", "", id="drop a swap"),
        pytest.param(r"^cx (q\[\d+\]), *(q\[\d+\])", r"cx \2, \1", id="flip a CX"),
        pytest.param(r"^ry\(", "ry(pi/2^20+", id="change an angle"),
        pytest.param(r"^ry.*", "", id="drop a gate"),
        pytest.param(r"^measure.*", "", id="drop a measurement"),
        pytest.param(
            r"^(measure \S+) -> (\S+);(.*\n)(measure \S+) -> (\S+);",
            r"\1 -> \5;\3\4 -> \2;",
            id="exchange two bits",
        ),
        pytest.param(
            r"^(ry\S* (q\[\d+\]);.*\n)((?:(?!.*\2).*\n)*)(measure \2.*\n)",
            r"\4\1\3",
            id="move a measurement",
        ),
        pytest.param(r"(final: +\S+=)(\d+)( \S+=)(\d+)", r"\1\4\3\2", id="wrong layout"),
    ],
)
def test_a_spoiled_mapping_is_different(texts, pattern, spoiled):
    original, mapped = texts
    places = list(re.finditer(pattern, mapped, re.MULTILINE))
    for found in places[0], places[len(places) // 2], places[-1]:
        text = mapped[: found.start()] + found.expand(spoiled) + mapped[found.end() :]
        assert verify_circuit(original, text).outcome == "different"
