"""A program's manual, for the terminal and for the reference page."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from anelastic.options import InputPath, Options, OutputPath, Parameter

_TYPE_NAMES = {
    bool: "bool",
    int: "int",
    float: "float",
    str: "string",
    InputPath: "file",
    OutputPath: "file",
}
_HEADINGS = ("input", "method", "further output")
_MOST_UNGROUPED = 10


def type_name(parameter: Parameter) -> str:
    return _TYPE_NAMES[parameter.kind] + ("s" if parameter.is_list else "")


def default_text(parameter: Parameter) -> str:
    if parameter.is_required or parameter.default is None:
        return ""
    if parameter.kind is bool:
        return "y" if parameter.default else "n"
    values = parameter.default if parameter.is_list else [parameter.default]
    return ",".join(f"{value:g}" if parameter.kind is float else str(value) for value in values)


def description(parameter: Parameter) -> str:
    text = ("output: " if parameter.kind is OutputPath else "") + parameter.text
    if parameter.choices:
        text += f" [{'/'.join(parameter.choices)}]"
    if parameter.unit:
        text += f" [{parameter.unit}]"
    text += "".join(f"; {other}= is the same" for other in parameter.names[1:])
    return text + (" (required)" if parameter.is_required else "")


@dataclass(frozen=True)
class Manual:
    name: str
    summary: str
    comments: str
    example: str
    reads: str
    writes: str
    parameters: tuple[Parameter, ...]
    leading: tuple[str, ...]

    @classmethod
    def parse(
        cls,
        name: str,
        docstring: str,
        reads: str,
        writes: str,
        parameters: Iterable[Parameter],
        leading: Sequence[str],
    ) -> "Manual":
        summary, _, rest = docstring.strip().partition("\n")
        comments, _, example = rest.partition("Example:\n")
        example = textwrap.dedent(example).strip()
        ordered = sorted(parameters, key=lambda each: not each.is_required)
        return cls(
            name, summary, comments.strip(), example, reads, writes, tuple(ordered), tuple(leading)
        )

    @property
    def groups(self) -> dict[str, list[Parameter]]:
        """The parameters under their headings, the few that most users need first."""
        if len(self.parameters) <= _MOST_UNGROUPED:
            return {"parameters": list(self.parameters)}
        by_name = {each.name: each for each in self.parameters}
        needed = (each.name for each in self.parameters if each.is_required)
        first = [by_name.pop(name) for name in dict.fromkeys((*needed, *self.leading))]
        groups = {"main parameters": first}
        groups |= {heading: [] for heading in _HEADINGS}
        for each in by_name.values():
            is_output = each.kind is OutputPath or each.name == "show"
            is_input = each.kind is InputPath and each.topic == Options.topic
            heading = "further output" if is_output else "input" if is_input else each.topic
            groups.setdefault(heading, []).append(each)
        return {heading: members for heading, members in groups.items() if members}

    @property
    def synopsis(self) -> str:
        words = [self.name, f"< {self.reads}" if self.reads else ""]
        words += [f"{each.name}=" for each in self.parameters if each.is_required]
        return " ".join(filter(None, [*words, f"> {self.writes}" if self.writes else ""]))

    def as_text(self) -> str:
        sections = {
            "NAME": self.name,
            "DESCRIPTION": self.summary,
            "SYNOPSIS": self.synopsis,
            "COMMENTS": self.comments,
            **{name.upper(): "\n".join(map(_as_line, each)) for name, each in self.groups.items()},
            "EXAMPLE": self.example,
        }
        return "\n".join(
            f"{title}\n{textwrap.indent(body, '    ')}" for title, body in sections.items() if body
        )

    def as_markdown(self) -> str:
        tables = [
            "\n".join(
                [f"| {heading} | type | meaning |", "| --- | --- | --- |", *map(_as_row, each)]
            )
            for heading, each in self.groups.items()
            if each
        ]
        parts = [f"## {self.name}", self.summary, f"`{self.synopsis}`", self.comments, *tables]
        return "\n\n".join([*filter(None, parts), f"```sh\n{self.example}\n```"]) + "\n"


def _as_line(parameter: Parameter) -> str:
    start = f"{type_name(parameter):7} {parameter.name}={default_text(parameter)} "
    return textwrap.fill(
        description(parameter), 92, initial_indent=start.ljust(28), subsequent_indent=" " * 28
    )


def _as_row(parameter: Parameter) -> str:
    meaning = description(parameter).replace("|", "\\|")
    return f"| `{parameter.name}={default_text(parameter)}` | {type_name(parameter)} | {meaning} |"
