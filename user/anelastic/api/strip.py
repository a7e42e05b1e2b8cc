"""Layer stripping of PP and PS reflections from Python."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather, check_goes_with_file, gathers_in, is_file
from anelastic.api.result import Result, flattened, plotted
from anelastic.api.signatures import FileName, public
from anelastic.errors import InputError
from anelastic.gather import Array, Gather
from anelastic.methods.strip.anisotropy import fit_anisotropy
from anelastic.methods.strip.events import Shot
from anelastic.methods.strip.fused import StripOptions, strip
from anelastic.methods.strip.rays import EVENTS, given_modes
from anelastic.plot import Canvas


@public(StripOptions)
def strip_q(
    data: Any,
    ps: Any = None,
    *,
    pptop: Any,
    ppbot: Any,
    pstop: Any = None,
    psbot: Any = None,
    dt: float | None = None,
    offset: Any = None,
    half: bool | None = None,
    start: float = 0.0,
    shots: Any = None,
    tfile: Any = None,
    plot: FileName | None = None,
    **options: Any,
) -> Result:
    """Interval S- and P-wave 1/Q of the layer between two reflectors, as `sfqstrip` measures them.

    Parameters
    ----------
    data, ps : Gather, RSF file or array of shape (trace, time)
        The PP and the PS gather. Without `ps` the pure mode alone is measured.
    pptop, ppbot, pstop, psbot : array or RSF file
        Times of the reflections from the target's top and base, a value a trace [s], as
        `pick_event` gives them.
    dt, start : float
        An array's sample interval and the time of its first sample [s].
    offset : array or RSF file, optional
        A value a trace [length]; default: the data's own.
    half : bool, optional
        Whether the offsets are half-offsets; default: as the file's label says.
    shots : array or RSF file, optional
        The position of each shot of a line [length]. The data then hold a gather a shot, and the
        times and the columns of `rows`, `fit` and `spectrum` gain a first axis of shots.
    tfile : RSF file, optional
        The trace headers of a file, for its geometry and its dead traces.
    plot : path, optional
        Where to save the page on which to judge the estimate, as `Result.plot` does.
    **options

    Returns
    -------
    Result
        A row a slowness `p`: the SS `time` [s], `invq`, `invq_err` and `flag`, and the P wave's in
        the columns that end in `_p`. `fit` has their mean and the anisotropy, and `spectrum` has
        1/Q against frequency.

    References
    ----------
    Shekar and Tsvankin (2011), Estimation of shear-wave interval attenuation from mode-converted
    data. Geophysics.

    Examples
    --------
    >>> model = anelastic.LayeredModel([600, 450, 0], [2000, 2400, 2800], 1000, 2000, qp=[100, 50, 120])
    >>> gather = anelastic.ray_gather(model, x := 12.5 * np.arange(1, 81))
    >>> top, base = np.hypot(0.6, x / 2000), np.hypot(0.975, x / 2163)
    >>> print(f"{anelastic.strip_q(gather, pptop=top, ppbot=base).fit['invq_p']:.3f}")
    0.020
    """
    settings = StripOptions.from_keywords(options)
    picks = {"pptop": pptop, "ppbot": ppbot, "pstop": pstop, "psbot": psbot}
    modes = given_modes({"ps": ps, **picks})
    sources = [0.0] if shots is None else as_array(shots, "length").astype(float).ravel().tolist()
    gathers = {
        mode: [as_gather(each, dt, offset, start, half, tfile)]
        if shots is None
        else _line(each, dt, offset, start, half, tfile)
        for mode, each in zip(modes, (data, ps), strict=False)
    }
    times = {name: as_array(picks[name], "time").ravel() for mode in modes for name in EVENTS[mode]}
    for name, each in times.items():
        if len(gathers[name[:2]]) != len(sources) or len(each) % len(sources):
            raise InputError(f"the data and {name} must each hold all of the {len(sources)} shots")
    line = [
        Shot(
            {mode: each[index] for mode, each in gathers.items()},
            {name: each.reshape(len(sources), -1)[index] for name, each in times.items()},
            source,
        )
        for index, source in enumerate(sources)
    ]
    results = strip(line, settings)
    first = next(results)
    rows, spectra = zip(
        *((each.table, each.spectrum) for each in chain([first], results)), strict=True
    )
    parts: dict[str, Sequence[dict[str, Any]]] = {
        "rows": rows,
        "fit": [fit_anisotropy(each, settings) for each in rows],
        "spectrum": spectra,
    }

    def draw(canvas: Canvas) -> None:
        from anelastic.plot.strip import draw_stripped

        draw_stripped(first, settings, canvas)

    tables = {name: each[0] if shots is None else _stacked(each) for name, each in parts.items()}
    return plotted(Result(flattened(tables["rows"]), draw, **tables), plot)


def _stacked(tables: Sequence[dict[str, Any]]) -> dict[str, Array]:
    return {name: np.array([table[name] for table in tables]) for name in tables[0]}


def _line(
    data: Any, dt: float | None, offset: Any, start: float, half: bool | None, tfile: Any
) -> Sequence[Gather]:
    given = None if offset is None else as_array(offset, "length")
    check_goes_with_file(tfile, data)
    if is_file(data):
        return gathers_in(data, given, half, tfile)
    is_shared = given is None or given.ndim < 2
    offsets: Any = [given] * len(data) if is_shared else given
    if len(offsets) != len(data):
        raise InputError(f"offset describes {len(offsets)} shots, but the data hold {len(data)}")
    return [as_gather(each, dt, own, start, half) for each, own in zip(data, offsets, strict=True)]
