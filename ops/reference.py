"""Writes the tables of docs/reference.md and docs/mcp.md from the code: `.venv/bin/python ops/reference.py`."""

import argparse
import inspect
import re
from collections.abc import Iterator
from pathlib import Path

from dayfold import ActivityLog
from dayfold.adapters.cli.main import COMMANDS, command_parser
from dayfold.adapters.mcp.replay import ReplayTools
from dayfold.adapters.mcp.tools import Tools

DOCS = Path(__file__).parent.parent / "docs"
# Described once, above the tables.
_SHARED = {"help", "db", "store", "tz", "config", "source"}
_GROUPS = {
    "period": {"day", "week", "month", "hours", "days", "from", "to", "start", "end"},
    "filters": {"match", "near", "app", "site", "kind", "project", "device"},
}


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _listed(names: list[str]) -> str:
    """Three or more of a group are given by the group's name."""
    words = {name: name.lstrip("-") for name in names if name.lstrip("-") not in _SHARED}
    groups = [group for group, members in _GROUPS.items() if len(members.intersection(words.values())) > 2]
    own = [f"`{name}`" for name, word in words.items() if not any(word in _GROUPS[group] for group in groups)]
    return ", ".join([*groups, *own])


def _commands(name: str, summary: str, parser: argparse.ArgumentParser) -> Iterator[tuple[str, ...]]:
    actions = [each for each in parser._actions if each.help != argparse.SUPPRESS]
    inner = [each for each in actions if isinstance(each, argparse._SubParsersAction)]
    names = [(each.option_strings or [each.metavar or each.dest.upper()])[-1] for each in actions if each not in inner]
    yield f"`{name}`", summary, _listed(names)
    for action in inner:
        for choice in action._choices_actions:
            yield from _commands(f"{name} {choice.dest}", choice.help, action.choices[choice.dest])


def commands() -> str:
    rows = [row for name, (_, summary) in COMMANDS.items() for row in _commands(name, summary, command_parser(name))]
    return _table(("Command", "What it does", "Options"), rows)


def _methods(owner: type) -> Iterator[tuple[str, str, str]]:
    """Each one's name, first sentence and arguments."""
    for name, method in (each for part in owner.__mro__ for each in vars(part).items()):
        if not name.startswith("_") and method.__doc__:
            sentence = re.split(r"(?<=\.)\s", " ".join(method.__doc__.split()))[0]
            yield f"`{name}`", sentence, _listed(list(inspect.signature(method).parameters)[1:])


def current_pages() -> dict[Path, str]:
    """Each page as it should be: its own prose, with the marked tables made anew."""
    tables = {
        "commands": commands(),
        "methods": _table(("Method", "What it does", "Arguments"), list(_methods(ActivityLog))),
        "tools": _table(("Tool", "What it gives", "Arguments"), [*_methods(Tools), *_methods(ReplayTools)]),
    }
    marked = re.compile(r"(<!-- (\w+), written by ops/reference.py -->\n).*?(<!-- end -->)", re.DOTALL)
    return {
        page: marked.sub(lambda found: f"{found[1]}\n{tables[found[2]]}\n\n{found[3]}", page.read_text("utf-8"))
        for page in (DOCS / "reference.md", DOCS / "mcp.md")
    }


if __name__ == "__main__":
    for page, text in current_pages().items():
        page.write_text(text, "utf-8")
