"""A quick share of the campaign of resynthesis, and proof that its judge notices faults."""

from collections import Counter

import pytest

from tests.campaign.resynthesis.cases import case_of
from tests.campaign.resynthesis.programs import KINDS
from tests.campaign.resynthesis.trial import Trial, findings_of, gap, subject_of


def test_generated_cases():
    outcomes = Counter()
    for seed in range(12):
        for finding in findings_of(case_of(seed)):
            assert not finding.is_failure, f"seed {seed}: {finding}\n{finding.details}"
            outcomes[finding.outcome] += 1
    assert outcomes["right"] > 20
    assert outcomes["different"] + outcomes["undecided"] > 15


def test_the_cases_have_every_kind_under_every_promise():
    cases = [case for case in map(case_of, range(900)) if case.mapping["optimize"] == 3]
    found = {(kind, case.preserve, case.seed % 2) for case in cases for kind in case.features}
    promises = "unitary", "state", "counts"
    assert found >= {(kind, each, odd) for kind in KINDS for each in promises for odd in (0, 1)}


@pytest.mark.parametrize(
    ("change", "seen_under"),
    [
        ("cx q[1], q[0]; ry(1) q[0];", ["unitary"]),
        ("ry(1) q[0]; x q[1];", ["unitary", "state"]),
        ("ry(1.02) q[0];", ["unitary", "state", "counts"]),
        ("ry(1.009) q[0];", []),
    ],
)
def test_the_judge_sees_what_each_promise_covers(change, seen_under):
    text = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[1]; {} measure q[0] -> c[0];'
    for preserve in "unitary", "state", "counts":
        case = case_of(0)._replace(text=text.format("ry(1) q[0];"), preserve=preserve)
        trial = Trial(case._replace(tolerance=0.01 if "1.009" in change else 0.001))
        found = gap(trial.original, subject_of(text.format(change), preserve))
        assert (found > trial.allowed) == (preserve in seen_under)
