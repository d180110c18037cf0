import random
from collections import Counter

import pytest

from qasmap.verify import Outcome
from tests.verify.circuits import MUTATIONS, measure, random_circuit, rewritten, verdict
from tests.verify.oracle import judge

KINDS = {"unitary": {}, "unknowns": {"unknowns": True}, "dynamic": {"dynamic": True}}


@pytest.mark.parametrize("kind", KINDS)
def test_every_rewrite_is_proved(kind):
    for seed in range(150):
        dice = random.Random(seed)
        width = dice.choice([1, 2, 3, 4, 6, 70])
        original = random_circuit(dice, width, dice.randrange(30), **KINDS[kind])
        mapped, start, end = rewritten(dice, original, width + dice.randrange(3))
        assert verdict(original, mapped, start[:width], end[:width]).outcome is Outcome.SAME, seed


@pytest.mark.parametrize("kind", KINDS)
def test_no_verdict_is_wrong(kind):
    outcomes = Counter()
    for seed in range(300):
        dice = random.Random(seed)
        width = dice.randint(1, 4)
        original = random_circuit(dice, width, dice.randint(1, 10), **KINDS[kind])
        mapped, start, end = rewritten(dice, original, width)
        mapped = dice.choice(list(MUTATIONS.values()))(dice, mapped)
        if mapped is None:
            continue
        outcome = verdict(original, mapped, start, end).outcome
        alike, in_phase = judge(original, mapped, start, end)
        assert outcome is not Outcome.SAME or alike, seed
        assert outcome is not Outcome.DIFFERENT or not in_phase, seed
        outcomes[outcome, alike] += 1
    assert outcomes[Outcome.SAME, True] > 5
    assert outcomes[Outcome.DIFFERENT, False] > 100
    assert outcomes[Outcome.UNDECIDED, False] <= (3 if kind == "dynamic" else 0)


@pytest.mark.parametrize("width", [5, 150])
@pytest.mark.parametrize(
    "mistake", ["drop a swap", "drop a gate", "flip a CX", "change an angle", "change a bit"]
)
def test_a_mistake_in_a_deep_circuit_is_a_difference(mistake, width):
    for seed in range(3):
        dice = random.Random(seed)
        original = random_circuit(dice, width, 600) + [measure(q, q) for q in range(width)]
        mapped, start, end = rewritten(dice, original, width + 1)
        spoiled = MUTATIONS[mistake](dice, mapped)
        found = verdict(original, spoiled, start[:width], end[:width])
        assert found.outcome is Outcome.DIFFERENT, seed
