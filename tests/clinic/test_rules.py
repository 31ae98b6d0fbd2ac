from types import SimpleNamespace

import numpy as np
import pytest

from willisecho.clinic.rules import RULES


def readings(psv, edv, mean):
    psv, edv, mean = (np.array([pair], float) / 100 for pair in (psv, edv, mean))
    return SimpleNamespace(psv=psv, edv=edv, mean=mean, ri=1 - edv / psv, pi=(psv - edv) / mean)


def test_each_rule_on_readings_worked_by_hand():
    left_occluded = readings(psv=(60, 80), edv=(6, 20), mean=(18, 40))
    assert {name: rule.score(left_occluded)[0] for name, rule in RULES.items()} == pytest.approx(
        {
            "mean_ratio": 40 / 18,
            "mean_difference": 0.22,
            "edv_ratio": 20 / 6,
            "edv_difference": 0.14,
            "psv_ratio": 80 / 60,
            "pi_ratio": 2,
            "pi_difference": 1.5,
            "ri_difference": 0.15,
        }
    )


@pytest.mark.parametrize("rule", RULES.values(), ids=list(RULES))
def test_a_rule_names_the_slower_and_more_pulsatile_side(rule):
    left, right = readings((60, 80), (-3, 20), (18, 40)), readings((80, 60), (20, -3), (40, 18))
    assert 0 < rule.evidence_for_left(left)[0] == -rule.evidence_for_left(right)[0]
    assert rule.score(left)[0] == rule.score(right)[0] < np.inf


def test_only_the_rules_that_need_a_missing_mean_give_no_answer():
    typed = readings((60, 80), (6, 20), (np.nan, 40))
    silent = {name for name, rule in RULES.items() if np.isnan(rule.score(typed)[0])}
    assert silent == {"mean_ratio", "mean_difference", "pi_ratio", "pi_difference"}
