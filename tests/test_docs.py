"""The docs say what the code does."""

import argparse
import inspect
import re
import shlex
from pathlib import Path

import pytest

import dayfold
from dayfold.adapters.cli.main import COMMANDS, command_parser
from dayfold.adapters.config.file import ConfigFile, read_config
from dayfold.adapters.mcp.tools import Tools

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHARED = {"--help", "--db", "--store", "--tz", "--config", "--source"}


def table(page, heading):
    """The rows of the section's table, by the name in their first cell."""
    section = (ROOT / "docs" / page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return {name: cells.split("|") for name, cells in re.findall(r"^\| `(\w+)` \|(.*)\|$", section, re.MULTILINE)}


def flags_of(parser):
    flags = set()
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            flags.update(*map(flags_of, action.choices.values()))
        elif action.option_strings and action.help != argparse.SUPPRESS:
            flags.add(action.option_strings[-1])
    return flags - SHARED


def methods_of(owner):
    variadic = (inspect.Parameter.VAR_KEYWORD, inspect.Parameter.VAR_POSITIONAL)
    return {
        name: [each.name for each in inspect.signature(method).parameters.values() if each.kind not in variadic][1:]
        for name, method in vars(owner).items()
        if not name.startswith("_")
    }


def test_the_reference_has_every_command_and_flag():
    rows = table("reference.md", "Commands")

    def documented(name):
        inherited = re.search(r"as `(\w+)`", rows[name][1])
        return set(re.findall(r"`(--[\w-]+)`", rows[name][1])) | (documented(inherited[1]) if inherited else set())

    assert {name: documented(name) for name in rows} == {name: flags_of(command_parser(name)) for name in COMMANDS}


def test_the_reference_has_the_python_surface():
    rows = table("reference.md", "Python")
    documented = {name: re.findall(r"`(\w+)`", cells[0].split(", and")[0]) for name, cells in rows.items()}
    assert documented == methods_of(dayfold.ActivityLog)
    text = (ROOT / "docs" / "reference.md").read_text()
    assert all(f"`{name}`" in text and getattr(dayfold, name) for name in dayfold.__all__)


def test_the_mcp_page_has_every_tool_and_argument():
    rows = table("mcp.md", "Tools")
    assert {name: [*re.findall(r"`(\w+)`", cells[0]), "source"] for name, cells in rows.items()} == methods_of(Tools)


def test_the_configuration_page_has_every_key_and_valid_examples(tmp_path):
    text = (ROOT / "docs" / "configuration.md").read_text()
    assert all(re.search(rf"[`\[]{key}[`\]]", text) for key in ConfigFile.__struct_fields__)
    for example in re.findall(r"```toml\n(.*?)```", "".join(page.read_text() for page in PAGES), re.DOTALL):
        (tmp_path / "config.toml").write_text(example)
        assert read_config(tmp_path / "config.toml") != ConfigFile()


def test_every_command_line_in_the_docs_parses():
    text = "".join(page.read_text() for page in PAGES).replace("\\\n", " ")
    lines = re.findall(
        r"^(?:dayfold|ops/run) (.*)$", "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)), re.MULTILINE
    )
    assert len(lines) > 30
    for line in lines:
        name, *arguments = shlex.split(re.split(r" [>|&]", line)[0], comments=True)
        assert command_parser(name).parse_args(arguments).run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)$", linked.read_text(), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
