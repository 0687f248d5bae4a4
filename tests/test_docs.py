"""The docs say what the code does."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import dayfold
from dayfold.adapters.cli.main import command_parser
from dayfold.adapters.config.file import ConfigFile, read_config

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_generated_tables_are_current():
    for page, text in runpy.run_path(str(ROOT / "ops" / "reference.py"))["current_pages"]().items():
        assert "written by ops/reference.py" in text
        assert page.read_text("utf-8") == text, "run .venv/bin/python ops/reference.py"


def test_the_reference_names_all_that_the_package_exports():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert [name for name in dayfold.__all__ if not (f"`{name}`" in text and getattr(dayfold, name))] == []


def test_the_configuration_page_has_every_key_and_valid_examples(tmp_path):
    text = (ROOT / "docs" / "configuration.md").read_text("utf-8")
    assert all(re.search(rf"[`\[]{key}[`\]]", text) for key in ConfigFile.__struct_fields__)
    for example in re.findall(r"```toml\n(.*?)```", "".join(page.read_text("utf-8") for page in PAGES), re.DOTALL):
        (tmp_path / "config.toml").write_text(example, "utf-8")
        assert read_config(tmp_path / "config.toml") != ConfigFile()


def test_every_command_line_in_the_docs_parses():
    text = "".join(page.read_text("utf-8") for page in PAGES).replace("\\\n", " ")
    lines = re.findall(
        r"^(?:dayfold|ops/run) (.*)$", "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)), re.MULTILINE
    )
    assert len(lines) > 30
    for line in lines:
        name, *arguments = shlex.split(re.split(r" [>|&]", line)[0], comments=True)
        assert command_parser(name).parse_args(arguments).run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)$", linked.read_text("utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
