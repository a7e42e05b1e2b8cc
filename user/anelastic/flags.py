"""The `flag` column of every estimate: 0 is good, and the others add up.

Values are stored in users' tables, so they never change.
"""

from enum import IntFlag


class Flag(IntFlag):
    GOOD = 0
    NEGATIVE = 1
    UNRESOLVED = 2
    NO_DATA = 4
    NO_BAND = 8
    OFF_RECORD = 16
    NMO_CORRECTED = 32
    NO_EVENT = 64
    NOT_CONVERGED = 128
    INTERFERENCE = 256
    CYCLES_IN_DOUBT = 512
    NARROW_RANGE = 1024
    MISFIT = 2048
    OUTLIER = 4096
    WEAK_EVENT = 8192
    ASSUMED = 16384
    MULTIPLE = 32768


MEANINGS = {
    Flag.NEGATIVE: "1/Q is negative: interference or processing outweighs the loss",
    Flag.UNRESOLVED: "the error is as large as the estimate",
    Flag.NO_DATA: "too few usable traces",
    Flag.NO_BAND: "no band in which the signal stands above the noise",
    Flag.OFF_RECORD: "the window runs off the record",
    Flag.NMO_CORRECTED: "the gather is already NMO-corrected: give nmo=, or use sfqpost on a stack",
    Flag.NO_EVENT: "no coherent event follows the pick; check its time, velocity and units",
    Flag.NOT_CONVERGED: "the iteration did not settle",
    Flag.INTERFERENCE: "interference bends the spectra, so the estimate depends on the band",
    Flag.CYCLES_IN_DOUBT: "the whole number of cycles in the phase is in doubt",
    Flag.NARROW_RANGE: "the range of offsets, angles or depths cannot constrain this parameter",
    Flag.MISFIT: "the data do not fit the model that the method assumes",
    Flag.OUTLIER: "it disagrees with its neighbours, as where a multiple or another event crosses",
    Flag.WEAK_EVENT: "the event is too weak here",
    Flag.ASSUMED: "not measured: filled in from neighbours or from a rule",
    Flag.MULTIPLE: "by its time and velocity, the lower event is a multiple of the upper one",
}


class Unmeasurable(Exception):
    """These data give no estimate. The caller writes NaN and `flag`, and goes on."""

    def __init__(self, flag: Flag) -> None:
        super().__init__(flag)
        self.flag = flag

    def __str__(self) -> str:
        return "; ".join(MEANINGS[each] for each in self.flag)


def in_words(flag: float) -> list[str]:
    """Each part of a flag, as its value and its meaning."""
    return [f"{each.value}: {meaning}" for each, meaning in MEANINGS.items() if int(flag) & each]


def judge(invq: float, invq_err: float) -> Flag:
    """The flags that follow from an estimate and its error alone."""
    negative = Flag.NEGATIVE if invq < 0 else Flag.GOOD
    return negative | (Flag.GOOD if invq_err < abs(invq) else Flag.UNRESOLVED)


def quality_factor(invq: float) -> float:
    return 1 / invq if invq else float("inf")
