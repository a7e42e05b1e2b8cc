"""The filter for traces that each have their own Q, which no matrix would repay."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from anelastic.filtering import kernels
from anelastic.filtering.ends import end_predictors, extend_ends, fold_ends
from anelastic.filtering.response import Response, knee_of
from anelastic.gather import Array
from anelastic.threads import core_count

Tables = tuple[Array, Array, Any]  # the kernels' steps, Jacobians and knee

_LEVEL = 2.5e-4  # the spacing of the values of 1/Q for which the response is tabulated


def filter_each(response: Response, invq: Array, traces: Array) -> Array:
    """`invq` has a row a trace, as `filter_matrix` takes it."""
    # Rounding the running sum keeps t/Q right to half a level of one sample, however long the trace.
    levels = np.diff(np.rint(np.cumsum(invq, axis=1) / _LEVEL).astype(np.int64), prepend=0)
    least = levels.min()
    is_used = np.bincount(levels.ravel() - least) > 0
    levels = (np.cumsum(is_used) - 1)[levels - least]
    values, options = _LEVEL * (least + np.flatnonzero(is_used)), response.options
    # A running product loses three digits, which only a high gain would bring to light.
    precision = np.float64 if options.inv and options.gain > 40 else np.float32
    exponent = response.exponent(values) - 2j * np.pi * response.cycles
    steps = _table(exponent.imag, np.exp(exponent.real)).astype(precision)
    tables: Tables = steps, steps, None
    if options.inv:
        jacobian = response.jacobian(values)
        jacobians = _table(np.angle(jacobian), 1 / np.abs(jacobian)).astype(precision)
        tables = steps, jacobians, precision(knee_of(options.gain))
    apply = _spread if options.inv == options.adj else _collect
    workers = min(core_count(), len(traces))
    shares = (np.array_split(each, workers) for each in (traces, invq, levels))
    with ThreadPoolExecutor(workers) as pool:
        return np.vstack(list(pool.map(lambda *share: apply(response, tables, *share), *shares)))


def _table(angle: Array, size: Array) -> Array:
    return _grouped(np.cos(angle), np.sin(angle), size)


def _grouped(*parts: Array) -> Array:
    """Arrays of shape (row, frequency) in the layout of the kernels."""
    rows, count = parts[0].shape
    padded = np.pad(parts, [(0, 0), (0, 0), (0, -count % kernels.WIDTH)])
    groups = padded.reshape(len(parts), rows, -1, kernels.WIDTH).transpose(2, 1, 0, 3)
    return np.ascontiguousarray(groups).reshape(len(groups), rows, -1)


def _lead_delay(response: Response, invq: Array, traces: Array) -> Array:
    """The kernels' steps delay even the first sample."""
    return np.exp(-2j * np.pi * response.cycles * (invq.shape[1] - traces.shape[1] + 1))


def _spread(response: Response, tables: Tables, traces: Array, invq: Array, levels: Array) -> Array:
    """Each sample becomes a pulse: the forward filter, or the adjoint of the inverse."""
    count = traces.shape[1]
    groups = np.empty((len(tables[0]), len(traces), 2 * kernels.WIDTH))
    kernels.to_spectra(traces, levels, *tables, groups)
    real, imaginary = (np.hstack(list(part)) for part in np.split(groups, 2, axis=-1))
    spectra = (real + 1j * imaginary)[:, : len(response.cycles)]
    spectra /= _lead_delay(response, invq, traces)
    if not response.options.inv:
        return np.fft.irfft(spectra)[:, :count]
    untreated = np.fft.rfft(traces.astype(float), response.length)
    padded = np.fft.irfft(untreated + response.taper * (spectra - untreated))
    for trace, losses in zip(padded, invq, strict=True):
        fold_ends(trace, *end_predictors(response, losses, count), count)
    return padded[:, :count]


def _collect(
    response: Response, tables: Tables, traces: Array, invq: Array, levels: Array
) -> Array:
    """Each sample collects a pulse: the inverse, or the adjoint of the forward filter."""
    count, is_inverse = traces.shape[1], response.options.inv
    padded = np.zeros((len(traces), response.length))
    padded[:, :count] = traces
    for trace, losses in zip(padded, invq, strict=True) if is_inverse else ():
        extend_ends(trace, *end_predictors(response, losses, count), count)
    spectra, treated = np.fft.rfft(padded), response.taper if is_inverse else 1
    result = np.fft.irfft(spectra * (1 - treated))[:, :count].copy()
    spectra *= treated * _lead_delay(response, invq, traces) * 2 / response.length
    spectra[:, [0, -1]] /= 2
    groups = _grouped(spectra.real, spectra.imag).astype(tables[0].dtype)
    kernels.to_samples(groups, levels, *tables, result)
    return result
