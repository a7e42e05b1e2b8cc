"""A seeded slice of the proving ground. The bounds allow for its small size: 3σ of a share."""

import numpy as np
import pytest

from trials import on_psqi
from trials.scoring import Outcome, Scenario, Target, misses

SCENARIOS = {each.name: each for each in on_psqi.SCENARIOS}


@pytest.mark.parametrize("name", ["train-inband", "markers-white", "statics-train"])
def test_a_slice_of_the_prestack_trials(name):
    scenario, count = SCENARIOS[f"psqi/{name}"], 30
    score = scenario.score([each for index in range(count) for each in scenario.outcomes(0, index)])
    assert abs(score["bias"][0]) < 3 * score["rms"][0] / np.sqrt(count)
    assert score["1sigma"][0] == pytest.approx(0.68, abs=3 * np.sqrt(0.68 * 0.32 / count))
    assert score["rms"][0] < 0.01 and score["nan"][0] == 0


def test_a_method_that_measures_nothing_misses():
    scenario = Scenario("none", None, 1, {"bias": Target(-1, 1)})
    assert misses(scenario.score([Outcome(0.02, np.nan, np.nan, 4)])) == ["bias"]
