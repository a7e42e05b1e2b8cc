"""Finding the layout of a SEG-Y or SU file from the file itself, since headers are often wrong.

Each layout that the headers allow is tried. The right one finds a trace header wherever it expects
one, and ends with the file, or with padding or a trailer.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.segy import (
    EXTENSION_NAMES,
    FILE_HEADER_BYTES,
    FORMAT_CODES,
    IBM,
    IEEE,
    LENGTH_UNITS,
    SAMPLE_TYPES,
    TEXT_BYTES,
    TraceFile,
    file_header_dtype,
)
from anelastic.formats.trace_headers import HEADER_BYTES, header_dtype
from anelastic.gather import Array

_FIXED_POINT, _AGC = 4, 3
_PAIRS_SWAPPED = 0x02010403
_PADDING = b"\0 \x40\x1a\xff\r\n"
_END_STANZA = re.compile(r"\(\s*seg\W*end[\W_]*text|end[\W_]*text\s*\)", re.IGNORECASE)
_MOST_STANZAS, _MOST_EXTRA_HEADERS, _MOST_SAMPLES = 1000, 2**10, 2**26
# In the wrong byte order exponents are random, and jump by about 85; in the right one by a few.
_ROUGH = 20


def find_layout(path: Path, head: bytes, samples_are: str | None = None) -> TraceFile:
    """`head` is the start of the file, up to the end of a SEG-Y file header.

    `samples_are`, one of `FORMAT_CODES`, overrules the format that the file declares.
    """
    headers = {
        order: np.frombuffer(head, file_header_dtype(order), 1)[0]
        for order in ("><" if len(head) == FILE_HEADER_BYTES else "")
    }
    if any(header["byte_order"] == _PAIRS_SWAPPED for header in headers.values()):
        raise InputError(f"{path} has its bytes swapped in pairs; dd conv=swab puts them right")
    declared = {order: int(header["format"]) for order, header in headers.items()}
    orders = [order for order, code in declared.items() if code in SAMPLE_TYPES]
    given = [FORMAT_CODES[samples_are]] if samples_are else []
    layouts = [
        layout
        for order in orders or headers
        for code in [*given, *([declared[order]] if orders else [])]
        for layout in _segy_layouts(path, headers[order], order, code)
    ]
    layouts += _su_layouts(path, IBM if samples_are == "ibm" else IEEE)
    if found := _first_that_fits(layouts):
        if tail := _tail_bytes(found):
            warn(f"{tail} bytes of padding or text after trace {found.count} are passed over")
        return _with_sample_order(found)
    for order, code in product(orders or headers, FORMAT_CODES.values()):
        if found := _first_that_fits(list(_segy_layouts(path, headers[order], order, code)), True):
            raise _format_error(path, declared[order], found)
    for layout in layouts:
        if layout.count:
            raise _length_error(layout)
    raise InputError(f"{path} is not SEG-Y, SU, SEG-2 or text, or holds no whole trace")


def _segy_layouts(path: Path, header: Array, order: str, code: int) -> Iterator[TraceFile]:
    """The layouts that the file header and the first trace header each claim, likeliest first."""
    samples, interval = int(header["samples"]), float(header["interval"])
    stanzas = [int(header["extended"])] if header["extended"] >= 0 else []
    starts = [FILE_HEADER_BYTES + TEXT_BYTES * n for n in (*stanzas, *_count_stanzas(path), 0)]
    size, extras = path.stat().st_size, []
    # Some little-endian files swap the two bytes of the revision, as if they were one number.
    is_second = (header["revision"] or header["minor_revision"]) == 2
    if is_second:
        samples = min(int(header["long_samples"]), _MOST_SAMPLES) or samples
        interval = float(header["long_interval"]) or interval
        starts = [int(header["first_byte"]), *starts]
        extras = [int(header["extra_headers"]), int(header["long_extra_headers"])]
    unit, has_agc = LENGTH_UNITS.get(int(header["length_unit"]), ""), header["recovery"] == _AGC
    for start in dict.fromkeys(each for each in starts if FILE_HEADER_BYTES <= each < size):
        is_extended = _bytes_at(path, start + 2 * HEADER_BYTES - 8, 8) in EXTENSION_NAMES
        counts = [n for n in extras if 0 < n <= _MOST_EXTRA_HEADERS] + [int(is_extended)]
        lengths = [n for n in (samples, _stated_samples(path, start, order)) if n]
        for extra, length in dict.fromkeys(product(counts, lengths)):
            layout = TraceFile(path, order, code, length, start, interval, unit, extra)
            trailer = TEXT_BYTES * int(header["trailers"]) * int(is_second)
            if trailer < 0 and header["traces"]:
                trailer = size - start - int(header["traces"]) * layout.trace_bytes
            for tail in dict.fromkeys([trailer * (0 < trailer < size - start), 0]):
                count = (size - start - tail) // layout.trace_bytes
                yield replace(layout, count=count, trailer_bytes=tail, has_agc=bool(has_agc))


def _count_stanzas(path: Path) -> list[int]:
    """Extended text headers end with a stanza that says so, or else where the text does."""
    texts = 0
    for count in range(1, _MOST_STANZAS):
        block = _bytes_at(path, FILE_HEADER_BYTES + TEXT_BYTES * (count - 1), TEXT_BYTES)
        texts += texts == count - 1 and _is_text(block)
        if any(_END_STANZA.search(block.decode(code)) for code in ("latin-1", "cp037")):
            return [count, texts]
        if count > texts + 8:
            break
    return [texts]


def _is_text(block: bytes) -> bool:
    """ASCII or EBCDIC, perhaps filled up with zeros."""
    text = block.rstrip(b"\0")
    return len(text) > 8 and min(text) >= 5


def _su_layouts(path: Path, code: int) -> list[TraceFile]:
    """SU has no file header, so a reading holds only if the next trace repeats its length."""
    layouts = []
    for order in "><":
        layout = TraceFile(path, order, code, _stated_samples(path, 0, order), 0)
        layout = replace(layout, count=path.stat().st_size // layout.trace_bytes)
        is_single = path.stat().st_size == layout.trace_bytes
        is_repeated = _stated_samples(path, layout.trace_bytes, order) == layout.samples
        if layout.samples and (is_single or is_repeated):
            layouts.append(layout)
    # Some trace lengths read the same in either byte order.
    return sorted(layouts, key=_implausibility)


def _implausibility(layout: TraceFile) -> float:
    """The wrong byte order makes small numbers in a header large, and samples rough."""
    header = layout.records(0, 1)["header"][0]
    bits = sum(np.log2(1 + abs(int(header[key]))) for key in (header_dtype("=").names or ())[:40])
    return bits + min(_roughness(layout, layout.byte_order), _ROUGH) / 2


def _first_that_fits(layouts: list[TraceFile], is_strict: bool = False) -> TraceFile | None:
    """One that the trace headers confirm comes before one that they only do not contradict."""
    trimmed = [_without_padding(each) for each in layouts if each.count]
    stated = [(each, _stated_lengths(each)) for each in trimmed]
    confirmed = [each for each, lengths in stated if lengths == {each.samples}]
    for layout in confirmed:
        if not _tail_bytes(layout) and (layout.count > 1 or not is_strict):
            return layout
    for layout in confirmed:
        if _has_harmless_tail(layout) and (layout.count > 1 or not is_strict):
            return layout
    if is_strict:
        return None
    allowed = [
        each for each, lengths in stated if len(lengths) == 1 or lengths == {0, each.samples}
    ]
    # Where most headers confirm another layout, the file is damaged, whatever else may divide it.
    if any(each.count > 2 for each in confirmed):
        return None
    fitting = [each for each in allowed if not _tail_bytes(each)]
    return next(iter(fitting or [each for each in allowed if _has_harmless_tail(each)]), None)


def _without_padding(layout: TraceFile) -> TraceFile:
    """Padding or a trailer may be longer than a trace."""

    def is_trace(index: int) -> bool:
        header = _bytes_at(
            layout.path, layout.first_byte + index * layout.trace_bytes, HEADER_BYTES
        )
        return bool(header.strip(_PADDING)) and not (_is_text(header) and header[-1])

    if not is_trace(0) or is_trace(layout.count - 1):
        return layout
    low, high = 0, layout.count - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_trace(middle) else (low, middle)
    return replace(layout, count=high)


def _end(layout: TraceFile) -> int:
    return layout.first_byte + layout.count * layout.trace_bytes


def _tail_bytes(layout: TraceFile) -> int:
    return layout.path.stat().st_size - layout.trailer_bytes - _end(layout)


def _has_harmless_tail(layout: TraceFile) -> bool:
    """Whether only padding and text follow the last trace."""
    starts = range(_end(layout), _end(layout) + _tail_bytes(layout), TEXT_BYTES)
    blocks = (_bytes_at(layout.path, at, min(TEXT_BYTES, starts.stop - at)) for at in starts)
    return all(not block.strip(_PADDING) or _is_text(block) for block in blocks)


def _stated_lengths(layout: TraceFile) -> set[int]:
    """A wrong length may divide the file too. It shows as headers that fall among the samples."""
    return {
        _stated_samples(layout.path, layout.first_byte + i * layout.trace_bytes, layout.byte_order)
        for i in (0, min(1, layout.count - 1), layout.count // 2, layout.count - 1)
    }


def _with_sample_order(layout: TraceFile) -> TraceFile:
    if layout.sample_format not in (IBM, IEEE):
        return layout
    other = "<" if layout.byte_order == ">" else ">"
    own = _roughness(layout, layout.byte_order)
    if own < _ROUGH or _roughness(layout, other) > own / 4:
        return layout
    names = {"<": "little-endian", ">": "big-endian"}
    warn(
        f"the headers are {names[layout.byte_order]}, but the samples are evidently "
        f"{names[other]} and are read as such"
    )
    return replace(layout, sample_order=other)


def _roughness(layout: TraceFile, order: str) -> float:
    """How fast the exponents of 4-byte floats jump about, if they are read in this byte order."""
    words = np.ascontiguousarray(layout.some_records()["data"]).view(order + "u4")
    # Zeros say nothing, with a sign or without.
    words = words[(words != 0) & (words != 0x80) & (words != 0x80000000)]
    exponents = ((words >> 23) & 0xFF).astype(float)
    if layout.sample_format == IBM:
        exponents = exponents[words & 0xFFFFFF != 0]
    if exponents.size < 2:
        return 0
    # Whole numbers end in zero bytes, which the wrong order turns into exponents of zero.
    return float(np.abs(np.diff(exponents)).mean() + 99 * (exponents < 2).mean())


def _format_error(path: Path, code: int, fitting: TraceFile) -> InputError:
    """The file is SEG-Y, and would fit with other samples than it declares."""
    if code == _FIXED_POINT:
        return InputError(
            f"{path} has the sample format code 4, fixed point with gain, which cannot be read"
        )
    width = SAMPLE_TYPES[fitting.sample_format][1]
    names = [
        f"format={name}" for name, each in FORMAT_CODES.items() if SAMPLE_TYPES[each][1] == width
    ]
    fault = "does not fit its traces" if code in SAMPLE_TYPES else "is not one of SEG-Y's"
    return InputError(
        f"{path}: the sample format code {code} (bytes 3225-3226) {fault}; "
        f"the samples have {width} bytes, so give {' or '.join(names)}"
    )


def _length_error(layout: TraceFile) -> InputError:
    path, count = layout.path, layout.count
    is_stated = _stated_samples(path, layout.first_byte, layout.byte_order) == layout.samples
    for index in range(count + (_tail_bytes(layout) >= HEADER_BYTES) if is_stated else 0):
        start = layout.first_byte + index * layout.trace_bytes
        if (stated := _stated_samples(path, start, layout.byte_order)) == layout.samples:
            continue
        is_last = (stated - layout.samples) * int(SAMPLE_TYPES[layout.sample_format][1]) == (
            _tail_bytes(layout) - layout.trace_bytes
        )
        if index == count and not is_last:
            return InputError(
                f"{path}: the {_tail_bytes(layout)} bytes after trace {count} are neither padding "
                f"nor a trace of {layout.samples} samples; head -c {start} cuts them off"
            )
        return InputError(
            f"{path}: its traces differ in length: trace 1 has {layout.samples} samples, "
            f"but the header of trace {index + 1} says {stated}"
        )
    if is_stated:
        return InputError(
            f"{path} is truncated: trace {count + 1} has {_tail_bytes(layout)} of its "
            f"{layout.trace_bytes} bytes"
        )
    return InputError(
        f"{path} is truncated, or its traces differ in length: it is not made of whole traces of "
        f"{layout.samples} samples"
    )


def _stated_samples(path: Path, header_start: int, order: str) -> int:
    stored = _bytes_at(path, header_start + 114, 2)
    return int.from_bytes(stored, "big" if order == ">" else "little") if len(stored) == 2 else 0


def _bytes_at(path: Path, start: int, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(count)
