"""Every tool, through real clients and a real server process."""

import asyncio
import json
import os
import re
import subprocess
import urllib.error
import urllib.request
from datetime import UTC, datetime, timedelta

import pytest
from captures import DAY
from mcp import Client, MCPError
from mcp.types import INVALID_PARAMS
from running import Cli, dayfold, tool_json, tool_text

from dayfold.adapters.system.tokens import count_tokens
from dayfold.store.location import Location
from dayfold.store.locks import WriterLock


def ago(seconds):
    return datetime.now(UTC) - timedelta(seconds=seconds)


class OldClient:
    """JSON-RPC by hand, as a client of protocol 2024-11-05 speaks it."""

    def __init__(self, process):
        self.process = process
        hello = {"protocolVersion": "2024-11-05", "capabilities": {}, "clientInfo": {"name": "old", "version": "1"}}
        assert self.ask("initialize", hello)["protocolVersion"] == "2024-11-05"
        self.send({"method": "notifications/initialized"})

    def send(self, message):
        print(json.dumps({"jsonrpc": "2.0", **message}), file=self.process.stdin, flush=True)

    def ask(self, method, params):
        self.send({"id": 1, "method": method, "params": params})
        return json.loads(self.process.stdout.readline())["result"]

    def call(self, name, **arguments):
        return self.ask("tools/call", {"name": name, "arguments": arguments})["content"][0]["text"]


def test_each_tool_answers_as_its_command_does(simulated):
    uid = max(simulated.day()["frames"], key=lambda frame: frame.get("input", {}).get("clicks", 0))["uid"]
    pairs = [
        ("get_day_summary", {"day": DAY}, ["apps", DAY]),
        ("get_patterns", {"start": "2026-05-04", "end": DAY}, ["patterns", "--from=2026-05-04", f"--to={DAY}"]),
        ("get_communications", {"day": DAY, "kind": "email"}, ["comms", f"--day={DAY}", "--kind=email"]),
        ("get_steps", {"frame": uid, "max_steps": 20}, ["steps", f"--frame={uid}", "--max-steps=20"]),
        ("get_steps", {"find": "update ticket", "day": DAY}, ["steps", "--find=update ticket", f"--day={DAY}"]),
        ("search_activity", {"query": "github pull"}, ["search", "github", "pull"]),
        ("get_range_summary", {"start": "2026-05-05", "by": "site"}, ["summary", "--from=2026-05-05", "--by=site"]),
        (
            "get_range_summary",
            {"day": DAY, "by": "subject", "match": "py", "limit": 3},
            ["summary", f"--day={DAY}", "--by=subject", "--match=py", "--limit=3"],
        ),
    ]

    async def talk(client):
        tools = (await client.list_tools()).tools
        assert all(tool.annotations.read_only_hint and tool.description for tool in tools)
        listing = [tool.model_dump(mode="json", by_alias=True, exclude_none=True) for tool in tools]
        assert count_tokens(json.dumps(listing, separators=(",", ":"))) < 3500
        for tool, arguments, command in pairs:
            assert await tool_json(client, tool, **arguments) == simulated.json(*command) != []
        block = await tool_text(client, "get_context", day=DAY)
        assert f"{block}\n" == simulated.ok("day", DAY, "-f", "context")
        assert (await tool_json(client, "get_status"))["sources"][0]["days"] == 4

        listed = (await client.list_resources()).resources
        assert [resource.name for resource in listed] == [DAY, "2026-05-06", "2026-05-05", "2026-05-04"]
        assert json.loads((await client.read_resource(listed[0].uri)).contents[0].text)["window"]["day"] == DAY
        assert (await client.read_resource(f"dayfold://context/{DAY}")).contents[0].text == block
        with pytest.raises(MCPError, match="YYYY-MM-DD") as refusal:
            await client.read_resource("dayfold://day/soon")
        assert refusal.value.code == INVALID_PARAMS
        week = {"start": "2026-05-04", "end": DAY}
        assert len(await tool_text(client, "get_context", budget=20_000, **week)) < 45_000
        assert (await tool_json(client, "get_timesheet", **week))["rows"][0]["day"] == "2026-05-04"

        frames, offset, pages = [], 0, 0
        while offset is not None:
            text = await tool_text(client, "get_activity", day=DAY, min_minutes=0, offset=offset)
            assert len(text) < 45_000
            assert "next_offset" not in text[50:].replace("set to next_offset", "")
            page = json.loads(text)
            frames, offset, pages = frames + page["frames"], page["page"].get("next_offset"), pages + 1
        assert pages > 1
        assert frames == simulated.day()["frames"]

    simulated.with_mcp(talk)


def test_bad_arguments_get_an_error_that_names_the_cure(simulated):
    mistakes = [
        ("get_activity", {"day": "May 7"}, "YYYY-MM-DD"),
        ("get_activity", {"date": DAY}, "it takes: day"),
        ("get_activity", {"day": DAY, "offset": 99999}, "offset must be from 0"),
        ("get_context", {"hours": -1}, "above 0"),
        ("get_context", {"hours": 1e30}, "at most"),
        ("get_context", {"hours": "lots"}, "valid number"),
        ("get_context", {"budget": 5}, "allow at least"),
        ("get_communications", {"kind": "fax"}, "'email'"),
        ("get_steps", {}, "id or uid"),
        ("get_steps", {"frame": "f-9999", "day": DAY}, "ids run from f-0001"),
        ("get_steps", {"frame": "local-1778144400000-1"}, "get_activity"),
        ("search_activity", {}, "query"),
        ("search_activity", {"query": "x" * 9999}, "a few words"),
        ("get_range_summary", {"start": DAY, "end": "2026-05-01"}, "swap"),
        ("get_status", {"source": "mars"}, "use one of: local"),
        ("get_everything", {}, "get_context"),
    ]

    async def talk(client):
        for tool, arguments, cure in mistakes:
            result = await client.call_tool(tool, arguments)
            assert result.is_error, (tool, arguments)
            assert cure in result.content[0].text

    simulated.with_mcp(talk)


def test_a_row_that_another_process_commits_is_in_the_next_answer(capture, cli):
    capture.snapshot(ago(100))

    async def talk(client):
        for index in range(8):
            capture.snapshot(ago(50 - index), f"App{index}")
            assert f"App{index}" in await tool_text(client, "get_context")

    cli.with_mcp(talk)


def test_also_for_a_client_of_protocol_2024_11_05(capture, cli):
    capture.snapshot(ago(100))
    with cli.process("mcp") as server:
        client = OldClient(server)
        for index in range(4):
            capture.snapshot(ago(50 - index), f"App{index}")
            assert f"App{index}" in client.call("get_context", hours=1)
        server.stdin.close()
        assert server.wait(60) == 0
        assert server.stdout.read() == ""


def test_the_handshake_does_not_wait_for_the_first_rebuild(simulated):
    # While this lock is held the server cannot finish, or even begin, reading the capture.
    lock = WriterLock(Location(simulated.store), "local")
    assert lock.take()
    with simulated.process("mcp") as server:
        client = OldClient(server)
        assert len(client.ask("tools/list", {})["tools"]) >= 9
        lock.free()
        assert json.loads(client.call("get_day_summary", day=DAY)) == simulated.fresh().json("apps", DAY)
        server.terminate()
        # Windows gives a process no say in this.
        assert server.wait(60) == (1 if os.name == "nt" else 0)


def test_a_server_without_a_capture_says_so_and_recovers(capture, tmp_path):
    capture.snapshot(ago(10), "Found")
    capture.close()
    cli = Cli(tmp_path / "later.sqlite", tmp_path / "store.sqlite")
    with cli.process("mcp") as server:
        client = OldClient(server)
        assert "dayfold record" in client.call("get_context")
        assert not cli.store.exists()
        capture.path.rename(cli.db)
        assert "Found" in client.call("get_context")


def test_http_needs_the_token_and_a_loopback_host(simulated):
    import httpx2
    from mcp.client.streamable_http import streamable_http_client

    with simulated.process("mcp", "--http", "--port=0") as server:
        url = re.search(r"http://127\.0\.0\.1:\d+/mcp", server.stderr.readline())[0]
        headers = json.loads(dayfold("mcp", "--http", "--print-config").out)["mcpServers"]["dayfold"]["headers"]

        def status(extra):
            request = urllib.request.Request(url, b"{}", {"Content-Type": "application/json", **extra})
            with pytest.raises(urllib.error.HTTPError) as refusal:
                urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
            return refusal.value.code

        assert [status({}), status({"Authorization": "Bearer " + "x" * 43})] == [401, 401]
        assert [status(headers | {"Host": "evil.example"}), status(headers | {"Origin": "http://evil.example"})] == [
            421,
            403,
        ]

        async def talk():
            async with (
                httpx2.AsyncClient(headers=headers, trust_env=False, timeout=60) as http,
                Client(streamable_http_client(url, http_client=http)) as client,
            ):
                return await tool_json(client, "get_day_summary", day=DAY)

        assert asyncio.run(talk()) == simulated.json("apps", DAY)


def test_the_printed_config_starts_a_server_from_anywhere(capture, monkeypatch):
    capture.snapshot(ago(10), "Found")
    monkeypatch.chdir(capture.path.parent)
    entry = json.loads(dayfold("mcp", "--print-config", "--db", capture.path.name).out)["mcpServers"]["dayfold"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    # Clients on Windows pass these on.
    environment = entry["env"] | {name: os.environ[name] for name in ("SYSTEMROOT", "USERPROFILE") if os.name == "nt"}
    with subprocess.Popen([entry["command"], *entry["args"]], cwd="/", env=environment, **pipes) as server:
        assert "Found" in OldClient(server).call("get_context")
