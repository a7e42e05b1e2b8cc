"""Measure, model and compensate seismic attenuation (Q).

The names in `__all__` and in `anelastic.proj` are the public Python interface. The subpackages
serve them and may change between releases.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, because every stage of a pipe pays for what this file loads.
_HOMES = {
    "DataWarning": "errors",
    "InputError": "errors",
    "Flag": "flags",
    "Gather": "gather",
    "LayeredModel": "physics.layers",
    "read_model": "formats.model",
    "read_rsf": "formats.rsf",
    "write_rsf": "formats.rsf_writer",
    "read_table": "formats.table",
    "ray_gather": "api.rays",
    "model_gather": "api.model",
    "model_from_log": "api.log",
    "psqi": "api.psqi",
    "post_q": "api.post",
    "azimuthal_q": "api.azimuth",
    "strip_q": "api.strip",
    "dispersion": "api.dispersion",
    "near_surface_q": "api.near",
    "vsp_q": "api.vsp",
    "q_filter": "api.filter",
    "Result": "api.result",
    "read_traces": "api.traces",
    "psqi_survey": "api.programs",
    "azimuthal_survey": "api.programs",
    "station_tstar": "api.programs",
    "q_map": "api.programs",
    "q_difference": "api.programs",
    "pick_event": "api.programs",
    "split_shear": "api.programs",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'anelastic' has no attribute {name!r}")
    return getattr(import_module(f"anelastic.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
