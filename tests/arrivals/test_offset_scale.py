from dataclasses import replace

import numpy as np
import pytest

from anelastic import DataWarning, Gather, azimuthal_q, write_rsf
from anelastic.arrivals.offset_scale import has_misread_offsets
from support import layered_gather, shell

GATHER = layered_gather([800], [2000], [60], 20 * np.arange(1, 41))
CAUSES = [(0.5, "give half=y"), (2, "give half=n"), (1 / 0.3048, "in feet"), (0.3048, "in metres")]


def is_misread(gather, velocity=2000):
    return has_misread_offsets(gather, 0.8, np.hypot(0.8, gather.positions / velocity))


@pytest.mark.parametrize(("factor", "cause"), CAUSES)
def test_the_azimuthal_estimate_is_flagged_and_the_cause_named(factor, cause):
    gather = replace(GATHER, positions=factor * GATHER.positions)
    with pytest.warns(DataWarning, match=cause):
        found = azimuthal_q(gather, azimuth=37 * np.arange(40), t0=0.8, vnmo=2000, sector=180)
    assert found.sectors["flag"].all() and np.isnan(found.sectors["invq"]).all()


def test_sfqpick_names_half():
    write_rsf("a.rsf", GATHER.traces, [(0, 0.002), (10, 10, "Offset")])
    said = shell("sfqpick < a.rsf t0=0.8 vnmo=2000 > t.rsf").stderr
    assert "half=y" in said and "flag 64" in said


def test_a_rough_velocity_a_flat_event_and_noise_raise_no_alarm():
    assert not any(is_misread(GATHER, velocity) for velocity in (1750, 2000, 2300))
    assert not is_misread(replace(GATHER, traces=np.tile(GATHER.traces[0], (40, 1))))
    noises = np.random.default_rng(5).normal(size=(20, 40, 800))
    assert not any(is_misread(Gather(each, 0.002, GATHER.positions)) for each in noises)
