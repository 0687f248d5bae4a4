"""Writes the tables of docs/reference.md and docs/mcp.md from the code: `.venv/bin/python ops/reference.py`."""

import argparse
import inspect
import re
from collections.abc import Iterator
from pathlib import Path

from dayfold import ActivityLog
from dayfold.adapters.cli.main import COMMANDS, command_parser
from dayfold.adapters.mcp.tools import Tools

DOCS = Path(__file__).parent.parent / "docs"
# Described once, above the tables.
_SHARED = {"--help", "--db", "--store", "--tz", "--config", "--source"}
_GROUPS = {
    "Period": ("--day", "--week", "--month", "--hours", "--days", "--from", "--to"),
    "Filters": ("--match", "--near", "--app", "--site", "--kind", "--project", "--device"),
}


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _options(parser: argparse.ArgumentParser, prefix: str = "") -> Iterator[tuple[str, str]]:
    actions = [each for each in parser._actions if each.help != argparse.SUPPRESS]
    flags = {each.option_strings[-1]: each for each in actions if each.option_strings}
    told = set(_SHARED)
    for group, names in _GROUPS.items():
        own = [name for name in names if name in flags]
        if "--from" in own or "--device" in own:
            told.update(own)
            default = [found[0] for name in own if (found := re.search(r"default \d+", flags[name].help or ""))]
            unit = " hours" if "default" in (getattr(flags.get("--hours"), "help", None) or "") else " days"
            text = f"[{group.lower()}](#{group.lower()})" + (f"; {default[0]}{unit}" if default else "")
            yield prefix + " ".join(f"`{name}`" for name in own), text
    for action in actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from _options(inner, f"`{name}`: ")
        elif told.isdisjoint(action.option_strings):
            name = ", ".join(action.option_strings) or str(action.metavar or action.dest.upper())
            choices = ", ".join(f"`{each}`" for each in action.choices or ())
            text = (action.help or "").replace("%%", "%").replace("*", "\\*")
            yield f"{prefix}`{name}`", ": ".join(filter(None, (text, choices)))


def commands() -> str:
    sections: list[str] = []
    for name, (_, summary) in COMMANDS.items():
        rows: list[tuple[str, ...]] = list(_options(command_parser(name)))
        table = [_table(("Option", "Meaning"), rows)] if rows else []
        sections += [f"### {name}", f"{summary[0].upper()}{summary[1:]}.", *table]
    return "\n\n".join(sections)


def _methods(owner: type, header: tuple[str, ...]) -> str:
    rows: list[tuple[str, ...]] = []
    for name, method in (each for part in owner.__mro__ for each in vars(part).items()):
        if not name.startswith("_"):
            arguments = [each for each in inspect.signature(method).parameters if each != "self"]
            summary = " ".join(inspect.cleandoc(method.__doc__).split("\n\n")[0].split())
            rows.append((f"`{name}`", ", ".join(f"`{each}`" for each in arguments), summary))
    return _table(header, rows)


def current_pages() -> dict[Path, str]:
    """Each page as it should be: its own prose, with the marked tables made anew."""
    tables = {
        "commands": commands(),
        "methods": _methods(ActivityLog, ("Method", "Arguments", "What it does")),
        "tools": _methods(Tools, ("Tool", "Arguments", "What an agent is told")),
    }
    marked = re.compile(r"(<!-- (\w+), written by ops/reference.py -->\n).*?(<!-- end -->)", re.DOTALL)
    return {
        page: marked.sub(lambda found: f"{found[1]}\n{tables[found[2]]}\n\n{found[3]}", page.read_text("utf-8"))
        for page in (DOCS / "reference.md", DOCS / "mcp.md")
    }


if __name__ == "__main__":
    for page, text in current_pages().items():
        page.write_text(text, "utf-8")
