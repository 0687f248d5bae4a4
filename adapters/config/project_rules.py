"""Checking the config's `[[projects]]`, so that a mistake is named with its line."""

import re
from pathlib import Path
from typing import Any, cast

import msgspec

from ...events.errors import DayfoldError
from ...events.text import clean
from ...projections.settings.projects import NO_PROJECT, ProjectRule, alias_key, project_key

_HEADER = re.compile(r"""\s*\[\[\s*["']?projects["']?\s*\]\]""")
_KEYS = 'the keys are name, aliases, apps, sites, titles, which but for name are lists of text; and match = "all"'


def _line_of(text: str, index: int, key: str) -> int:
    """The line of a key in the rule, or else of the rule's start, or else where `projects` is first set."""
    lines = text.split("\n")
    headers = [number for number, line in enumerate(lines) if _HEADER.match(line)]
    if index >= len(headers):
        return next((number for number, line in enumerate(lines, 1) if re.match(r"""[\s\["']*projects\b""", line)), 1)
    for number in range(headers[index] + 1, len(lines)):
        if key and re.match(rf"""\s*["']?{re.escape(key)}["']?\s*=""", lines[number]):
            return number + 1
        if lines[number].lstrip().startswith("["):
            break
    return headers[index] + 1


def _fault(table: object, taken: dict[str, str]) -> tuple[str, str] | None:
    """The key that is wrong, and how. `taken` holds the project of each name and alias so far."""
    try:
        rule = msgspec.convert(table, ProjectRule)
    except msgspec.ValidationError as error:
        key = re.search(r"(?:unknown field `|`\$\.)([^`\[]+)", str(error))
        return key[1] if key else "", f"{clean(error).replace('$.', '')}; {_KEYS}"
    if project_key(rule.name) in ("", project_key(NO_PROJECT)):
        return "name", f"it cannot be named {rule.name[:40]!r}; give it another name"
    for key in ("aliases", "apps", "sites", "titles"):
        if not all(clean(pattern).strip("*/\\ ") for pattern in getattr(rule, key)):
            return key, f"`{key}` has an empty pattern, which would match everything; remove it"
    if any("/" in site.split("://")[-1].strip().rstrip("/") for site in rule.sites):
        return "sites", "a site is a host with no path; name a repository under `aliases`, or a page under `titles`"
    for key, name in [("name", rule.name), *(("aliases", alias) for alias in rule.aliases)]:
        owner = taken.setdefault(project_key(name) if key == "name" else alias_key(name), rule.name)
        if project_key(owner) != project_key(rule.name):
            return key, f"{name[:40]!r} already stands for the project {owner[:40]!r}; keep it in one rule"
    return None


def check_project_rules(path: Path, text: str, config: dict[str, Any]) -> None:
    """`config` is the TOML of `text`, not yet converted."""
    tables = config.get("projects", [])
    if not isinstance(tables, list):
        raise DayfoldError(f"{path}, line {_line_of(text, 0, '')}: write each project under its own [[projects]]")
    taken: dict[str, str] = {}
    for index, table in enumerate(cast("list[object]", tables)):
        if fault := _fault(table, taken):
            raise DayfoldError(f"{path}, line {_line_of(text, index, fault[0])}: bad [[projects]] rule: {fault[1]}")
