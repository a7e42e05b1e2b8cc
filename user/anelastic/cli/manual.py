"""A program's manual, for the terminal and for the reference page."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

from anelastic.options import InputPath, OutputPath, Parameter

_TYPE_NAMES = {
    bool: "bool",
    int: "int",
    float: "float",
    str: "string",
    InputPath: "file",
    OutputPath: "file",
}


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

    @classmethod
    def parse(
        cls, name: str, docstring: str, reads: str, writes: str, parameters: Iterable[Parameter]
    ) -> "Manual":
        summary, _, rest = docstring.strip().partition("\n")
        comments, _, example = rest.partition("Example:\n")
        example = textwrap.dedent(example).strip()
        ordered = sorted(parameters, key=lambda each: not each.is_required)
        return cls(name, summary, comments.strip(), example, reads, writes, tuple(ordered))

    @property
    def synopsis(self) -> str:
        words = [self.name, f"< {self.reads}" if self.reads else ""]
        words += [f"{each.name}=" for each in self.parameters if each.is_required]
        return " ".join(filter(None, [*words, f"> {self.writes}" if self.writes else ""]))

    def as_text(self) -> str:
        rows = [
            textwrap.fill(
                description(each),
                92,
                initial_indent=f"{type_name(each):7} {each.name}={default_text(each)} ".ljust(28),
                subsequent_indent=" " * 28,
            )
            for each in self.parameters
        ]
        sections = {
            "NAME": self.name,
            "DESCRIPTION": self.summary,
            "SYNOPSIS": self.synopsis,
            "COMMENTS": self.comments,
            "PARAMETERS": "\n".join(rows),
            "EXAMPLE": self.example,
        }
        return "\n".join(
            f"{title}\n{textwrap.indent(body, '    ')}" for title, body in sections.items() if body
        )

    def as_markdown(self) -> str:
        rows = [
            f"| `{each.name}={default_text(each)}` | {type_name(each)} | "
            + description(each).replace("|", "\\|")
            + " |"
            for each in self.parameters
        ]
        table = "\n".join(["| parameter | type | meaning |", "| --- | --- | --- |", *rows])
        parts = [f"## {self.name}", self.summary, f"`{self.synopsis}`", self.comments, table]
        return "\n\n".join([*filter(None, parts), f"```sh\n{self.example}\n```"]) + "\n"
