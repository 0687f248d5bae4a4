"""`setup`, under a scratch HOME and PATH. No real client runs."""

import asyncio
import io
import json
import subprocess
import tomllib

import pytest
from history_files import Chromium
from homes import days_ago
from hypothesis import given
from hypothesis import strategies as st
from mcp import Client, StdioServerParameters
from running import dayfold, tool_json

from dayfold.adapters.clients import jsonc

SETTINGS = {
    ".cursor/mcp.json": '\ufeff{\r\n\t"mcpServers": {\r\n\t\t"other": {"command": "x"}\r\n\t}\r\n}',
    ".config/Code/User/mcp.json": '// Mine.\n{\n  "servers": { // none yet\n  },\n  "inputs": ["a//b",],\n}\n',
    ".codex/config.toml": '# Mine.\nmodel = "m"\n\n[mcp_servers.other]\ncommand = "x"  # why\n\n[tui]\nfast = true\n',
    ".gemini/settings.json": "{}",
    ".claude/settings.json": '{"hooks": {"SessionStart": [{"hooks": [{"type": "command", "command": "date"}]}]}}\n',
    ".config/Claude/other.txt": "",
}


@pytest.fixture(autouse=True)
def machine(private_home, tmp_path, monkeypatch):
    for name, text in SETTINGS.items():
        (private_home / name).parent.mkdir(parents=True, exist_ok=True)
        (private_home / name).write_bytes(text.encode())
    (tmp_path / "claude").write_text(f'#!/bin/sh\necho "$@" >> {tmp_path}/claude.log\n')
    (tmp_path / "claude").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "DBUS_SESSION_BUS_ADDRESS", "CODEX_HOME", "CLAUDE_CONFIG_DIR"):
        monkeypatch.delenv(name, raising=False)
    history = Chromium(private_home / ".config/chromium/Default/History")
    history.visit(
        days_ago(20), "https://github.com/acme/pump/pull/7", "Fix the valve · Pull Request #7 · acme/pump", 300
    )


def tree(home):
    """All but the data folder."""
    paths = (path for path in home.rglob("*") if home / "dayfold" not in (path, *path.parents))
    return {path: path.is_file() and path.read_bytes() for path in paths}


def entries(home):
    files = {
        ".cursor/mcp.json": "mcpServers",
        ".config/Code/User/mcp.json": "servers",
        ".gemini/settings.json": "mcpServers",
    }
    files[".config/Claude/claude_desktop_config.json"] = "mcpServers"
    found = [jsonc.loads((home / name).read_text("utf-8-sig"))[key]["dayfold"] for name, key in files.items()]
    return [*found, tomllib.loads((home / ".codex/config.toml").read_text())["mcp_servers"]["dayfold"]]


def test_it_connects_every_client_can_be_run_twice_and_is_undone_to_the_byte(private_home, tmp_path):
    before = tree(private_home)
    result = dayfold("setup", "--yes", "--history", "--hook")
    assert (result.status, result.err) == (0, "")
    assert "sends your window titles" in result.out
    assert "Fix the valve" in result.out
    once = tree(private_home)
    assert dayfold("setup", "--yes", "--history", "--hook").status == 0
    assert tree(private_home) == once
    assert all(entry["args"][-1] == "mcp" for entry in entries(private_home))
    assert entries(private_home)[1]["type"] == "stdio"
    assert "name: dayfold" in (private_home / ".agents/skills/dayfold/SKILL.md").read_text()

    async def talk():
        async with Client(StdioServerParameters(**entries(private_home)[0])) as client:
            assert len((await client.list_prompts()).prompts) == 3
            assert (
                "week='last'" in (await client.get_prompt("weekly_review", {"week": "last"})).messages[0].content.text
            )
            return await tool_json(client, "search_activity", query="valve")

    assert asyncio.run(talk())["hits"][0]["minutes"] == 5
    result = dayfold("setup", "--undo")
    assert (result.status, tree(private_home)) == (0, before)
    assert str(private_home / "dayfold") in result.out
    assert [line.split()[1] for line in (tmp_path / "claude.log").read_text().splitlines()] == ["add", "remove"] * 2


def test_history_and_the_hook_are_never_taken_unasked(private_home, monkeypatch):
    before = tree(private_home)
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    assert (dayfold("setup").status, tree(private_home)) == (2, before)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n" * 20))
    for flags in ([], ["--yes"]):
        assert "nothing to remember yet" in dayfold("setup", *flags).out
    assert (private_home / ".claude/settings.json").read_text() == SETTINGS[".claude/settings.json"]
    assert dayfold("search", "valve").status == 2


def test_what_was_read_is_still_answered_after_undo_and_nothing_more_is_read(private_home):
    dayfold("setup", "--yes", "--history")
    dayfold("setup", "--undo")
    (private_home / ".config/chromium/Default/History").write_text("never opened again")
    assert dayfold("search", "valve")[::2] == (0, "")


def test_a_file_that_cannot_be_parsed_and_an_entry_of_the_users_are_left_alone(private_home):
    texts = {
        ".cursor/mcp.json": '{"mcpServers": {',
        ".codex/config.toml": "[[[",
        ".gemini/settings.json": '{"mcpServers": {"dayfold": {}}}',
    }
    for name, text in texts.items():
        (private_home / name).write_text(text)
    result = dayfold("setup", "--yes")
    assert (result.status, result.err.count("left alone")) == (1, 2)
    assert "Connected VS Code" in result.out
    dayfold("setup", "--undo")
    assert {name: (private_home / name).read_text() for name in texts} == texts


def test_undo_keeps_what_a_client_has_written_since(private_home):
    dayfold("setup", "--yes", "--hook")
    gemini, codex, claude = (
        private_home / name for name in (".gemini/settings.json", ".codex/config.toml", ".claude/settings.json")
    )
    settings = json.loads(gemini.read_text())
    gemini.write_text(json.dumps({"theme": "dark", "mcpServers": {"new": {}, **settings["mcpServers"]}}))
    codex.write_text(codex.read_text().replace("[mcp_servers.dayfold]", "[mcp_servers.dayfold]\nenabled = false"))
    claude.write_text(json.dumps(json.loads(claude.read_text()), indent=4))
    assert dayfold("setup", "--undo").status == 0
    assert json.loads(gemini.read_text()) == {"theme": "dark", "mcpServers": {"new": {}}}
    assert tomllib.loads(codex.read_text()) == tomllib.loads(SETTINGS[".codex/config.toml"])
    assert json.loads(claude.read_text()) == json.loads(SETTINGS[".claude/settings.json"])


def test_the_hook_says_where_a_project_was_left_and_nothing_elsewhere(private_home, tmp_path):
    dayfold("setup", "--yes", "--history", "--hook")
    command = json.loads((private_home / ".codex/hooks.json").read_text())["hooks"]["SessionStart"][0]["hooks"][0][
        "command"
    ]
    (tmp_path / "pump/.git").mkdir(parents=True)

    def start(folder):
        given = json.dumps({"cwd": str(folder), "hook_event_name": "SessionStart"})
        return subprocess.run(
            command,
            shell=True,
            input=given,
            env={"PATH": "/usr/bin:/bin", "HOME": private_home},
            capture_output=True,
            text=True,
            check=True,
        ).stdout

    told = json.loads(start(tmp_path / "pump/src"))["hookSpecificOutput"]
    assert told["hookEventName"] == "SessionStart"
    assert "https://github.com/acme/pump/pull/7" in told["additionalContext"]
    assert start(tmp_path) == ""


def test_a_config_is_printed_in_each_clients_form_and_names_a_variable_that_is_lost(monkeypatch):
    monkeypatch.setenv("DAYFOLD_KEY", "ab" * 32)
    result = dayfold("mcp", "--print-config", "codex")
    assert tomllib.loads(result.out)["mcp_servers"]["dayfold"]["args"][-1] == "mcp"
    assert "DAYFOLD_KEY is set here" in result.err
    assert "abab" not in result.out
    assert json.loads(dayfold("mcp", "--print-config", "vscode").out)["servers"]["dayfold"]["type"] == "stdio"
    assert dayfold("mcp", "--print-config", "claude-code").out.startswith("claude mcp add -s user dayfold -e ")


VALUES = st.recursive(
    st.integers() | st.text('a"/*,{]', max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("ab"), inner),
    max_leaves=6,
)


@given(
    st.dictionaries(st.sampled_from("abc"), VALUES),
    st.sampled_from([None, 2]),
    st.sampled_from(["", " // c,\n", "/* } */"]),
)
def test_one_entry_goes_into_any_json_and_each_comes_out_again(servers, indent, comment):
    text = json.dumps({"x": 1, "servers": servers}, indent=indent, separators=(f"{comment},{comment}", ": "))
    text = jsonc.inserted(text, ["servers"], {"new": [1]})
    for name in ["new", *reversed(servers)]:
        servers = {"new": [1], **servers} if name == "new" else servers
        assert jsonc.loads(text) == {"x": 1, "servers": servers}
        text = jsonc.removed(text, ["servers"], lambda key, _, name=name: key == name)
        del servers[name]
    assert jsonc.loads(text) == {"x": 1, "servers": {}}
