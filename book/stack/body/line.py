"""A folded line with three layers of Q and a lossy body, a gain, and noise in the signal's band."""

import numpy as np
from scipy.signal import lfilter

from anelastic import write_rsf

DT, SAMPLES, TRACES, PEAK, NOISE = 0.004, 600, 520, 35, 0.2
random = np.random.default_rng(0)
times, place = DT * np.arange(SAMPLES), np.arange(TRACES)
f = np.fft.rfftfreq(2 * SAMPLES, DT)
wavelet = (f / PEAK) ** 2 * np.exp(-((f / PEAK) ** 2))

layers = np.array([0.008, 0.029, 0.011])[np.searchsorted([0.9, 1.5], times)]
strength = np.round(4 * np.clip((100 - np.abs(place - 390)) / 40, 0, 1)) / 4
invq = layers + 0.03 * np.outer(strength, (times >= 0.5) & (times < 0.8))

series = lfilter([1], [1, -0.85], random.laplace(size=(TRACES, 2 * SAMPLES)), axis=0)
folds = np.exp(-2j * np.pi * np.outer(0.06 * np.sin(place / 50), f))
series = np.fft.irfft(np.fft.rfft(series) * folds)[:, :SAMPLES]
line = np.empty_like(series)
for each in np.unique(strength):
    tstar = DT * invq[strength == each][0].cumsum()[:, None]
    delay = times[:, None] - tstar / np.pi * np.log(np.maximum(f, 0.01) / PEAK)
    pulses = np.fft.irfft(wavelet * np.exp(-np.pi * f * (tstar + 2j * delay)))[:, :SAMPLES]
    line[strength == each] = series[strength == each] @ pulses

noise = np.fft.irfft(wavelet * np.fft.rfft(random.normal(size=(TRACES, 2 * SAMPLES))))[:, :SAMPLES]
line += NOISE * line[:, 250:350].std() / noise.std() * noise
axes = [(0, DT, "Time", "s"), (0, 1, "Trace")]
write_rsf("line.rsf", line * (times + 0.1), axes)
write_rsf("truth.rsf", invq, axes, label="1/Q")
