import pytest

from tests.fuzz.campaign import inputs_of
from tests.fuzz.targets import TARGETS

INPUTS = 6000


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_is_accepted_or_refused_and_nothing_else(name):
    target, verdicts = TARGETS[name], set()
    for text in inputs_of(name, seed=0, count=INPUTS * target.share // 100):
        try:
            verdicts.add(target.read(text))
        except Exception as error:
            error.add_note(ascii(text))
            raise
    assert verdicts == {True, False}


def test_the_shares_make_a_whole():
    assert sum(target.share for target in TARGETS.values()) == 100
