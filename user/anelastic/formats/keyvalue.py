"""The key=value text of RSF headers and parameter files."""

import re

from anelastic.errors import InputError

_WORD = re.compile(r'(?:[^\s"]|"[^"]*"|")+', re.ASCII)
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
# Madagascar writes a directory into each step's stamp, and a path into in=, whatever they hold.
_STAMP = re.compile(r"\t[^\t]*:\t[^\t@]*@[^\t]*\t")
_PATH = re.compile(r'\s*in="(.*)"\s*')


def is_quotable(path: str) -> bool:
    """Whether a header can hold it unchanged, for Madagascar's programs and m8r as for ours."""
    return format_value(path) == f'"{path}"'


def unquote(value: str) -> str:
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] == '"' else value


def legible(text: str) -> str:
    """Text for show. Bytes that were not UTF-8 are taken as Latin-1; a path must keep them."""
    return re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), text)


def parse_pairs(text: str, source: str) -> dict[str, str]:
    """Every key=value word of `text`; the last value of a key wins and other words are skipped."""
    pairs = {}
    for line in text.split("\n"):
        if _STAMP.search(line):
            continue
        if line.count('"') % 2 and (path := _PATH.fullmatch(line)):
            pairs["in"] = path[1]
            continue
        for word in _WORD.findall(line):
            key, equals, value = word.partition("=")
            if not (equals and key) or '"' in key:
                continue
            if value.count('"') % 2:
                raise InputError(f"{source}: the quote in {word[:40]} is never closed")
            pairs[key] = unquote(value)
    return pairs


def format_value(value: object) -> str:
    """A value as a header holds it. Text is quoted so that it can never be read as another key."""
    if isinstance(value, bool):
        return "y" if value else "n"
    if not isinstance(value, str):
        return f"{value:.12g}" if isinstance(value, float) else str(value)
    # m8r knows nothing of quotes: it takes word=value for a key, and stops at a second =.
    text = _CONTROL.sub(" ", value).replace('"', "'").replace("=", ":")
    return f'"{text}"'
