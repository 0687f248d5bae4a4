"""Where users wait: a server's start, and questions over months."""

import argparse
import sys
import time
from pathlib import Path

from harness import DAYFOLD, McpClient, add_row, make_capture, medians, peak_memory, report, run, started

_SLIM = {"tree_size": 12, "screen_text": 200}


def server_start(folder: Path, args: argparse.Namespace) -> None:
    capture = folder / "start.sqlite"
    make_capture(capture, 14, **_SLIM)
    flags, peaks = (f"--db={capture}", f"--store={capture}.store"), dict[str, float]()
    run(DAYFOLD, "sync", *flags)

    def first_answer(name: str, *command: object) -> None:
        with started(*command) as process:
            McpClient(process).call("get_context")
            peaks[name] = peak_memory(process.pid)
            # Or its orderly end would be timed too.
            process.kill()

    def with_a_new_row(_: object) -> None:
        add_row(capture)
        first_answer("behind", DAYFOLD, "mcp", *flags)

    rivals = [
        lambda _: first_answer("ours", DAYFOLD, "mcp", *flags),
        lambda _: first_answer("peer", args.peer / "bin" / "aframes", "mcp", flags[0]),
        lambda _: run(sys.executable, "-c", "import os; from mcp.server import MCPServer; os._exit(0)"),
    ]
    time.sleep(3)
    run(DAYFOLD, "sync", *flags)
    ours, peer, floor = medians(rivals, range(11))
    report("server start to first answer", ours, peer)
    print(f"  over importing the SDK ({floor * 1000:,.0f} ms): {ours / floor:.2f}")
    print(f"  memory by then: {peaks['ours']:.0f} MB, peer {peaks['peer']:.0f} MB")
    behind, floor = medians([with_a_new_row, rivals[2]], range(11))
    print(f"  with new rows waiting: {behind * 1000:,.0f} ms, {behind / floor:.2f} times the SDK's import")


def months(folder: Path, args: argparse.Namespace) -> None:
    capture = folder / "year.sqlite"
    days = make_capture(capture, 365, **_SLIM)
    flags = (f"--db={capture}", f"--store={capture}.store")
    run(DAYFOLD, "sync", *flags)

    def command(work: str, *arguments: object, rounds: int = args.rounds) -> None:
        peaks: list[float] = []
        (seconds,) = medians([lambda _: peaks.append(run(DAYFOLD, *arguments, *flags))], range(rounds))
        print(f"  {work}: {seconds * 1000:,.0f} ms, {max(peaks):.0f} MB", flush=True)

    command("`report` over 92 days", "report", f"--from={days[-92]}", f"--output={folder}/report.html")
    command("`timesheet` over 365 days", "timesheet", f"--from={days[0]}")
    routines = ("routines", f"--from={days[-150]}")
    command("`routines` over 150 days, the first time", *routines, rounds=1)
    command("the same again", *routines)
    add_row(capture)
    command("the same after a new row", *routines, rounds=1)
    command("over 149 days, from the stored steps", "routines", f"--from={days[-149]}", rounds=1)
    with started(DAYFOLD, "mcp", *flags) as process:
        server = McpClient(process)

        def tool(work: str, name: str, rounds: int = 7, **arguments: object) -> None:
            report(work, *medians([lambda _: server.call(name, **arguments)], range(rounds)))

        server.call("get_context")
        time.sleep(3)
        for word in ("invoice", "py", "chrome"):
            tool(f"a year by subject, matching {word!r}", "get_range_summary", days=365, by="subject", match=word)
        for by in ("app", "hour", "subject", "project"):
            tool(f"a year by {by}", "get_range_summary", days=365, by=by)
        tool("a year's search", "search_activity", query="invoice")
        tool("get_routines over 150 days, already mined", "get_routines", 3, start=days[-150])
        print(f"  the server's peak memory: {peak_memory(server.pid):.0f} MB")
