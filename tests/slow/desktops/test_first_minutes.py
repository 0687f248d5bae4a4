"""A fresh home with used browsers, from `setup` to an agent's answer, and back."""

import asyncio
import json
import shutil

from desktop import CHROMIUM_FLAGS, desktop, serve
from homes import bytes_under
from mcp import Client, StdioServerParameters
from real_browsers import site, used_browser
from running import COMMAND, require_tool, tool_json

from dayfold.adapters.recorder.process import stop

SWITCH = (
    "org.a11y.Bus",
    "/org/a11y/bus",
    "org.freedesktop.DBus.Properties.Get",
    "string:org.a11y.Status",
    "string:IsEnabled",
)


def test_setup_answers_about_pages_from_before_it_and_is_undone(tmp_path, private_home):
    (private_home / ".cursor").mkdir()
    (tmp_path / "bin").mkdir()
    # A service manager that takes every command, and starts nothing.
    (tmp_path / "bin/systemctl").symlink_to(shutil.which("true"))
    with site() as address, desktop(tmp_path, record=None) as desk:
        desk._stack.callback(stop, private_home / "dayfold/capture.sqlite")

        def run(*arguments):
            result = desk.run("env", f"PATH={tmp_path / 'bin'}", *COMMAND, *arguments)
            assert result.returncode == 0, result.stdout + result.stderr
            return result.stdout

        def is_switched_on():
            return (
                "true"
                in desk.run(require_tool("dbus-send"), "--print-reply", f"--dest={SWITCH[0]}", *SWITCH[1:]).stdout
            )

        async def ask():
            entry = json.loads((private_home / ".cursor/mcp.json").read_text())["mcpServers"]["dayfold"]
            async with Client(StdioServerParameters(**entry)) as client:
                return await tool_json(client, "search_activity", query="quince", also=["surprise"])

        with used_browser(desk, "chromium", private_home, address):
            pass
        with used_browser(desk, "firefox", private_home, address):
            assert not is_switched_on()
            assert "Reading 2 browser profile(s)" in run("setup", "--yes", "--history")
            assert is_switched_on()
            hits = asyncio.run(ask())["hits"]
        assert {(hit["app"], hit["url"]) for hit in hits} == {
            (app, f"{address}/quince") for app in ("Chromium", "Firefox")
        }
        assert all(0.1 <= hit["minutes"] < 2 for hit in hits)
        assert not any(word in bytes_under(private_home / "dayfold") for word in (b"Surprise", b"/secret", b"s3cr3t"))
        run("setup", "--undo")
        assert not is_switched_on()
        assert "Not recording" in desk.run(*COMMAND, "record", "--status").stdout
        assert not (private_home / ".config/systemd/user/dayfold-record.service").exists()


def test_titles_go_on_after_the_only_window_is_started_again(tmp_path):
    page = "<title>Loading</title><h1>A</h1><script>setTimeout(() => document.title = location.search, 3000)</script>"
    with serve({"/": page}) as address, desktop(tmp_path) as desk:
        command = [require_tool("chromium", "chromium-browser"), *CHROMIUM_FLAGS, f"--user-data-dir={tmp_path}/profile"]
        for start in ("first", "second", "third"):
            browser = desk.spawn(*command, f"{address}/?{start}")
            desk.wait_for_view(f"?{start} - Chromium")
            browser.terminate()
            browser.wait(30)
