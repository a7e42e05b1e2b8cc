"""Surveys, maps and picks from Python. Each call runs its program, and so takes all of its parameters."""

from typing import Any

from anelastic.api.result import Result
from anelastic.api.running import groups_of, run
from anelastic.api.signatures import public


def _with_parts(table: Result, **parts: Any) -> Result:
    vars(table).update(parts)
    return table


@public(*groups_of("qpsqi"))
def psqi_survey(data: Any, **options: Any) -> Result:
    """Interval 1/Q of every gather of a survey, by `sfqpsqi`, in flat memory and on all cores.

    Parameters
    ----------
    data : RSF file or list of Gather
        A cube of CMP gathers, or CMP-sorted traces with `tfile`.
    **options

    Returns
    -------
    Result
        A row a gather and interval, with the columns of `psqi`.

    Examples
    --------
    >>> model = anelastic.LayeredModel([600, 450, 0], [2000, 2400, 2800], 1000, 2000, qp=[100, 50, 120])
    >>> line = [anelastic.ray_gather(model, 12.5 * np.arange(1, 121))] * 2
    >>> anelastic.psqi_survey(line, t1=0.6, v1=2000, t2=0.975, v2=2160)["invq"].round(3)
    array([0.02, 0.02])
    """
    return run("qpsqi", data, options)[""]


@public(*groups_of("qazimuth"))
def azimuthal_survey(data: Any, **options: Any) -> Result:
    """1/Q against azimuth in every superbin of a survey, by `sfqazimuth`.

    Parameters
    ----------
    data : RSF file or list of Gather
        A cube of superbins, or CMP-sorted traces with `tfile`.
    **options

    Returns
    -------
    Result
        A row a superbin and sector, with the columns of `azimuthal_q`. `fit` has a row a superbin.

    Examples
    --------
    >>> layer = anelastic.LayeredModel([1000, 0], 2000, 0, [2000, 2600], qp=50)
    >>> bins = [anelastic.ray_gather(layer, np.linspace(50, 1000, 100), nt=700)] * 2
    >>> found = anelastic.azimuthal_survey(bins, azimuth=137.5 * np.arange(100), t0=1, vnmo=2000)
    >>> found.fit["invq"].round(3)
    array([0.02, 0.02])
    """
    found = run("qazimuth", data, options, ["fit"])
    return _with_parts(found[""], fit=found["fit"])


@public(*groups_of("qstations"))
def station_tstar(data: Any, **options: Any) -> Result:
    """The surface-consistent t* under the shots and receivers of a survey, by `sfqstations`.

    Parameters
    ----------
    data : RSF file
        CMP-sorted traces, whose `tfile` has the coordinates of sources and receivers.
    **options

    Returns
    -------
    Result
        A row a cell of a map, with t* and its error [s], as `q_map` takes it.

    Examples
    --------
    Twelve CMPs of 120 traces over even ground, so that no station differs from the rest.

    >>> random, cdp = np.random.default_rng(1), np.arange(12).repeat(120)
    >>> middle, half = 100 * np.c_[cdp % 4, cdp // 4], random.uniform(-300, 300, (1440, 2)).round()
    >>> headers = np.zeros((1440, 91), int)
    >>> headers[:, 5], headers[:, 21:23], headers[:, 23:25] = cdp + 1, middle - half, middle + half
    >>> anelastic.write_rsf("headers.rsf", headers)
    >>> layer = anelastic.LayeredModel([1000, 0], 2000, 0, [2000, 2600], qp=50)
    >>> traces = anelastic.ray_gather(layer, 2 * np.hypot(*half.T), nt=350, dt=0.004).traces
    >>> anelastic.write_rsf("cmps.rsf", traces, [(0, 0.004)])
    >>> found = anelastic.station_tstar("cmps.rsf", tfile="headers.rsf", t0=1, vnmo=2000, cell=200)
    >>> bool(np.nanmax(np.abs(found["tstar"])) < 1e-4)
    True
    """
    return run("qstations", data, options)[""]


@public(*groups_of("qmap"))
def q_map(data: Any, **options: Any) -> Any:
    """Smooth a table of estimates into a map, or turn it into a volume in time, by `sfqmap`.

    Parameters
    ----------
    data : Result, table or RSF file
        Estimates with their errors, such as those of `psqi_survey`.
    **options

    Returns
    -------
    Result or ndarray
        The table, smoothed. With `to`, a volume whose last axis is time.

    Examples
    --------
    >>> noise = 0.004 * np.random.default_rng(1).standard_normal(200)
    >>> table = {"invq": 0.02 + noise, "invq_err": np.full(200, 0.004), "flag": np.zeros(200)}
    >>> bool(np.abs(anelastic.q_map(table)["invq"] - 0.02).max() < 0.002)
    True
    """
    return run("qmap", data, options)[""]


@public(*groups_of("qdiff"))
def q_difference(data: Any, **options: Any) -> Result:
    """The change in 1/Q between two vintages, with its error, by `sfqdiff`.

    Parameters
    ----------
    data : Result, table or RSF file
        The later vintage's estimates.
    **options

    Returns
    -------
    Result
        `dinvq` and `dinvq_err`: the data less `base`.

    Examples
    --------
    >>> base = {"invq": [0.01], "invq_err": [0.003], "flag": [0]}
    >>> change = anelastic.q_difference({"invq": [0.03], "invq_err": [0.004], "flag": [0]}, base=base)
    >>> print(change["dinvq"].round(3), change["dinvq_err"].round(3))
    [0.02] [0.005]
    """
    return run("qdiff", data, options)[""]


@public(*groups_of("qpick"))
def pick_event(data: Any, **options: Any) -> Result:
    """Follow a reflection across gathers, by `sfqpick`.

    Parameters
    ----------
    data : Gather, list of Gather or RSF file
        Gathers before NMO.
    **options

    Returns
    -------
    Result
        A row a gather: the zero-offset time `t0` [s] and stacking velocity `vnmo` of the best
        hyperbola, and `flag`. `times` has the event's time on each trace [s], as `strip_q` takes it.

    Examples
    --------
    >>> layer = anelastic.LayeredModel([600, 0], 2000, 0, [2000, 2600])
    >>> gather = anelastic.ray_gather(layer, np.linspace(0, 900, 37))
    >>> picked = anelastic.pick_event(gather, t0=0.6)
    >>> print(f"{picked.times[-1]:.3f} s, {picked['vnmo'][0].round(-1):g} m/s")
    0.750 s, 2000 m/s
    """
    found = run("qpick", data, options, ["fit"])
    return _with_parts(found["fit"], times=found[""].squeeze())


@public(*groups_of("qalford"))
def split_shear(data: Any, **options: Any) -> Result:
    """Separate split converted waves, by `sfqalford`.

    Parameters
    ----------
    data : Gather, list of Gather or RSF file
        The radial component. `transverse` is given in the same form.
    **options

    Returns
    -------
    Result
        A row a gather: the direction `fast` [degrees], the `delay` [s] and `flag`. Its attributes
        `fast` and `slow` are the traces of the two waves.

    Examples
    --------
    >>> radial = anelastic.Gather(np.ones((2, 50)), 0.004, [100, 200])
    >>> transverse = anelastic.Gather(np.zeros((2, 50)), 0.004, [100, 200])
    >>> waves = anelastic.split_shear(radial, transverse=transverse, direction=0, fast=60)
    >>> print(f"{waves.fast[0, 0]:.2f}")
    0.50
    """
    found = run("qalford", data, options, ["fit", "slow"])
    return _with_parts(found["fit"], fast=found[""], slow=found["slow"])
