"""Pick the time of each frequency on the Gabor spectra of a sweep.

The ridge is followed from its strongest point, so it does not jump to a harmonic. The result has
a row a frequency and trace: freq, time (between samples) and amplitude, NaN off the ridge.

Example:
    sfqgabor < sweep.rsf | sfqridge > departures.rsf
"""

from dataclasses import dataclass

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.methods.dispersion.ridge import Pick, pick_ridge
from anelastic.options import Options, option


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    method: Pick = option("maxima", "first is where the amplitude rises through half its maximum")


@program(reads="gabor.rsf", writes="picks.rsf")
def main(run: Run, par: Parameters) -> None:
    spectra = run.stdin
    spectra.require_real()
    time, frequency = spectra.header.axis(1), spectra.header.axis(2)
    if (time.label, frequency.label) != ("Time", "Frequency") or time.n < 3 or time.step <= 0:
        raise InputError("the input must be Gabor spectra, as sfqgabor writes them")
    table = run.table(
        ["freq", "time", "amplitude"], [frequency, *spectra.axes[2:]], keys={"method": par.method}
    )
    for amplitudes in spectra.blocks(2):
        table.write({"freq": frequency.values, **pick_ridge(amplitudes, time.values, par.method)})


if __name__ == "__main__":
    main()
