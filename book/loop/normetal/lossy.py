"""Gives each level the loss and dispersion that a constant Q would cause by its first break."""

import sys

import numpy as np

from anelastic import read_rsf, write_rsf

DT, FREF = 0.0005, 150
vsp, pick, _, q, target = sys.argv[1:]
traces, picks = read_rsf(vsp)[0], read_rsf(pick)[0]
count = traces.shape[-1]
frequencies = np.fft.rfftfreq(2 * count, DT)
rate = frequencies * (np.pi - 2j * np.log(np.maximum(frequencies, 1e-9) / FREF))
spectra = np.fft.rfft(traces, 2 * count) * np.exp(-np.outer(picks, rate) / float(q))
write_rsf(target, np.fft.irfft(spectra)[..., :count], [(0, DT), (1, 1, "Level")])
