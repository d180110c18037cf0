"""A quick share of the campaign, and proof that its oracle can fail."""

import ast
import random
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

import qasmap
from qasmap.base import options
from tests.campaign import cases
from tests.campaign.cases import case_of
from tests.campaign.machine import Experiment
from tests.campaign.openqasm import read
from tests.campaign.programs import GATES, INPUTS, Program
from tests.campaign.trial import Trial, WrongResultError

SEEDS, ODD_SEEDS = range(250), range(12)


@pytest.mark.parametrize("first", SEEDS[::25])
def test_generated_cases(first):
    for seed in range(first, first + 25):
        assert Trial(case_of(seed), seed).run()["optimise: right"], seed


@pytest.mark.parametrize("seed", ODD_SEEDS)
def test_odd_sizes(seed):
    assert Trial(case_of(seed, odd=True), seed).run()["optimise: right"]


def test_that_share_has_every_choice():
    share = [case_of(seed) for seed in SEEDS]

    def chosen(name):
        return {str(case.mapping[name]) for case in share}

    assert chosen("method") == set(options.Method)
    assert chosen("objective") == set(options.Objective)
    assert chosen("effort") == set(options.Effort)
    assert chosen("layout") > {"auto", *options.Placement}
    assert chosen("optimize") == {"0", "1", "2", "3"}
    # Braket runs so few of these programs that it has the vendors' campaign instead.
    assert {case.language for case in share} == set(options.Language) - {"braket"}
    assert set(cases.PASSES) == set(options.PassName)


def test_the_oracle_imports_nothing_of_qasmap():
    for name in "machine", "openqasm", "exports":
        tree = ast.parse(Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))
        imports = (n for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom))
        assert not any("qasmap" in ast.unparse(each) for each in imports)


@pytest.mark.parametrize("seed", range(8))
def test_the_oracle_reads_as_qiskit_does(seed):
    program = Program(random.Random(seed), 4, 0, ["h"])
    program.palette, program.unknowns = list(GATES[program.version]), []
    program.lines += (program.call(program.qubits, []) for _ in range(60))
    # Qiskit's importer has no functions, and divides whole numbers as real ones.
    text = re.sub(r"input.*", "", program.text()).replace("3/2", "1.5").replace("sqrt", "")
    if program.version == 2:
        circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    else:
        circuit = qasm3.loads(text)

    def by_qiskit(machine):
        machine.apply(Operator(circuit).data, [3, 2, 1, 0])
        return {}

    experiment, layouts = Experiment(seed, 4, 4), [range(4)] * 2
    ours, theirs = (experiment.run(each, *layouts) for each in (read(text, INPUTS), by_qiskit))
    np.testing.assert_allclose(*ours.overlaps.values(), *theirs.overlaps.values(), 1e-9)


PLANTED = case_of(0)._replace(
    text="""OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
creg c[2];
cx q[0], q[1];
cy q[1], q[2];
measure q[0] -> c[0];
if (c == 1) h q[1];
cx q[2], q[0];
rz(0.25) q[2];
""",
    width=3,
    chip={"name": "chip", "qubits": 4, "edges": [(0, 1), (1, 2), (2, 3)], "directed": False},
    mapping={"layout": [0, 1, 2], "basis": None, "restore_layout": False, "keep_order": True},
    optimised="source",
    exported="source",
    verifies=False,
)
FAULTS = {
    "a lost swap": (r"\nswap .*", ""),
    "a turned gate": (r"cy q\[1\], q\[2\]", "cy q[2], q[1]"),
    "a last phase": (r"0\.25", "0.251"),
    "another bit": (r"-> c\[0\]", "-> c[1]"),
    "another condition": (r"c ?== ?1", "c==0"),
    "a spare qubit": (r"\Z", "t q[3];"),
    "an added reset": (r"\Z", "reset q[1];"),
    "no coupler": (r"\Z", "cx q[0], q[2]; cx q[0], q[2];"),
}


def plant(monkeypatch, function, pattern, fault):
    def spoiled(*arguments, **keywords):
        result = honest(*arguments, **keywords)
        text, count = re.subn(pattern, fault, getattr(result, "qasm", result), count=1)
        assert count
        return text if isinstance(result, str) else replace(result, qasm=text)

    honest = getattr(qasmap, function)
    monkeypatch.setattr(qasmap, function, spoiled)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_in_a_mapping_is_caught(fault, monkeypatch):
    assert Trial(PLANTED, 0).run()["map: right"]
    plant(monkeypatch, "map_circuit", *FAULTS[fault])
    with pytest.raises(WrongResultError):
        Trial(PLANTED, 0).run()


def test_a_defined_gate_against_its_coupler_is_caught(monkeypatch):
    case = PLANTED._replace(chip=PLANTED.chip | {"directed": True})
    plant(monkeypatch, "map_circuit", r"\Z", "gate back a, b { } back q[1], q[0];")
    with pytest.raises(WrongResultError, match="back cannot run"):
        Trial(case, 0).run()


@pytest.mark.parametrize(
    ("function", "language"),
    [("optimize_circuit", "qasm2"), *(("export_circuit", each) for each in cases.LANGUAGES)],
)
def test_a_planted_angle_is_caught(function, language, monkeypatch):
    case = PLANTED._replace(language=language)
    assert Trial(case, 0).run()[f"export to {language}: right"]
    plant(monkeypatch, function, *FAULTS["a last phase"])
    with pytest.raises(WrongResultError):
        Trial(case, 0).run()
