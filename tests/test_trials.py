"""A seeded slice of the proving ground. The bounds allow for its small size: 3σ of a share."""

import numpy as np
import pytest

from trials import on_psqi
from trials.record import record_row
from trials.scoring import USUAL, Outcome, Scenario, Target, misses

SCENARIOS = {each.name: each for each in on_psqi.SCENARIOS}


@pytest.mark.parametrize("name", ["train-inband", "markers-white", "statics-train"])
def test_a_slice_of_the_prestack_trials(name):
    scenario, count = SCENARIOS[f"psqi/{name}"], 30
    score = scenario.score([each for index in range(count) for each in scenario.outcomes(0, index)])
    assert abs(score["bias"][0]) < 3 * score["rms"][0] / np.sqrt(count)
    assert score["1sigma"][0] == pytest.approx(0.68, abs=3 * np.sqrt(0.68 * 0.32 / count))
    assert score["rms"][0] < 0.01 and score["nan"][0] == 0


def test_dull_geophones_do_not_pass_for_loss():
    scenario, count = SCENARIOS["psqi/dull-geophones-lone"], 60
    score = scenario.score([each for index in range(count) for each in scenario.outcomes(0, index)])
    assert abs(score["bias"][0]) < 3 * score["rms"][0] / np.sqrt(count)


def test_a_method_that_measures_nothing_misses():
    scenario = Scenario("none", None, 1, {"bias": Target(-1, 1)})
    assert misses(scenario.score([Outcome(0.02, np.nan, np.nan, 4)])) == ["bias"]


def test_a_recorded_row_replaces_its_last_one_and_shows_its_misses(tmp_path):
    page = tmp_path / "trials.md"
    page.write_text("# Accuracy\n\n## sfqvsp\n\n## sfqmap\n")
    score = dict.fromkeys(USUAL, (0.5, None))
    record_row("vsp/clean", 1, 10, score, page)
    record_row("vsp/clean", 2, 10, score | {"1sigma": (0.9, Target(0.58, 0.8))}, page)
    (row,) = [line for line in page.read_text().splitlines() if line.startswith("| clean")]
    assert "| 2, 10 |" in row and "| 90% |" in row and row.endswith("**1sigma** |")
    assert page.read_text().endswith("|\n\n## sfqmap\n")
