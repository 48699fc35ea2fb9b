import pytest
from attainment_oracle import is_attained
from check_attained import examine
from cross_check import random_case
from enumeration import true_answer

# Prices from POT that hid a tie (94, 425, 481), and flows that are only a fit's rounding (177, 370).
ONCE_WRONG = [94, 177, 370, 425, 481]


@pytest.mark.parametrize("seed", [*range(25), *ONCE_WRONG])
@pytest.mark.slow
def test_against_an_independent_decision(seed):
    assert examine(seed)[0] == []


@pytest.mark.slow
def test_that_decision_against_enumeration():
    cases = [case for case in map(random_case, range(250)) if case.problem != "emd" and case.ties == "exact"]
    answers = [(case, true_answer(case)) for case in cases if not case.min_flow and case.max_edges != 0]
    verdicts = [(is_attained(case, truth[0]), truth[1]) for case, truth in answers if truth]
    assert set(verdicts) == {(True, True), (False, False)}
