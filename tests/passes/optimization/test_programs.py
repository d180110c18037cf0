"""Random programs with control flow, definitions and unknowns, against independent oracles."""

import random
import re

import pytest

from qasmap import optimize_circuit
from tests.driver.interpreter import distribution
from tests.driver.programs import WIDTH, DynamicProgram, straight_program
from tests.passes.optimization.circuits import HEAD, operator, random_text


def wasteful_program(seed):
    """Many of its calls are repeated, with a phase between."""
    dice = random.Random(seed)

    def repeated(call):
        return dice.choice([call[0], f"{call[0]} {call[0]}", f"{call[0]} t {call[1]}; {call[0]}"])

    return re.sub(r"(?m)^(?:cx|ccx|swap) ([^,]*),[^;]*;", repeated, DynamicProgram(dice).text())


def with_unknowns(seed):
    """A random circuit as the body of a gate, which is called once."""
    dice = random.Random(seed)
    body = random_text(seed, width=3).partition("q[3];\n")[2].replace("[", "").replace("]", "")
    angles = ["u", "-u", "u/2", "-v", "v", "2*u", "u*v", "-u*v", "u+v", "sin(u)", "pi/4", "u/3"]
    body = re.sub(r"\(.*\)", lambda _: f"({dice.choice(angles)})", body)
    return f"{HEAD}qreg q[3];\ngate g(u,v) q0,q1,q2 {{\n{body}}}\ng(0.37,1.9) q[0],q[1],q[2];\n"


def remarks(text):
    return re.findall(r"remark \w+", text)


@pytest.mark.parametrize("seed", range(12))
def test_dynamic_programs_keep_their_distribution(seed):
    text = wasteful_program(seed)
    result = optimize_circuit(text, level=2).qasm
    before, after = (distribution(each, WIDTH, range(WIDTH)) for each in (text, result))
    assert max(abs(before[key] - after[key]) for key in {*before, *after}) < 1e-9
    assert remarks(result) == remarks(text) and "def helper" in result


@pytest.mark.parametrize("options", [{"level": 2}, {"passes": "desugar,inline,toffoli,float"}])
def test_files_as_people_lay_them_out(options):
    for seed in range(12):
        text = straight_program(random.Random(seed))
        result = optimize_circuit(text, **options).qasm
        assert operator(result).equiv(operator(text)), seed
        assert remarks(result) == remarks(text)


def test_unknown_angles_add_up():
    for seed in range(24):
        text = with_unknowns(seed)
        result = optimize_circuit(text, level=2).qasm
        assert operator(result).equiv(operator(text)), seed
