"""The parameters of energy matching."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.loss.options import BandOptions
from anelastic.methods.near.curves import count_interfaces
from anelastic.options import Recipe, option
from anelastic.physics.layers import LayeredModel
from anelastic.physics.qlaw import LawOptions


@dataclass(frozen=True, kw_only=True)
class MatchOptions(BandOptions, LawOptions):
    sz: float = option(0.0, "depth of the vertical force below the surface", "length", at_least=0)
    wt: float | None = option(
        None, "width Wt of the energy windows; default: two periods", "s", above=0
    )
    xmin: float = option(0.0, "offsets up to this one are left out", "length", at_least=0)
    xmax: float | None = option(None, "largest offset used", "length", above=0)
    tshot: float | None = option(
        None, "time in the record of the wavelet's time zero; default: found for each shot", "s"
    )
    selev: tuple[float, ...] = option(
        (0.0,), "height of the source above the model's top, one for all shots or each", "length"
    )


@dataclass(frozen=True, kw_only=True)
class ScanOptions(MatchOptions):
    topic = "the scan"

    waves: Literal["both", "p", "s"] = option("both", "the body waves whose energy is matched")
    alpha: tuple[float, ...] | None = option(
        None,
        "weights in the scan's error of the curves from each layer's base; default: equal",
        at_least=0,
    )
    qmin: float = option(10.0, "lowest Q of the scan", at_least=2)
    qmax: float = option(200.0, "highest Q of the scan", at_least=2)
    nq: int = option(20, "values of Qp, and of Qs, in the scan", at_least=3, at_most=200)
    ratio: float = option(2.25, "Qp/Qs where only one of the two is resolved", above=0)

    def check(self) -> None:
        super().check()
        if self.qmin >= self.qmax:
            raise InputError(f"qmin={self.qmin:g} must be below qmax={self.qmax:g}")

    @property
    def grid(self) -> Array:
        return np.linspace(self.qmin, self.qmax, self.nq)

    def layer_weights(self, model: LayeredModel) -> Array:
        """α of each interface, adding up to 1; those that `alpha` does not reach get 0."""
        interfaces = count_interfaces(model)
        given = np.ones(interfaces) if self.alpha is None else np.array(self.alpha, float)
        if len(given) > interfaces or not given.any():
            raise InputError(f"alpha= needs up to {interfaces} weights, not all of them 0")
        return np.pad(given, (0, interfaces - len(given))) / given.sum()


@dataclass(frozen=True, kw_only=True)
class NearOptions(ScanOptions):
    recipe: Recipe = option(
        "default", "paper gives El Yadari and Mulder's scan of one layer after another"
    )
    method: Literal["fit", "strip"] = option(
        "fit", "fit takes all layers together, and strip is the same as recipe=paper"
    )
    surface: bool = option(True, "fit the surface waves, and all else between the curves, too")
    verr: float = option(
        0.05, "relative uncertainty of the velocities; 0 holds them", at_least=0, at_most=0.5
    )
    herr: float = option(
        0.05, "relative uncertainty of the thicknesses; 0 holds them", at_least=0, at_most=0.5
    )
    rhoerr: float = option(
        0.07, "relative uncertainty of the densities; 0 holds them", at_least=0, at_most=0.5
    )
    szerr: float | None = option(
        None,
        "uncertainty of the source's depth; 0 holds it; default: a tenth of an S wavelength",
        "length",
        at_least=0,
    )
    graderr: float = option(
        0.2,
        "likely relative rise of velocity through a layer; 0 keeps layers uniform",
        at_least=0,
        at_most=1,
    )
    gainerr: float = option(
        0.3,
        "likely relative drift of the gain along the spread; 0 allows none",
        at_least=0,
        at_most=3,
    )
    werr: float = option(
        0.5,
        "relative uncertainty of the wavelet's spectrum; 0 holds its shape",
        at_least=0,
        at_most=3,
    )
