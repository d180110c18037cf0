"""Matching run by run, against the matrices of small circuits."""

import random
from collections import Counter

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Parameter
from qasmap.circuit.gates import BARRIER, RZ, H
from qasmap.passes.translation import translate_to_basis
from qasmap.target import target_for
from qasmap.verify import Outcome, compare_pairwise
from qasmap_devices import load_device
from tests.verify.circuits import MUTATIONS, narrowed, random_circuit
from tests.verify.oracle import judge


def is_proved(before, after):
    verdict = compare_pairwise(Circuit.of(before), Circuit.of(after), Cancellation())
    return verdict.outcome is Outcome.SAME


def test_only_equal_circuits_are_proved():
    device, outcomes = load_device("ring:3"), Counter()
    target = target_for(device, ("cx", "rz", "sx", "x"))
    for seed in range(200):
        dice = random.Random(seed)
        source = random_circuit(
            dice, 3, dice.randint(1, 8), dynamic=seed % 2, unknowns=seed % 3 == 0
        )
        routed = Circuit.of(narrowed(source))
        witness, native = map(
            list, translate_to_basis(routed, target, target.basis, Cancellation())
        )
        assert is_proved(witness, native), seed
        spoiled = dice.choice(list(MUTATIONS.values()))(dice, native)
        if spoiled is not None:
            proved = is_proved(witness, spoiled)
            assert not proved or judge(witness, spoiled, [0, 1, 2], [0, 1, 2])[0], seed
            outcomes[proved] += 1
    assert outcomes[False] > 80
    assert outcomes[True] > 0


def test_nothing_is_carried_across_a_barrier():
    assert not is_proved([H.on(0), BARRIER.on(0)], [BARRIER.on(0), H.on(0)])


def test_small_errors_do_not_pile_up_unnoticed():
    nudged = [RZ(Parameter.number(1e-9)).on(0), BARRIER.on(0)]
    assert is_proved([BARRIER.on(0)] * 5, nudged * 5)
    assert not is_proved([BARRIER.on(0)] * 50, nudged * 50)
