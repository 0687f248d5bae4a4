"""Running Dayfold as a user does."""

import asyncio
import contextlib
import io
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pytest
from captures import DAY
from encrypted import database_bytes

from dayfold.adapters.cli.main import run

COMMAND = [sys.executable, "-P", "-m", "dayfold"]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="relies on POSIX files or processes")


class Result(NamedTuple):
    status: int
    out: str
    err: str


def dayfold(*arguments):
    """The CLI in this process, which spares the imports."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run([str(each) for each in arguments])
    return Result(status, out.getvalue(), err.getvalue())


def wait_until(condition, seconds=60):
    """The limit only ends a test that hangs."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.03)
    return value


class Cli:
    """Commands on one capture and one store. Later flags override these."""

    def __init__(self, db, store):
        self.db, self.store = db, store
        self.flags = [*([f"--db={db}"] if db else []), *([f"--store={store}"] if store else [])]

    def __call__(self, command, *arguments):
        return dayfold(command, *self.flags, *arguments)

    def ok(self, command, *arguments):
        result = self(command, *arguments)
        assert result.status == 0, result.err
        return result.out

    def json(self, command, *arguments):
        return json.loads(self.ok(command, *arguments, "-f", "json"))

    def refused(self, command, *arguments):
        """The one line with which a mistake is refused."""
        result = self(command, *arguments)
        assert (result.status, result.out) == (2, ""), result
        assert result.err.count("\n") == 1, result.err
        return result.err

    def day(self, day=DAY, *arguments):
        """The day's document with every frame, less the one field that follows the clock."""
        document = self.json("day", day, "--min-minutes=0", *arguments)
        del document["generated_at"]
        return document

    def fresh(self):
        """The same capture with a store that does not exist yet."""
        return Cli(self.db, Path(self.db).parent / f"fresh-{time.monotonic_ns()}.sqlite")

    def argv(self, command, *arguments):
        return [*COMMAND, command, *self.flags, *map(str, arguments)]

    @contextlib.contextmanager
    def process(self, command, *arguments, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen(self.argv(command, *arguments), **pipes | options) as process:
            try:
                yield process
            finally:
                process.kill()

    def store_bytes(self):
        """Every byte of the store and its side files, with the pages decrypted if it is encrypted."""
        return database_bytes(self.store)

    def mcp_client(self, *arguments):
        """The SDK's client on the stdio of a `dayfold mcp` process."""
        from mcp import Client, StdioServerParameters

        command, *rest = self.argv("mcp", *arguments)
        return Client(StdioServerParameters(command=command, args=rest, env=dict(os.environ)))

    def with_mcp(self, talk, *arguments):
        """Awaits `talk(client)`."""

        async def converse():
            async with self.mcp_client(*arguments) as client:
                return await talk(client)

        return asyncio.run(converse())


async def tool_text(client, name, **arguments):
    result = await client.call_tool(name, arguments)
    assert not result.is_error, result.content[0].text
    return result.content[0].text


async def tool_json(client, name, **arguments):
    return json.loads(await tool_text(client, name, **arguments))


def require_tool(*names):
    """The path of the first of these programs that is installed. Without one a test skips, but fails in CI."""
    import shutil

    import pytest

    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed; see .ci/run")
    return path
