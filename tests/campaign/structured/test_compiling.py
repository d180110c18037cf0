"""A quick share of the structured campaign, and proof that its judge notices faults."""

from collections import Counter

import pytest

import qasmap
from tests.campaign.structured.cases import MAIN, Case, case_of, listing
from tests.campaign.structured.programs import BLOCKS, DEFINITIONS
from tests.campaign.structured.shrinking import shrunk
from tests.campaign.structured.trial import Trial, findings_of

SEEDS = range(240)


@pytest.mark.parametrize("first", SEEDS[::60])
def test_generated_cases(first):
    outcomes = Counter()
    for seed in range(first, first + 60):
        for finding in findings_of(case := case_of(seed)):
            report = f"seed {seed}: {finding}\n{listing(case.files)}{finding.details}"
            assert not finding.is_failure, report
            outcomes[finding.outcome] += 1
    assert outcomes["right"] > 0.95 * outcomes.total()


def test_that_share_has_every_feature():
    share = [*map(case_of, SEEDS)]
    features = {feature for case in share for feature in case.features}
    assert features >= {*BLOCKS, *DEFINITIONS, "break", "continue", "return", "end", "effect"}
    assert features >= {"include", "idle qubits", "modifier", "delay", "conditioned"}
    assert {case.language for case in share} == {None, "qasm2", "qasm3"}
    assert {case.chip["directed"] for case in share} == {False, True}
    for option in "basis", "optimize", "restore_layout":
        assert {bool(case.mapping[option]) for case in share} == {False, True}


HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nextern e() -> float;\n'
SOURCE = f"""{HEAD}qubit[3] q;
bit c;
int n = 1;
rx(e()) q[0];
c = measure q[1];
if (c) end;
cx q[0], q[2];
n += 1;
"""
MAPPED = f"""{HEAD}//   initial:  q[0]=0 q[1]=1 q[2]=2
//   final:    q[0]=1 q[1]=0 q[2]=2
bit c;
int n = 1;
rx(e()) $0;
c = measure $1;
swap $0, $1;
if (c) end;
cx $1, $2;
n += 1;
"""
PLANTED = Case(
    seed=0,
    files={MAIN: SOURCE},
    features=set(),
    chip={"name": "chip", "qubits": 4, "edges": [(0, 1), (1, 2), (2, 3)], "directed": True},
    mapping={"layout": "auto", "basis": None, "restore_layout": False},
    optimizing={"level": 1},
    language=None,
)
# What is replaced, by what, and what the judge should say.
FAULTS = {
    "a swap after the exit": ("swap $0, $1;\nif (c) end;", "if (c) end; swap $0, $1;", "computes"),
    "a call made twice": ("rx(e()) $0;", "rx(e()) $0; e();", "other calls"),
    "a variable's last value": ("n += 1", "n += 2", "computes"),
    "a small angle": ("rx(e())", "rx(e() + 1e-5)", "computes"),
    "a spare qubit": ("n += 1;", "n += 1; t $3;", "computes"),
    "a wrong header": ("q[0]=1 q[1]=0", "q[0]=0 q[1]=1", "computes"),
    "a late definition": ("cx $1, $2;", "g $1, $2; gate g a, b { cx a, b; }", "not defined yet"),
    "a reversed coupler": ("n += 1;", "n += 1; cz $2, $1; cz $1, $2;", "cannot run"),
}


def finding_for(mapped, monkeypatch, case=PLANTED):
    monkeypatch.setattr(Trial, "map", lambda _: mapped)
    return findings_of(case)[0]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_caught(fault, monkeypatch):
    right, wrong, cause = FAULTS[fault]
    assert finding_for(MAPPED, monkeypatch).outcome == "right"
    finding = finding_for(MAPPED.replace(right, wrong), monkeypatch)
    assert finding.outcome == "wrong"
    assert cause in finding.cause


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ({"restore_layout": True}, "the layout is not restored"),
        ({"layout": [1, 2, 3]}, "the layout is ignored"),
        ({"basis": "cx,rx,rz"}, "a gate is not in the basis"),
    ],
)
def test_an_ignored_option_is_caught(option, cause, monkeypatch):
    case = PLANTED._replace(mapping=PLANTED.mapping | option)
    assert finding_for(MAPPED, monkeypatch, case).cause == cause


def test_a_result_is_read_from_its_own_folder(monkeypatch):
    text = f'{HEAD}include "lib.inc";\nqubit q;\ng q;\n'
    case = PLANTED._replace(files={MAIN: text, "lib.inc": "gate g a { h a; }"})
    assert finding_for(text, monkeypatch, case).outcome == "wrong"
    assert finding_for(text.replace("lib", "../source/lib"), monkeypatch, case).outcome == "right"


@pytest.mark.parametrize(
    ("error", "outcome"),
    [
        (qasmap.VerificationError("undecided"), "withheld"),
        (qasmap.InputError("'q' is not defined"), "rejected"),
        (KeyError("q"), "crashed"),
    ],
)
def test_no_result_is_a_failure(error, outcome, monkeypatch):
    def fail(*_arguments, **_keywords):
        raise error

    monkeypatch.setattr(qasmap, "map_circuit", fail)
    finding = findings_of(PLANTED)[0]
    assert (finding.outcome, finding.is_failure) == (outcome, True)


def test_shrinking_keeps_only_what_the_failure_needs():
    text = "OPENQASM 3.0;\nh q;\nif (c) {\n  x q;\n  end;\n}\ny q;\n"
    assert shrunk({MAIN: text}, lambda files: "end" in files[MAIN]) == {
        MAIN: "OPENQASM 3.0;\n  end;\n"
    }
