"""The receivers of a gather that is to be modelled, and the axes that they give it."""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import Spread
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.modeling.reflectivity.survey import Receivers
from anelastic.options import InputPath, option
from anelastic.physics.layers import LayeredModel

_MOST_PLACES = 10**6


@dataclass(frozen=True, kw_only=True)
class Geometry(Spread):
    topic = "receivers"

    nx: int | None = option(  # type: ignore[assignment]
        None, "number of offsets; default: 120, or 1 in a well", at_least=1, at_most=10**6
    )
    rz: tuple[float, ...] = option(
        (0.0,), "depth of the receivers, or a list of depths", "length", at_least=0
    )
    nz: int = option(1, "number of receiver depths, from rz down", at_least=1, at_most=10**5)
    dz: float | None = option(None, "depth step, needed with nz", "length")
    depth: InputPath | None = option(None, "receiver depths, in place of rz, nz and dz")
    az0: float = option(0.0, "azimuth of the line, clockwise from north", "degrees")
    naz: int = option(1, "number of lines, fanning out from az0", at_least=1, at_most=3600)
    daz: float | None = option(None, "azimuth step; default: 180/naz", "degrees")
    azimuth: InputPath | None = option(None, "azimuths, a value an offset, in place of az0 and naz")
    np_: int = option(61, "number of slownesses, for wave=plane", at_least=1, at_most=10**6)
    p0: float = option(0.0, "first slowness", "s/length")
    dp: float | None = option(
        None, "slowness step; default: up to 0.9 over the highest vp", "s/length"
    )

    def receivers(
        self, run: Run, model: LayeredModel, is_plane: bool
    ) -> tuple[Receivers, list[Axis]]:
        """The axes run over depth, offset and azimuth; those of length 1 are left out."""
        depths, depth_axis = self._depths(run)
        offsets, offset_axis = (
            self._slownesses(model) if is_plane else self._offsets(run, model, depths)
        )
        fan = Axis(self.naz, self.az0, self.daz or 180 / self.naz, "Azimuth", "degrees")
        if self.azimuth and self.naz > 1:
            raise InputError("give azimuth= or naz=, not both")
        if len(offsets) * self.naz > _MOST_PLACES:
            raise InputError(
                f"{len(offsets) * self.naz} receivers are above the limit of {_MOST_PLACES}"
            )
        azimuths = (
            _values(run, self.azimuth, "angle")
            if self.azimuth
            else np.repeat(fan.values, len(offsets))
        )
        axes = [axis for axis in (depth_axis, offset_axis, fan) if axis.n > 1] or [offset_axis]
        return Receivers(np.tile(offsets, self.naz), depths, azimuths), axes

    def _offsets(self, run: Run, model: LayeredModel, depths: Array) -> tuple[Array, Axis]:
        if self.dp is not None or self.p0:
            raise InputError("p0= and dp= are slownesses, and need wave=plane")
        count = self.nx or (1 if len(depths) > 1 else 120)
        first = 0.0 if self.x0 is None and self.dx is None and len(depths) > 1 else self.x0
        reach = 2 * max(model.tops[-1], depths.max()) or model.vp[0]
        spread = Spread(nx=count, dx=self.dx, x0=first, offset=self.offset, half=self.half)
        return spread.offsets(run, reach)

    def _slownesses(self, model: LayeredModel) -> tuple[Array, Axis]:
        if self.offset or self.half or self.nx or self.dx is not None or self.x0 is not None:
            raise InputError("wave=plane takes slownesses, np=, p0= and dp=, and no offsets")
        step = 0.9 / model.vp.max() / max(self.np_ - 1, 1) if self.dp is None else self.dp
        axis = Axis(self.np_, self.p0, step, "Slowness")
        return axis.values, axis

    def _depths(self, run: Run) -> tuple[Array, Axis]:
        if self.nz > 1 and (self.depth or len(self.rz) > 1 or not self.dz):
            raise InputError(f"nz={self.nz} needs dz= and one first depth rz=")
        if self.depth or len(self.rz) > 1:
            values = _values(run, self.depth, "length") if self.depth else np.array(self.rz)
            return values, Axis(len(values), label="Level")
        axis = Axis(self.nz, self.rz[0], self.dz or 1.0, "Depth")
        return axis.values, axis


def _values(run: Run, path: str, kind: str) -> Array:
    return run.open(path).holding(kind).read_all().ravel().astype(float)
