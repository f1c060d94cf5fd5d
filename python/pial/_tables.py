"""The library's tables of commands and options, under Python's names."""

import json
import keyword
from dataclasses import dataclass
from typing import Any

from ._library import Handle, library

# Options that may also follow the arguments without their keyword.
_ALSO_POSITIONAL = {"localize": ["leadfield"]}


@dataclass(frozen=True)
class Option:
    name: str
    type: str
    help: str
    repeatable: bool  # several values are given one by one, and not with commas between
    unit: str = ""
    choices: str = ""
    fallback: str = ""

    @property
    def keyword(self) -> str:
        word = self.name.replace("-", "_")
        return f"{word}_" if keyword.iskeyword(word) else word

    @property
    def default(self) -> object:
        if self.type == "flag":
            return False
        if self.type in ("integer", "number") and self.fallback[-1:].isdigit():
            return (int if self.type == "integer" else float)(self.fallback)
        return self.fallback or None


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    description: str
    output: str  # the kind of its result
    positional: list[str]
    required: int
    groups: dict[str, list[Option]]
    options: dict[str, Option]  # by keyword


def _option(row: dict[str, Any]) -> Option:
    known = {key: row[key] for key in Option.__annotations__ if key in row}
    return Option(**known, fallback=row.get("default", ""))


def _command(row: dict[str, Any], methods: list[dict[str, Any]]) -> Command:
    listed = [("Arguments", row["arguments"])]
    listed += [(group["title"], group["options"]) for group in row["groups"]]
    if row["takes_methods"]:
        listed += [(f'method="{one["name"]}": {one["summary"]}', one["options"]) for one in methods]
    groups: dict[str, list[Option]] = {}
    for title, rows in listed:
        groups.setdefault(title, []).extend(map(_option, rows))
    options: dict[str, Option] = {}
    for group in groups.values():
        for option in group:
            options.setdefault(option.keyword, option)
    arguments = [option.keyword for option in groups["Arguments"]]
    return Command(
        name=row["name"],
        summary=row["summary"],
        description=row.get("description", ""),
        output=row.get("output", ""),
        positional=arguments + _ALSO_POSITIONAL.get(row["name"], []),
        required=row["required"],
        groups=groups,
        options=options,
    )


def _read_tables() -> dict[str, Command]:
    described = Handle(library.pial_describe_commands, library.pial_result_free)
    tables = json.loads(library.pial_result_json(described))
    return {row["name"]: _command(row, tables["methods"]) for row in tables["commands"]}


COMMANDS = _read_tables()
