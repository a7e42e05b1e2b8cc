"""A zero-phase, band-limited wavelet from a near-offset trace.

It has the amplitude spectrum of the strongest arrival on the nearest live trace of all the input,
height 1, and its peak at time 0. Choose another trace with x= if the nearest is clipped.

Example:
    sfqwavelet < shot.rsf fmin=10 fmax=54 > wavelet.rsf
"""

from anelastic.cli.gathers import Offsets
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.flags import Unmeasurable
from anelastic.formats.rsf_header import Axis
from anelastic.methods.near.traces import merged
from anelastic.methods.near.wavelet import WaveletOptions, estimate_wavelet


@program(reads="shot.rsf", writes="wavelet.rsf", leading="x")
def main(run: Run, options: WaveletOptions, offsets: Offsets) -> None:
    shot = merged(list(offsets.open(run)))
    if not shot.is_live().any():
        raise InputError(f"all {len(shot.traces)} traces are dead, constant or not finite")
    try:
        wavelet = estimate_wavelet(shot.without_dead(), options)
    except Unmeasurable as failure:
        raise InputError(str(failure)) from None
    time = Axis(len(wavelet.samples), wavelet.start, wavelet.dt, "Time", "s")
    run.output([time]).write(wavelet.samples)


if __name__ == "__main__":
    main()
