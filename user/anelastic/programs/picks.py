"""Times and velocities that may change from gather to gather: numbers, files or a typed table."""

import os
from dataclasses import dataclass

import numpy as np

from anelastic.cli.run import Run
from anelastic.errors import InputError, warn
from anelastic.formats.gathers import time_axis
from anelastic.formats.model import read_model
from anelastic.formats.text_table import read_columns
from anelastic.gather import Array
from anelastic.methods.psqi.horizons import IntervalOptions
from anelastic.options import InputPath, option
from anelastic.physics.layers import LayeredModel
from anelastic.survey.layout import Layout

MOST_HORIZONS = 50


def per_gather(run: Run, name: str, text: str, count: int, times: Array | None = None) -> Array:
    """A value a gather, from a number or an RSF file.

    With `times` (gather, …), the file may hold a function of time instead, as sfnmo takes it,
    for one gather or for each; it is read at those times. `name` tells a time (t…) from a
    velocity (v…) and an azimuth, whose units differ.
    """
    try:
        number = float(text)
    except ValueError:
        if not os.path.exists(text):
            raise InputError(f"{name}={text} is neither a number nor a file") from None
    else:
        if not np.isfinite(number):
            raise InputError(f"{name}={text} is not a finite number")
        return np.broadcast_to(number, count)
    kind = "angle" if name.endswith("azimuth") else "velocity" if name[0] == "v" else "time"
    reader = run.open(text).holding(kind)
    first = reader.axes[0]
    is_function = (
        times is not None
        and first.n > 1
        and (reader.size != count or first.label.lower().startswith("time"))
    )
    if not is_function and reader.size in (1, count):
        return np.broadcast_to(reader.read_all().ravel().astype(float), count)
    if times is None or reader.size // first.n not in (1, count):
        raise InputError(f"{name}={text} has {reader.size} values, but there are {count} gathers")
    axis = time_axis(reader).values
    order = np.argsort(axis)
    if reader.size == first.n:
        return np.interp(times, axis[order], reader.read_all()[order])
    return np.array(
        [
            np.interp(at, axis[order], row[order])
            for at, row in zip(times, reader.blocks(1), strict=True)
        ]
    )


@dataclass(frozen=True, kw_only=True)
class Picks(IntervalOptions):
    topic = "other ways to give the interval"

    t1: InputPath | None = option(
        None,
        "zero-offset time of the upper reflection: a number, or a file with a value a gather",
        "s",
    )
    v1: InputPath | None = option(
        None,
        "stacking velocity at t1=: a number, or a file of a value a gather or of velocity against time",
        "length/s",
    )
    t2: InputPath | None = option(None, "zero-offset time of the lower reflection", "s")
    v2: InputPath | None = option(
        None, "stacking velocity at t2=, in any form that v1= takes", "length/s"
    )
    times: tuple[InputPath, ...] | None = option(
        None, "in place of t1= and t2=: several horizons, from the top", "s"
    )
    tint: tuple[InputPath, ...] | None = option(
        None, "in place of picked events: bounds of intervals, which need not be reflections", "s"
    )
    velocities: tuple[InputPath, ...] | None = option(
        None,
        "stacking velocities at times= or tint=, or one file of velocity against time; "
        "default: nmo=",
        "length/s",
    )
    picks: InputPath | None = option(
        None,
        "in place of times and velocities: a text table with t1 v1 t2 v2 …, a row a gather, "
        "or at some values of a column cdp or gather",
    )
    model: InputPath | None = option(None, "in place of picks: a layered model; see layers=")

    def check(self) -> None:
        ways = (
            self.t1 or self.v1 or self.t2 or self.v2,
            self.times or (self.velocities and not self.tint),
            self.tint,
            self.picks,
            self.model,
        )
        if sum(map(bool, ways)) > 1:
            raise InputError(
                "give only one of t1= v1= t2= v2=, times= velocities=, tint= velocities=, picks= and model="
            )

    @property
    def is_given(self) -> bool:
        return bool(self.t1 or self.times or self.tint or self.picks or self.model)

    def read(
        self, run: Run, layout: Layout, nmo: str | None = None
    ) -> tuple[Array, LayeredModel | None]:
        """Times and velocities, of shape (gather, 2, horizon), and the model if they are its.

        The file `nmo` stands in for velocities that are not given.
        """
        if self.model:
            model = read_model(self.model)
            pair = [
                (each.zero_offset_time, each.stacking_velocity) for each in self.from_model(model)
            ]
            return np.broadcast_to(np.transpose(pair), (layout.count, 2, 2)), model
        found = (
            _from_table(self.picks, layout)
            if self.picks
            else self._from_parameters(run, layout.count, nmo)
        )
        # One gather with impossible picks is flagged; if none has better, the input is wrong.
        for index in range(found.shape[2] - 1):
            self.check_some_are_possible(found[:, :, index : index + 2], index)
        return found, None

    def _from_parameters(self, run: Run, count: int, nmo: str | None) -> Array:
        pair = {"t1": self.t1, "v1": self.v1 or nmo, "t2": self.t2, "v2": self.v2 or nmo}
        times: tuple[str, ...]
        velocities: tuple[str, ...]
        if self.times or self.tint or self.velocities:
            times = self.times or self.tint or ()
            velocities = self.velocities or ((nmo,) if nmo else ())
        elif missing := [name for name, text in pair.items() if text is None]:
            raise InputError(f"{missing[0]}= is needed: give t1= v1= t2= v2=, or picks=, or model=")
        else:
            times, velocities = (tuple(str(pair[kind + k]) for k in "12") for kind in "tv")
        if not 2 <= len(times) <= MOST_HORIZONS or len(velocities) not in (1, len(times)):
            raise InputError(
                f"{'tint' if self.tint else 'times'}= needs 2 to {MOST_HORIZONS} horizons, "
                "and velocities= as many or one"
            )
        at = [per_gather(run, f"t{k}", text, count) for k, text in enumerate(times, 1)]
        named = zip(velocities * (len(times) // len(velocities)), at, strict=True)
        speeds = [
            per_gather(run, f"v{k}", text, count, when) for k, (text, when) in enumerate(named, 1)
        ]
        return np.transpose([at, speeds], (2, 0, 1))


def _from_table(path: str, layout: Layout) -> Array:
    further = [f"{kind}{k}" for k in range(3, MOST_HORIZONS + 1) for kind in "tv"]
    table = read_columns(path, ("t1", "v1", "t2", "v2"), ["cdp", "gather", *further])
    count = max(int(name[1:]) for name in table if name[1:].isdecimal())
    names = [[f"{kind}{k}" for k in range(1, count + 1)] for kind in "tv"]
    if missing := [name for row in names for name in row if name not in table]:
        raise InputError(f"{path} has no column {missing[0]}")
    where, known = np.arange(layout.count, dtype=float), table.get("cdp", table.get("gather"))
    if known is None:
        known = np.arange(len(table["t1"]), dtype=float)
        if len(known) not in (1, layout.count):
            raise InputError(
                f"{path} has {len(known)} rows for {layout.count} gathers, and no column cdp or gather"
            )
    elif "cdp" in table and layout.locations is not None:
        where = layout.locations[:, 0]
    elif "cdp" in table and len(layout.axes) == 1:
        where = layout.axes[0].values
    elif "cdp" in table and len(known) > 1:
        raise InputError(
            f"{path} has a column cdp, but the input is not a line of numbered gathers"
        )
    order = np.argsort(known)
    if not (np.diff(known[order]) > 0).all():
        raise InputError(f"{path} has two rows for one gather")
    if key := next((name for name in ("cdp", "gather") if name in table), None):
        _check_overlap(f"{path} has picks at {key}", known, where)
    return np.transpose(
        [[np.interp(where, known[order], table[name][order]) for name in row] for row in names],
        (2, 0, 1),
    )


def _check_overlap(what: str, picked: Array, gathers: Array) -> None:
    """Picks are held beyond their ends, which would hide that they are numbered in another way."""
    is_beyond = (gathers < picked.min()) | (gathers > picked.max())
    is_apart = picked.min() > gathers.max() or picked.max() < gathers.min()
    ends = [f"{each.min():.10g} to {each.max():.10g}" for each in (picked, gathers)]
    message = f"{what} {ends[0]}, but the gathers are numbered {ends[1]}"
    if is_apart and len(picked) > 1:
        raise InputError(f"{message}; number them alike, or give their headers with tfile=")
    if is_apart or (is_beyond.any() and len(picked) > 1):
        warn(f"{message}; the nearest row is used for {is_beyond.sum()} of them")
