from tests.fuzz.debugging import check_adapter, check_assertions


def test_a_damaged_assertion_holds_fails_or_is_refused():
    assert check_assertions(seed=0, count=80) == {"holds", "fails", "refused"}


def test_the_adapter_answers_every_request_however_damaged():
    answers = check_adapter(seed=0, count=250)
    assert len(answers) / 4 < sum(answers) < len(answers)
