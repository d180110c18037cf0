"""A quick share of the mutation campaign, and proof that its judge notices a lying verifier."""

from collections import Counter
from types import SimpleNamespace

import pytest

import qasmap
from tests.campaign.structured.cases import case_of
from tests.campaign.structured.mutants import KINDS, PLACES
from tests.campaign.structured.rewrites import REWRITES
from tests.campaign.structured.verdicts import findings_of

SEEDS = range(70)


@pytest.fixture(scope="module")
def share():
    return [(seed, finding) for seed in SEEDS for finding in findings_of(case_of(seed))]


def test_no_verdict_is_wrong(share):
    failures = [f"seed {seed}: {each}\n{each.details}" for seed, each in share if each.is_failure]
    assert not failures, "\n\n".join(failures)


def test_every_kind_of_token_is_mutated_and_in_every_place(share):
    mutants = [finding.step.split(" in ") for _, finding in share if " in " in finding.step]
    assert {kind for kind, _ in mutants} == {*KINDS}
    assert {place for _, place in mutants} == {*PLACES}


def test_most_mutants_are_decided(share):
    outcomes = Counter(finding.outcome for _, finding in share if " in " in finding.step)
    assert min(outcomes["same"], outcomes["different"]) > outcomes.total() / 6


def test_every_harmless_rewrite_is_made_and_nearly_always_proved(share):
    rewrites = [finding for _, finding in share if finding.step.startswith("harmless: ")]
    assert {each.step.removeprefix("harmless: ") for each in rewrites} == {*REWRITES, "export"}
    assert sum(each.outcome == "same" for each in rewrites) > 0.9 * len(rewrites)


@pytest.mark.parametrize(
    ("outcome", "causes"),
    [
        ("same", {"said same, and they differ"}),
        ("different", {"said different", "said different, and they do the same"}),
    ],
)
def test_a_verifier_with_one_answer_is_caught(outcome, causes, monkeypatch):
    verdict = SimpleNamespace(outcome=outcome, reason="")
    monkeypatch.setattr(qasmap, "verify_circuit", lambda *_texts, **_paths: verdict)
    findings = (finding for seed in range(3) for finding in findings_of(case_of(seed)))
    assert {finding.cause for finding in findings if finding.is_failure} == causes
