"""A gate that the data shape: least squares in which other arrivals count as correlated noise.

An arrival T seconds from the direct one ripples the spectrum with period 1/T. A fixed time gate
must be short to shut it out, and then smears the low frequencies. Here the power at each lag,
and the random noise at each frequency, are estimated from what a smooth curve leaves over
(restricted maximum likelihood), so just the occupied lags are shut, up to the band's very edge.
"""

import numpy as np

from anelastic.gather import Array
from anelastic.methods.dispersion.spectrum import smooth
from anelastic.physics.qlaw import velocity_factor

_NEW_ARRIVAL = 5.0  # power at a lag over what is expected there
_CLOSEST = 0.8  # periods of the band's middle; anything earlier is part of the direct pulse
_DISTINCT = 1e-4  # share of a ripple that no smooth curve can mimic, for it to count as an arrival
_OVERTONE = 0.05**2  # power of a harmonic over the sweep's, before the data are seen
_FLOOR = 1e-4**2  # variance of a bin's log spectrum, below which rounding takes over


class Gate:
    """The covariance of evenly spaced bins of a log spectrum; real and imaginary parts share it."""

    def __init__(
        self, terms: Array, lags: Array, overtones: Array, noise_shape: Array, overlap: float
    ) -> None:
        """Each column of `lags` and `overtones` is the complex ripple of what may be there.

        `overlap` is the correlation between the noise of neighbouring bins.
        """
        others = np.hstack([lags, overtones])
        self._terms = terms
        count = len(terms)
        self._width = max(count / 11, 6)
        # How many values the noise at one frequency rests on, after its repeated smoothing.
        self.freedom = 3 * self._width
        beside = np.eye(count, k=1) + np.eye(count, k=-1)
        self._correlation = np.eye(count) + overlap * beside
        self._ripples = np.hstack([others.real, others.imag])
        self._arrivals = np.zeros(others.shape[1])
        self._noise = noise_shape / noise_shape.min()
        self._factor()
        whitened = self.whitener @ self._ripples
        mimicked = _power(self.basis.T @ whitened) / (_power(whitened) + 1e-300)
        self._is_distinct = mimicked < 1 - _DISTINCT
        # Shut from the start, and opened if absent: a weak one would else pass for a bend.
        self._arrivals[lags.shape[1] :] = _OVERTONE

    def learn(self, residuals: Array, terms: int, seek_arrivals: bool) -> None:
        """One step towards the covariance of `residuals`, (bin, 2), beyond the first `terms`."""
        basis = self.basis[:, :terms]
        unexplained = self.whitener - basis @ (basis.T @ self.whitener)
        left = unexplained @ residuals
        if seek_arrivals:
            ripples = unexplained @ self._ripples
            expected = _power(ripples) + 1e-300
            excess = self._is_distinct * _power(left.T @ ripples) / (2 * expected)
            is_new = excess > max(_NEW_ARRIVAL, 0.8 * excess.max())
            self._arrivals = self._arrivals * np.minimum(excess, 3) + is_new * excess / expected
            self._arrivals = np.minimum(self._arrivals, 3)
        width = self._width
        found = smooth(self._noise * ((unexplained.T @ left) ** 2).mean(axis=1), width)
        expected = smooth(self._noise * (unexplained**2).sum(axis=0), width)
        self._noise = np.maximum(self._noise * found / expected, _FLOOR)
        self._factor()

    def rescale(self, change: Array) -> None:
        """The noise adds to the spectrum, so in its log it falls as the signal rises by `change`."""
        self._noise = np.maximum(self._noise * np.exp(-2 * change), _FLOOR)

    def _factor(self) -> None:
        from scipy.linalg.lapack import dtrtri  # five times as fast as a general inverse

        deviation = np.sqrt(self._noise)
        power = np.tile(self._arrivals, 2)
        ripples = self._ripples[:, power > 0]
        covariance = np.outer(deviation, deviation) * self._correlation
        covariance += ripples * power[power > 0] @ ripples.T
        self.whitener = dtrtri(np.linalg.cholesky(covariance).T)[0].T
        self.basis, self.triangle = np.linalg.qr(self.whitener @ self._terms)
        signs = np.sign(np.diag(self.triangle))
        self.basis, self.triangle = self.basis * signs, self.triangle * signs[:, None]
        self.projector = self.basis.T @ self.whitener


def echoes(frequencies: Array, invq: float) -> Array:
    """The ripple of an arrival at each lag, without and with loss on its extra path."""
    count = len(frequencies)
    lags = np.arange(1, count + 1) / (2 * count * (frequencies[1] - frequencies[0]))
    lags = lags[lags * np.sqrt(frequencies[0] * frequencies[-1]) > _CLOSEST]
    lossy = frequencies / velocity_factor(frequencies, invq, "kjartansson", frequencies.mean())
    return np.hstack(
        [np.exp(-2j * np.pi * np.outer(each - each[0], lags)) for each in (frequencies, lossy)]
    )


def _power(ripples: Array) -> Array:
    """The sum of squares of each arrival's two columns."""
    return np.einsum("ij,ij->j", ripples, ripples).reshape(2, -1).sum(axis=0)
