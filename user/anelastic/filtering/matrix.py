"""The filter of one Q function as a matrix, for the many traces that share it."""

from collections.abc import Iterator

import numpy as np

from anelastic.filtering.ends import end_predictors, fold_ends
from anelastic.filtering.response import Response, knee_of, limited_gain
from anelastic.gather import Array
from anelastic.spectra.fourier import phasor

_ROWS = 64


def filter_matrix(response: Response, invq: Array, count: int) -> Array:
    """The matrix that multiplies rows of `count` samples from the right.

    `invq` is 1/Q on the way to each sample, after that of any steps before the record.
    """
    options, lead = response.options, len(invq) - count
    matrix = np.empty((count, count), np.float32)
    if not options.inv:
        for rows, exponent, _ in _exponents(response, invq, lead):
            amplitude = np.exp(np.maximum(exponent.real, -40), dtype=np.float32)
            spectra = amplitude * _delay(response, rows, exponent)
            matrix[rows] = np.fft.irfft(spectra)[:, :count]
        return matrix.T if options.adj else matrix
    before, after = end_predictors(response, invq, count)
    for rows, exponent, local in _exponents(response, invq, lead):
        values, which = np.unique(local, return_inverse=True)
        jacobian = response.jacobian(values)
        size = np.abs(jacobian)
        gain = limited_gain(np.exp(exponent.real) / size[which], knee_of(options.gain))
        spectra = _delay(response, rows, exponent) * (jacobian.conj() / size)[which] * gain
        spectra *= response.taper
        spectra += (1 - response.taper) * phasor(-np.outer(rows, response.cycles))
        kernels = np.fft.irfft(spectra)
        fold_ends(kernels, before, after, count)
        matrix[rows] = kernels[:, :count]
    return matrix if options.adj else matrix.T


def _exponents(response: Response, invq: Array, lead: int) -> Iterator[tuple[Array, Array, Array]]:
    """Some samples at a time: their indexes, the exponent accumulated at each, and their 1/Q."""
    total = np.zeros(len(response.cycles), complex)
    for first in range(0, len(invq), _ROWS):
        local = invq[first : first + _ROWS]
        values, which = np.unique(local, return_inverse=True)
        exponent = total + np.cumsum(response.exponent(values)[which], axis=0)
        total = exponent[-1]
        rows = first - lead + np.arange(len(local))
        if rows[-1] >= 0:
            yield rows[rows >= 0], exponent[rows >= 0], local[rows >= 0]


def _delay(response: Response, rows: Array, exponent: Array) -> Array:
    return phasor(exponent.imag / (2 * np.pi) - np.outer(rows, response.cycles))
