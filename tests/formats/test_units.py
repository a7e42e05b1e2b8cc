import numpy as np
import pytest

from anelastic import InputError, q_filter, write_rsf
from anelastic.api.inputs import as_gather
from anelastic.formats.units import find_unit

SPELLINGS = {
    "s": "S|sec|secs|Seconds|s TWT",
    "ms": "MS|msec|millisec|milliseconds|TWT, ms|[ms]",
    "us": "µs|μs|usec|microseconds|\udcb5s|Âµs",
    "m": "M|metres|Meter|m MD|mKB|m TVDSS",
    "ft": "F|FEET|foot|ft.|ftUS|'",
    "km": "kilometres|KM",
    "m/s": "m/sec|m s-1|ms^-1|m·s⁻¹|mps|m_s|metres per second",
    "ft/s": "f/s|fps|feet/sec|ft per s",
    "us/ft": "US/F|uspf|usec/ft|µs/foot",
    "g/cm3": "G/C3|g/cc|gm/cc|g/cm³|g/cm^3|g cm-3",
    "kg/m3": "K/M3|kg/m³|kg m-3",
    "deg": "°|degrees",
    "hz": "Hz|hertz",
}


@pytest.mark.parametrize("symbol", SPELLINGS)
def test_usual_spellings(symbol):
    found = {label: find_unit(label) for label in SPELLINGS[symbol].split("|")}
    assert {label: unit and unit.symbol for label, unit in found.items()} == dict.fromkeys(
        found, symbol
    )


def test_sizes():
    sizes = [find_unit(label).size for label in ("kft/s", "us/ft", ".1in", "g/cc", "m/ms")]
    assert sizes == pytest.approx([304.8, 1e-6 / 0.3048, 0.00254, 1000, 1000])


@pytest.mark.parametrize(("unit", "step"), [("Milliseconds", 2e-3), ("μs", 2e-6), ("ns", 2e-9)])
def test_the_time_axis_of_rsf(unit, step):
    write_rsf("a.rsf", np.ones((2, 5)), [(0, 2, "Time", unit), (0, 10)])
    assert as_gather("a.rsf").dt == pytest.approx(step)


def test_a_coarse_q_function_in_ms_and_a_unit_that_is_no_time():
    spike = np.eye(1, 400, 300)
    write_rsf("s.rsf", [20.0, 50, 80], [(0, 0.5, "Time", "s")])
    write_rsf("ms.rsf", [20.0, 50, 80], [(0, 500, "Time", "msec")])
    np.testing.assert_allclose(*(q_filter(spike, q, dt=0.002) for q in ("s.rsf", "ms.rsf")))
    write_rsf("a.rsf", np.ones((2, 5)), [(0, 0.002, "Time", "ticks"), (0, 10)])
    with pytest.raises(InputError, match='unit1="ticks"'):
        as_gather("a.rsf")
