"""Gabor amplitude spectra of traces: time, frequency, then the input's other axes.

The first step of Innanen's measurement. Give the pilot and the record the same sigma=.

Example:
    sfqgabor < record.rsf fmax=100 | sfqridge | sfqdelay pilot=departures.rsf offset=500 > c.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.gathers import GatherStream
from anelastic.formats.rsf_header import Axis
from anelastic.gather import check_below_nyquist
from anelastic.methods.dispersion.ridge import GaborOptions
from anelastic.options import Options, option
from anelastic.spectra.gabor import Gabor


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    fmax: float | None = option(None, "highest frequency; default: Nyquist", "Hz", above=0)


@program(reads="traces.rsf", writes="gabor.rsf")
def main(run: Run, options: GaborOptions, par: Parameters) -> None:
    gathers = GatherStream(run.stdin, np.broadcast_to(0.0, run.stdin.header.axis(2).n))
    time = gathers.time
    check_below_nyquist("fmax", par.fmax, time.step)
    gabor = Gabor(time.n, time.step, options.sigma)
    count = max(int((gabor.frequencies <= (par.fmax or np.inf)).sum()), 2)
    axes = [
        Axis(len(gabor.times), time.origin, gabor.hop * time.step, "Time", "s"),
        Axis(count, 0, gabor.frequencies[1], "Frequency", "Hz"),
        *run.stdin.axes[1:],
    ]
    out = run.output(axes, keys={"sigma": options.sigma})
    for gather in gathers:
        gather.without_dead()
        for trace, is_live in zip(gather.traces, gather.is_live(), strict=True):
            out.write(gabor.amplitudes(trace if is_live else np.zeros(time.n))[:count])


if __name__ == "__main__":
    main()
