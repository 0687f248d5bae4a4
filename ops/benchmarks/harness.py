"""Timing of processes and MCP calls. Rivals take turns, so that a noisy machine slows them alike."""

import json
import os
import sqlite3
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from dayfold.adapters.simulator import simulate
from dayfold.events.time import micros

DAYFOLD = str(Path(sys.executable).with_name("dayfold"))


def evening_zone() -> str:
    """A zone in which it is now about 21:00, so that today is a full day of work."""
    return f"Etc/GMT{-((21 - datetime.now(UTC).hour + 12) % 24 - 12):+d}"


def make_capture(path: Path, days: int, *, ending_now: bool = True, **shape: Any) -> list[str]:
    now = datetime.now(ZoneInfo(os.environ["TZ"]))
    until = micros(now) if ending_now else None
    corpus = simulate(path, days=days, last_day=now.date(), zone=ZoneInfo(os.environ["TZ"]), until=until, **shape)
    # Or the first runs would share the disk with the writing of the capture.
    os.sync()
    print(
        f"{path.name}: {days} simulated days, {corpus.snapshots:,} snapshots, {corpus.inputs:,} inputs, "
        f"{corpus.elements:,} elements, {path.stat().st_size / 1e9:.2f} GB"
    )
    return list(corpus.days)


def add_row(capture: Path) -> int:
    """Commits a snapshot, and returns its instant."""
    now = datetime.now(UTC)
    with closing(sqlite3.connect(capture)) as db, db:
        row = (now.isoformat(), f"notes {time.monotonic_ns()}")
        db.execute(
            "INSERT INTO frames(timestamp, app_name, window_name, device_name) VALUES (?, 'Code', ?, 'monitor_1')", row
        )
    return micros(now)


def remove_store(store: Path) -> None:
    for file in store.parent.glob(f"{store.name}*"):
        file.unlink()


def run(*command: object) -> float:
    """Runs a process to its end, and returns its peak memory in MB."""
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode, peak = status, usage.ru_maxrss / 1024
    if status:
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    return peak


def run_together(*command: object) -> float:
    """Like `run`, but with the memory of its child processes added, as sampled ten times a second."""
    process, peak = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(OSError):
            tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
            pids = [process.pid, *(pid for each in tasks for pid in each.read_text().split())]
            peak = max(peak, sum(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in pids))
        time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    return peak * os.sysconf("SC_PAGESIZE") / 2**20


def peak_memory(pid: int) -> float:
    """Of a running process, in MB."""
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def medians(rivals: Sequence[Callable[[Any], object]], rounds: Sequence[Any]) -> list[float]:
    """Each rival's median seconds over the rounds."""
    seconds: list[list[float]] = [[] for _ in rivals]
    for each in rounds:
        for own, rival in zip(seconds, rivals, strict=True):
            began = time.perf_counter()
            rival(each)
            own.append(time.perf_counter() - began)
    return [statistics.median(own) for own in seconds]


def report(work: str, ours: float, other: float | None = None, rival: str = "peer") -> None:
    beside = f", {rival} {other * 1000:,.1f} ms, ratio {other / ours:.2f}" if other else ""
    print(f"  {work}: {ours * 1000:,.1f} ms{beside}", flush=True)


class McpClient:
    """JSON-RPC by hand, so that the client adds the same little to either server."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        self.pid = process.pid
        self._out, self._in = process.stdin, process.stdout
        hello = {"protocolVersion": "2024-11-05", "capabilities": {}, "clientInfo": {"name": "bench", "version": "1"}}
        self._ask("initialize", hello)
        self._out.write(b'{"jsonrpc":"2.0","method":"notifications/initialized"}\n')

    def _ask(self, method: str, params: object) -> Any:
        self._out.write(json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).encode() + b"\n")
        self._out.flush()
        return json.loads(self._in.readline())["result"]

    def call(self, tool: str, **arguments: object) -> str:
        result = self._ask("tools/call", {"name": tool, "arguments": arguments})
        if result.get("isError"):
            raise SystemExit(f"{tool} failed: {result}")
        return result["content"][0]["text"]

    def whole_day(self, day: str) -> None:
        """Every page of it."""
        page = json.loads(self.call("get_activity", day=day)).get("page", {})
        while "next_offset" in page:
            page = json.loads(self.call("get_activity", day=day, offset=page["next_offset"]))["page"]


@contextmanager
def started(*command: object) -> Generator["subprocess.Popen[bytes]"]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), **pipes) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def warm_server(*command: object) -> Generator[McpClient]:
    with started(*command) as process:
        client = McpClient(process)
        client.call("get_context")
        time.sleep(3)
        yield client
