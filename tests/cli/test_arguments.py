"""The parameter parser: properties on generated input, and par= files as people type them."""

from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from anelastic import DataWarning, InputError
from anelastic.cli.arguments import parse_arguments
from anelastic.options import Options, option, parameters_of


@dataclass(frozen=True, kw_only=True)
class Sample(Options):
    fmax: float = option(1.0, "")
    count: int = option(1, "")
    inv: bool = option(False, "")
    title: str = option("", "")
    zint: tuple[float, ...] = option((), "")


def parse(*words):
    return parse_arguments(words, parameters_of(Sample)).values


def parse_file(text, encoding="utf-8"):
    Path("a.par").write_bytes(text.encode(encoding))
    return parse("par=a.par")


FLOATS = st.floats(allow_nan=False, allow_infinity=False)
VALUES = st.fixed_dictionaries(
    {},
    optional={
        "fmax": FLOATS,
        "count": st.integers(-(2**53), 2**53),
        "inv": st.booleans(),
        "title": st.text("ab =#,;'µ|1", min_size=1),
        "zint": st.lists(FLOATS, min_size=1, max_size=5).map(tuple),
    },
)


def spelt(values):
    spellings = {
        bool: lambda v: "ny"[v],
        str: '"{}"'.format,
        tuple: lambda v: ",".join(map(repr, v)),
    }
    return [f"{key}={spellings.get(type(value), repr)(value)}" for key, value in values.items()]


@given(VALUES, VALUES, st.sampled_from([" ", "\t", "\n", "\r\n", " # fmax=x\n"]))
def test_values_come_back_and_the_last_wins(first, second, between):
    words = spelt(first) + spelt(second)
    assert parse(*words) == parse_file(between.join(words)) == first | second


@given(
    st.lists(st.sampled_from(["fmax", "zint", "count", "par", *"=,*\"'#\n -.e19x\0"])).map("".join)
)
def test_any_text_is_parsed_or_refused(text):
    for attempt in (lambda: parse(*text.replace("\0", "").split()), lambda: parse_file(text)):
        try:
            Sample.from_values(attempt())
        except InputError as error:
            assert str(error)


@pytest.mark.parametrize(
    "text",
    [
        'fmax = 60\nzint= 1, 2.5, 3\ntitle ="Line 7"',
        "fmax=60; zint=1,2.5,3; title='Line 7' # the last\r",
        "Picks for line 7\nfmax=60,\xa0zint=1,2.5,3, count= title=“Line 7”\nvelocity=1500",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_par_files_as_typed(text, encoding):
    assert parse_file(text, encoding) == {"fmax": 60, "zint": (1, 2.5, 3), "title": "Line 7"}


def test_a_par_file_loses_no_value_in_silence():
    with pytest.warns(DataWarning, match="line 2: FMAX= is not used; did you mean fmax="):
        parse_file("\nFMAX=60")
    with pytest.raises(InputError, match="line 1: 'fmax: 60' is not key=value"):
        parse_file("fmax: 60")
    with pytest.raises(InputError, match="use a decimal point"):
        parse_file("fmax=60,5")


def test_madagascars_own_keys_and_repeats():
    assert parse("datapath=/x/", "--out=stdout", "icpu=0", "zint=2*0.5,1") == {
        "zint": (0.5, 0.5, 1)
    }
