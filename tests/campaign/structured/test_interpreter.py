"""The interpreter reads programs as the language says, and tells apart those that differ."""

import ast
import random
from pathlib import Path

import pytest

from tests.campaign import programs
from tests.campaign.machine import Experiment
from tests.campaign.openqasm import read
from tests.campaign.structured.behaviour import Subject, World, are_identical, by_names, distance
from tests.campaign.structured.interpreter import Run
from tests.campaign.structured.parser import InvalidError, Program

HEAD = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit[2] c; extern e(int) -> float;'
NEXT = "array[float[64], 1] m = {0.0}; def f(mutable array[float[64], 1] a) -> float"
NEXT += "{ a[0] += 0.5; return a[0]; }"
# A program, what it means, and what a careless reader might take it to mean.
MEANINGS = {
    "a gate sees the constant, not the caller's name": (
        "const float v = 0.2; gate g a { rx(v) a; } for int v in [2:2] g q[0];",
        "rx(0.2) q[0];",
        "rx(2) q[0];",
    ),
    "a local ends with its block": (
        "const int n = 1; { int n = 2; x q[n]; } h q[n];",
        "x q[2]; h q[1];",
        "x q[2]; h q[2];",
    ),
    "integers divide towards zero": ("rx(-3 / 2) q[0];", "rx(-1) q[0];", "rx(-2) q[0];"),
    "integers wrap when stored": ("{ int[2] n = 3; rx(n) q[0]; }", "rx(-1) q[0];", "rx(3) q[0];"),
    "a power binds before a sign": ("rx(-2 ** 2) q[0];", "rx(-4) q[0];", "rx(4) q[0];"),
    "an array is passed by reference": (
        f"{NEXT} rx(f(m)) q[0]; ry(f(m)) q[0];",
        f"{NEXT} m[0] = 1; rx(0.5) q[0]; ry(1) q[0];",
        f"{NEXT} rx(0.5) q[0]; ry(1) q[0];",
    ),
    "a call in a broadcast runs once": (
        "rx(e(1)) q[0:1];",
        "{ float a = e(1); rx(a) q[0]; rx(a) q[1]; }",
        "rx(e(1)) q[0]; rx(e(1)) q[1];",
    ),
    "calls have an order": ("e(1) + e(2);", "e(1); e(2);", "e(2); e(1);"),
    "|| stops early": ("if (true || e(1) > 0) x q[0];", "x q[0];", "e(1); x q[0];"),
    "an alias shares its bits": (
        "let b = c[{1, 0}]; b[0] = measure q[0];",
        "c[1] = measure q[0];",
        "c[0] = measure q[0];",
    ),
    "a slice may run backwards": ("let a = q[2:-1:1]; x a[1];", "x q[1];", "x q[2];"),
    "continue and break": (
        "for int k in [0:2] { if (k == 0) continue; x q[k]; break; }",
        "x q[1];",
        "x q[1]; x q[2];",
    ),
    "return leaves its loops": (
        "def f(qubit a) { while (true) { h a; return; } } f(q[1]); x q[1];",
        "h q[1]; x q[1];",
        "h q[1];",
    ),
    "end leaves its subroutine too": ("def f() { end; } x q[0]; f(); x q[1];", "x q[0];", ""),
    "a case does not fall through": (
        "switch (2) { case 1, 2 { x q[0]; } default { x q[1]; } }",
        "x q[0];",
        "x q[0]; x q[1];",
    ),
    "a root is the principal one": (
        "pow(0.5) @ p(4.0) q[0];",
        "p(2 - pi) q[0];",
        "p(2) q[0];",
    ),
    "a control shows a global phase": (
        "gate g a { gphase(0.5); } ctrl @ g q[0], q[1];",
        "p(0.5) q[0];",
        "",
    ),
    "a delay has its qubits": ("delay[0.1us] q[0];", "delay[100ns] q[0];", "delay[100ns] q[1];"),
}


def subject(text):
    return Subject(Program(HEAD + text))


@pytest.mark.parametrize("rule", MEANINGS)
def test_meaning(rule):
    program, right, wrong = map(subject, MEANINGS[rule])
    assert are_identical(program, right, World(0, 0))
    assert not are_identical(program, wrong, World(0, 0))
    assert distance(program, wrong, World(0, 0), by_names({"c", "m"})) > 1e-3


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("if (false) g q[0]; gate g a { }", "g is not defined yet"),
        ("{ int n = 1; } rx(n) q[0];", "n is not defined yet"),
        ("int c = 1;", "c cannot be declared again"),
        ("for int h in [0:1] h q[0];", "expected ;"),
        ('include "absent.inc";', "no file absent.inc"),
    ],
)
def test_a_name_must_be_defined_first_and_once(text, fault):
    with pytest.raises(InvalidError, match=fault):
        subject(text)


@pytest.mark.parametrize("seed", range(4))
def test_gates_are_those_of_the_reader_that_is_held_against_qiskit(seed):
    source = programs.Program(random.Random(seed), 3, 0, ["h"])
    source.version, source.gates, source.is_plain = 3, programs.GATES[3], False
    source.palette = [*source.gates]
    text = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q;'
    text += "".join(source.call(["q[0]", "q[1]", "q[2]"], []) for _ in range(80))

    def interpreted(machine):
        return Run(Program(text), machine, World(0, 0), {}).to_the_end().variables

    experiment, layouts = Experiment(seed, 3, 3), [range(3)] * 2
    ours, theirs = (experiment.run(each, *layouts) for each in (interpreted, read(text, {})))
    assert ours.matches(theirs)


@pytest.mark.parametrize("name", ["parser", "values", "interpreter", "behaviour"])
def test_it_imports_nothing_of_qasmap(name):
    tree = ast.parse(Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))
    imports = [ast.unparse(n) for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert imports
    assert not any("qasmap" in each for each in imports)
