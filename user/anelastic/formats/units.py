"""Units and their usual spellings, for typed tables, LAS, SEG-2 and RSF alike."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from anelastic.errors import InputError, warn
from anelastic.lengths import lengths_seen
from anelastic.physics.logs import FOOT

_INCH = FOOT / 12
_LENGTHS = {
    "m": 1, "ft": FOOT, "km": 1e3, "kft": 1e3 * FOOT, "cm": 1e-2, "mm": 1e-3,
    "in": _INCH, ".1in": _INCH / 10,
}  # fmt: skip
_TIMES = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_RATIOS = [(x, t, _LENGTHS[x] / _TIMES[t]) for t in _TIMES for x in _LENGTHS]
# The size of each unit in SI units; that of an angle is in degrees.
SIZES: dict[str, dict[str, float]] = {
    "time": _TIMES,
    "length": _LENGTHS,
    "velocity": {f"{x}/{t}": size for x, t, size in _RATIOS},
    "slowness": {f"{t}/{x}": 1 / size for x, t, size in _RATIOS},
    "density": {"g/cm3": 1e3, "kg/m3": 1, "t/m3": 1e3, "mg/m3": 1e3, "lb/ft3": 16.018463},
    "frequency": {"hz": 1, "khz": 1e3, "mhz": 1e6},
    "angle": {"deg": 1, "rad": 180 / math.pi},
    "number": {"1": 1, "%": 0.01},
}
_LONGEST_LABEL = 60
_QUALIFIERS = "[ps][- ]waves?|rms|nmo|stacking|interval|vertical"
# Applied in order, to a label in lower case.
_SPELLINGS = (
    (rf"^({_QUALIFIERS})$", "1"),
    (rf"\b({_QUALIFIERS})\b", ""),
    (r"twtt?|two.?way( time)?|tvd(ss)?|(?<![^\s,_m])(md|r?kb)\b|\b(bgl|bsl)\b", ""),
    (r"^(-+|–|—|none|unitless|dimensionless|frac(tion)?|v/v|ratio|no\.?|#)$", "1"),
    (r"(â|\udcc2)?[µμ\xe6\udcb5\udce6\ufffd](?=\s*s)|\\mu\s*|micro-?", "u"),
    (r"milli-?", "m"),
    (r"nano-?", "n"),
    (r"kilo-?", "k"),
    (r"^(per ?cent|pct)$", "%"),
    (r"centi-?", "c"),
    (r"se[ck](ond|unde)?[sn]?\b\.?", "s"),
    (r"met(er|re)s?|mtrs?", "m"),
    (r"feet|foot|ftus|usft|\bf\b|^'$|ft\.$", "ft"),
    (r"inch(es)?", "in"),
    (r"hertz", "hz"),
    (r"deg(ree)?s?\.?|[°º\udcb0]", "deg"),
    (r"radians?", "rad"),
    (r"[³\udcb3]", "3"),
    (r"[\^(){}$*\[\]]|^[\s,_]+|[\s,_]+$", ""),
    (r"[−⁻]", "-"),
    (r"^(k?m|k?ft|[gt]|kg)[\s.·]*(s|c?m)-[1¹]?(3?)$", r"\1/\2\3"),
    (r"\s+per\s+|_", "/"),
    (r"\s", ""),
    (r"^(k?m|us)p(s|m|ft)$", r"\1/\2"),
    (r"^ft?ps$", "ft/s"),
    (r"^uspf$", "us/ft"),
    (r"^0\.1in$", ".1in"),
    (r"^(gm?|gr)/?(cc|c3|cm3|ml)$", "g/cm3"),
    (r"^kg?/m3?$", "kg/m3"),
    (r"^(pcf|lbs?/(ft3|cuft))$", "lb/ft3"),
)


@dataclass(frozen=True)
class Unit:
    symbol: str
    kind: str
    size: float


@lru_cache(1024)
def find_unit(label: str) -> Unit | None:
    if len(label) > _LONGEST_LABEL:
        return None
    symbol = label.strip().lower()
    for pattern, standard in _SPELLINGS:
        symbol = re.sub(pattern, standard, symbol)
    kinds = (kind for kind, sizes in SIZES.items() if symbol in sizes)
    return next((Unit(symbol, kind, SIZES[kind][symbol]) for kind in kinds), None)


def split_label(heading: str) -> tuple[str, str]:
    """The name and the label in 'Vp [m/s]', 'vp_m/s', 'time in ms' or 't/ms'.

    Whatever is in brackets is a label; without them it must be a known unit.
    """
    if found := re.fullmatch(r"([^\[({]*(?:\(\w\)\s*)?)[\[({](.+)[\])}]", heading.strip()):
        return found[1].strip(" _,/"), found[2].strip()
    for gap in islice(re.finditer(r"\s+in\s+|[\s_,/.:-]+", heading), 4):
        label = heading[gap.end() :]
        if gap.start() and (unit := find_unit(label)) and unit.symbol != "1":
            return heading[: gap.start()], label
    return heading, ""


def unit_names(*kinds: str) -> str:
    """For messages: the usual units of these kinds."""
    usual = {"velocity": ["m/s", "ft/s", "km/s"], "slowness": ["us/m", "us/ft", "s/km"]}
    return ", ".join(symbol for kind in kinds for symbol in usual.get(kind, SIZES[kind]))


def size_of(label: str, kind: str) -> float | None:
    """None unless the label is a unit of this kind."""
    unit = find_unit(label)
    return unit.size if unit and unit.kind == kind else None


def length_of(unit: Unit) -> str:
    """The unit of length in a length, a velocity or a slowness; else ''."""
    parts = unit.symbol.split("/") if unit.kind in ("length", "velocity", "slowness") else ()
    return next((part for part in parts if part in _LENGTHS), "")


def working_scale(unit: Unit) -> float:
    """The factor to seconds, hertz and degrees. Lengths and densities stay in their own unit."""
    if length := length_of(unit):
        symbol = {"length": length, "velocity": f"{length}/s", "slowness": f"s/{length}"}
        return unit.size / SIZES[unit.kind][symbol[unit.kind]]
    return 1.0 if unit.kind == "density" else unit.size


def note_length(label: str, where: str) -> None:
    """`where`, such as 'axis 2 of a.rsf', has this label, which may hold a unit of length."""
    seen, unit = lengths_seen.get(), find_unit(label)
    if seen is None or not unit or not (length := length_of(unit)):
        return
    seen.setdefault(length, f"{where} is in {unit.symbol}")
    if len(seen) > 1:
        message = f"{', but '.join(seen.values())}; use one length unit"
        # Madagascar labels a new axis km, whatever is then put on it.
        if len(seen) > 2 or not seen.get("km", "").startswith("axis"):
            raise InputError(message)
        warn(f"{message}, or correct the label")
