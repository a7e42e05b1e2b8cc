"""The filter for traces that each have their own Q, which no matrix would repay."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from anelastic.filtering import kernels
from anelastic.filtering.ends import end_predictors
from anelastic.filtering.response import Response, knee_of
from anelastic.gather import Array
from anelastic.threads import core_count

_LEVEL = 2.5e-4  # the spacing of the values of 1/Q for which the response is tabulated


def filter_each(response: Response, invq: Array, traces: Array) -> Array:
    """`invq` has a row a trace, as `filter_matrix` takes it."""
    # Rounding the running sum keeps t/Q right to half a level of one sample, however long the trace.
    levels = np.diff(np.rint(np.cumsum(invq, axis=1) / _LEVEL).astype(np.int64), prepend=0)
    is_used = np.bincount(levels.ravel()) > 0
    levels, values = (np.cumsum(is_used) - 1)[levels], _LEVEL * np.flatnonzero(is_used)
    exponent = response.exponent(values) - 2j * np.pi * response.cycles
    tables = [_table(exponent.imag, np.exp(exponent.real))]
    if response.options.inv:
        jacobian = response.jacobian(values)
        tables.append(_table(np.angle(jacobian), 1 / np.abs(jacobian)))
    # A running product loses three digits, which only a high gain would bring to light.
    precision = float if response.options.inv and response.options.gain > 40 else np.float32
    tables = [each.astype(precision) for each in tables]
    apply = _compensate if response.options.inv else _attenuate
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


def _attenuate(
    response: Response, tables: list[Array], traces: Array, invq: Array, levels: Array
) -> Array:
    groups = np.empty((len(tables[0]), len(traces), 2 * kernels.WIDTH))
    kernels.attenuate(traces, levels, *tables, groups)
    real, imaginary = (np.hstack(list(part)) for part in np.split(groups, 2, axis=-1))
    spectra = (real + 1j * imaginary)[:, : len(response.cycles)]
    spectra /= _lead_delay(response, invq, traces)
    return np.fft.irfft(spectra)[:, : traces.shape[1]]


def _compensate(
    response: Response, tables: list[Array], traces: Array, invq: Array, levels: Array
) -> Array:
    count = traces.shape[1]
    padded = np.zeros((len(traces), response.length))
    padded[:, :count] = traces
    for trace, losses in zip(padded, invq, strict=True):
        before, after = end_predictors(response, losses, count)
        trace[-before.shape[1] :] = trace[: len(before)] @ before
        trace[count : count + after.shape[1]] = trace[count - len(after) : count] @ after
    spectra = np.fft.rfft(padded)
    result = np.fft.irfft(spectra * (1 - response.taper))[:, :count].copy()
    spectra *= response.taper * _lead_delay(response, invq, traces) * 2 / response.length
    spectra[:, 0] /= 2
    precision = tables[0].dtype.type
    groups = _grouped(spectra.real, spectra.imag).astype(precision)
    knee = precision(knee_of(response.options.gain))
    kernels.compensate(groups, levels, *tables, knee, result)
    return result
