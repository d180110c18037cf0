"""A quick share of the campaign on the simulator's C, and each thing that it must refuse."""

from collections import Counter

import numpy as np
import pytest

_sweep = pytest.importorskip("qasmap.simulate._sweep")

from tests.campaign.sweeps import PATHS, Case, check_sweeps, misaligned, trial  # noqa: E402

SEEDS = range(120)


def test_generated_cases():
    counts = sum((trial(Case(seed)) for seed in SEEDS), Counter())
    for path in PATHS:
        assert counts[f"{path} sweeps in single"] == counts[f"{path} sweeps in double"] == 60
    assert counts["malformed calls refused"] > counts["malformed calls that were sound"] > 0


def test_those_have_every_kind_of_kernel():
    kinds = {
        (case.is_double, len(each.targets), each.matrices.shape[1] > 1)
        for case in map(Case, SEEDS)
        for each in case.kernels
        if case.blocks[0] < case.blocks[1]
    }
    assert len(kinds) == 2 * 6 * 2


def test_the_largest_block_with_the_most_selectors():
    assert len(list(check_sweeps(Case(1, is_largest=True)))) == len(PATHS)


def test_a_planted_fault_is_caught(monkeypatch):
    def badly(state, *rest):
        sweep(state, *rest)
        state[-1] += 0.01

    sweep = _sweep.sweep
    monkeypatch.setattr(_sweep, "sweep", badly)
    with pytest.raises(AssertionError):
        trial(Case(0))


def kernel(targets=b"\0", selectors=b"", matrices=bytes(4 * 16), is_identity=b"\0"):
    return {"kernels": ((targets, selectors, matrices, False, is_identity),)}


SOUND = {"active": b"\0\1", "destinations": b"\1\0", "lanes": b"\2\3", "end_block": 2, **kernel()}
FAULTS = {
    "a state of an odd size": {"state": np.zeros(31, complex)},
    "a misaligned state": {"state": misaligned(bytes(32 * 16))},
    "too little scratch space": {"scratch": np.empty(255, np.uint8)},
    "misaligned scratch space": {"scratch": misaligned(bytes(256))},
    "the other precision's lanes": {"lanes": b"\2\3\4", "end_block": 1},
    "an active lane": {"lanes": b"\1\2"},
    "a position beyond the state": {"lanes": b"\2\5"},
    "a position twice": {"active": b"\0\0", "destinations": b"\0\0"},
    "an idle lowest position": {"active": b"\4\1", "destinations": b"\1\4", "kernels": ()},
    "a destination outside the block": {"destinations": b"\0\4"},
    "a block beyond the state": {"end_block": 3},
    "a target that is not active": kernel(targets=b"\4"),
    "too few matrices": kernel(selectors=b"\4", is_identity=b"\0\0"),
    "too few flags": kernel(selectors=b"\4", matrices=bytes(8 * 16)),
    "misaligned matrices": kernel(matrices=misaligned(bytes(4 * 16), is_writable=False)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_an_unsound_sweep_is_refused(fault):
    call = Case(1).call(True)._replace(state=np.ones(32, complex), first_block=0, **SOUND)
    _sweep.sweep(*call)
    assert not call.state.any()
    with pytest.raises(ValueError, match=r"does not fit|bad positions"):
        _sweep.sweep(*call._replace(**FAULTS[fault]))


@pytest.mark.parametrize(
    ("state", "figures"),
    [
        (np.zeros(4, complex), np.empty(0)),
        (np.zeros(4, complex), np.empty((8, 2))),
        (np.zeros(6, complex), np.empty((2, 2))),
        (misaligned(bytes(64)), np.empty((2, 2))),
        (np.zeros(4, complex), misaligned(bytes(32))),
    ],
)
def test_an_unsound_survey_is_refused(state, figures):
    with pytest.raises(ValueError, match="does not fit"):
        _sweep.survey(state, figures, True, True)
