"""Prints docs/programs.md, the reference page, from the programs' own declarations."""

from anelastic.cli.program import all_programs

_INTRODUCTION = """\
# Programs

Each program prints its own part of this page when it is run with no arguments and no input.
`./run docs` writes the page from the programs' declarations, so edit those rather than this.
"""


def reference_page() -> str:
    manuals = [each.manual for each in all_programs()]
    index = "".join(f"| [{each.name}](#{each.name}) | {each.summary} |\n" for each in manuals)
    parts = [_INTRODUCTION, f"| program | purpose |\n| --- | --- |\n{index}"]
    return "\n".join(parts + [each.as_markdown() for each in manuals])


if __name__ == "__main__":
    print(reference_page(), end="")
