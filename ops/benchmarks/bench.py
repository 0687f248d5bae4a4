"""The benchmark behind docs/performance.md. It needs about 10 GB of scratch space."""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from harness import (
    DAYFOLD,
    McpClient,
    add_row,
    evening_zone,
    make_capture,
    medians,
    remove_store,
    report,
    run,
    started,
    warm_server,
)
from page import page
from waiting import months, server_start

from dayfold.store.location import Location
from dayfold.store.reader import StoreReader

PAPER_DAYS = 51
BASELINES = Path(__file__).with_name("baselines.py")


def beside_the_peer(folder: Path, args: argparse.Namespace) -> None:
    capture, store = folder / "paper.sqlite", folder / "paper-store.sqlite"
    days = make_capture(capture, PAPER_DAYS, screen_text=20_000)
    flags, aframes = (f"--db={capture}", f"--store={store}"), args.peer / "bin" / "aframes"
    python = args.peer / "bin" / "python"

    ours, peer, bare = medians(
        [
            lambda _: (remove_store(store), run(DAYFOLD, "rebuild", *flags)),
            lambda _: run(python, BASELINES, "peer", capture, *days),
            lambda _: run(python, BASELINES, "read", capture),
        ],
        range(args.rounds),
    )
    report("full rebuild", ours, peer)
    print(f"  full rebuild over a bare read ({bare * 1000:,.0f} ms): {ours / bare:.1f}")
    print(f"  store size: {store.stat().st_size / len(days) / 1e6:.2f} MB a day")
    for form in ("yaml", "json"):
        rivals = [
            lambda day, form=form: run(DAYFOLD, "day", day, "-f", form, *flags),
            lambda day, form=form: run(aframes, "day", day, "-f", form, flags[0]),
        ]
        report(f"`day -f {form}`, whole process", *medians(rivals, days[:21]))

    with warm_server(DAYFOLD, "mcp", *flags) as ours, warm_server(aframes, "mcp", flags[0]) as peer:
        report("get_activity, a new day, every page", *medians([ours.whole_day, peer.whole_day], days[:21]))
        asks = [
            ("get_context, 2 h", "get_context", [{"hours": 2}] * 41),
            ("get_day_summary, a new day", "get_day_summary", [{"day": day} for day in days[21:42]]),
            ("get_patterns, 7 days, first call", "get_patterns", [{"days": 7}]),
            ("get_patterns, 7 days", "get_patterns", [{"days": 7}] * 11),
        ]
        for work, tool, rounds in asks:
            rivals = [lambda given, each=each, tool=tool: each.call(tool, **given) for each in (ours, peer)]
            report(work, *medians(rivals, rounds))
    remove_store(capture)


def _usage(pid: int) -> tuple[float, float]:
    """CPU seconds and resident MB."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), int(fields[21]) * os.sysconf(
        "SC_PAGESIZE"
    ) / 1e6


def live(folder: Path, args: argparse.Namespace) -> None:
    for work, scale in (("early in a day", 0.02), ("late in a busy day", 1.4)):
        capture, store = folder / f"live-{scale}.sqlite", folder / f"live-{scale}-store.sqlite"
        make_capture(capture, 7, scale=scale)
        flags, waits = (f"--db={capture}", f"--store={store}"), list[float]()
        run(DAYFOLD, "sync", *flags)
        with started(DAYFOLD, "watch", *flags) as watch, closing(StoreReader(Location(store))) as reader:
            time.sleep(5)
            for _ in range(61):
                time.sleep(random.uniform(0.1, 0.4))
                instant = add_row(capture)
                began = time.perf_counter()
                while reader.state("local").latest_event_time < instant:
                    time.sleep(0.002)
                waits.append(time.perf_counter() - began)
            report(f"commit to projection, {work}", statistics.median(waits))
            time.sleep(5)
            before, _ = _usage(watch.pid)
            time.sleep(60)
            after, memory = _usage(watch.pid)
            print(f"  idle watch: {(after - before) / 60:.2%} of a core, {memory:.0f} MB")


def ten_times(folder: Path, args: argparse.Namespace) -> None:
    """Both captures have slimmer rows, so that the long one fits in memory and the disk is not what is measured."""
    captures = [folder / f"{days}-days.sqlite" for days in (10 * PAPER_DAYS, PAPER_DAYS)]
    days = [make_capture(each, int(each.name.split("-")[0]), tree_size=20, screen_text=2000) for each in captures][1]
    flags = {each: (f"--db={each}", f"--store={each}.store") for each in captures}
    peaks: dict[Path, float] = {}

    def both(work: str, act: Callable[[Path, Any], object], rounds: Sequence[Any]) -> None:
        long, short = medians([lambda given, each=each: act(each, given) for each in captures], rounds)
        print(f"  {work}: {long * 1000:,.1f} ms against {short * 1000:,.1f} ms, {long / short:.2f} times", flush=True)

    def rebuild(capture: Path, _: object) -> None:
        remove_store(Path(f"{capture}.store"))
        peaks[capture] = run(DAYFOLD, "rebuild", *flags[capture])

    both("rebuild", rebuild, range(args.rounds))
    long, short = (peaks[each] for each in captures)
    print(f"  peak memory: {long:.0f} MB against {short:.0f} MB, {long / short:.2f} times")
    both("`day`, whole process", lambda each, day: run(DAYFOLD, "day", day, *flags[each]), days[:21])
    both("catch-up with one row", lambda each, _: (add_row(each), run(DAYFOLD, "sync", *flags[each])), range(11))

    def start_up(capture: Path, _: object) -> None:
        with started(DAYFOLD, "mcp", *flags[capture]) as process:
            McpClient(process).call("get_day_summary")

    both("server start to first answer", start_up, range(7))
    with warm_server(DAYFOLD, "mcp", *flags[captures[0]]) as a, warm_server(DAYFOLD, "mcp", *flags[captures[1]]) as b:
        clients = dict(zip(captures, (a, b), strict=True))
        both("get_activity", lambda each, day: clients[each].whole_day(day), days[:21])
        for words in ("invoice", "nothing-has-this", "invoice slack zsh"):
            both(
                f"search {words!r}",
                lambda each, _, words=words: clients[each].call("search_activity", query=words),
                range(7),
            )
        both("a year's summary", lambda each, _: clients[each].call("get_range_summary", days=365), range(7))
    for each in captures:
        remove_store(each)


def cluster(folder: Path, args: argparse.Namespace) -> None:
    config, store = folder / "study.toml", folder / "study-store.sqlite"
    for index in range(8):
        make_capture(folder / f"p{index}.sqlite", 26, seed=index, tree_size=20, screen_text=2000)
    config.write_text("".join(f'[[sources]]\nname = "p{index}"\ndb = "p{index}.sqlite"\n' for index in range(8)))

    def rebuild(processes: int) -> None:
        remove_store(store)
        target = store
        if args.postgres:
            schema = f"dayfold_bench_{time.time_ns()}"
            with closing(Location(args.postgres).connect()) as connection:
                connection.execute(f"CREATE SCHEMA {schema}")
            target = f"{args.postgres}{'&' if '?' in args.postgres else '?'}options=-csearch_path%3D{schema}"
        run(DAYFOLD, "rebuild", f"--config={config}", f"--store={target}", f"--processes={processes}")
        if args.postgres:
            with closing(Location(args.postgres).connect()) as connection:
                connection.execute(f"DROP SCHEMA {schema} CASCADE")

    two, one = medians([lambda _: rebuild(2), lambda _: rebuild(1)], range(args.rounds))
    report(f"eight sources on {'PostgreSQL' if args.postgres else 'SQLite'}, two processes", two, one, "one process")


def script(name: str) -> Callable[[Path, argparse.Namespace], None]:
    """A part that is a program of its own."""

    def part(_: Path, args: argparse.Namespace) -> None:
        subprocess.run([sys.executable, BASELINES.with_name(f"{name}.py"), *args.inputs], check=True)

    return part


PARTS = {
    "peer": beside_the_peer,
    "start": server_start,
    "months": months,
    "page": page,
    "live": live,
    "scale": ten_times,
    "cluster": cluster,
}
PARTS |= {name: script(name) for name in ("subjects", "timesheet", "mining", "mixes", "recorder", "encryption")}
# These take their input after their name.
_READERS = ("projects", "recall")
PARTS |= {name: script(name) for name in _READERS}
PARTS["export"] = script("large_export")


def main() -> None:
    parser = argparse.ArgumentParser(prog="ops/bench", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"any of {', '.join(PARTS)} (default: all); or `projects FOLDER`, `recall EXPORT ...`",
    )
    parser.add_argument("--peer", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--rounds", type=int, default=3, help="runs of each rebuild (default 3)")
    parser.add_argument("--postgres", metavar="URL", help="run the cluster part in scratch schemas of this database")
    args = parser.parse_args()
    args.inputs = args.parts[1:] if args.parts[:1] and args.parts[0] in _READERS else []
    del args.parts[len(args.parts) - len(args.inputs) :]
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"unknown part {min(unknown)!r}")
    with tempfile.TemporaryDirectory(prefix="dayfold-bench-") as scratch:
        os.environ |= {"TZ": evening_zone(), "DAYFOLD_HOME": scratch}
        for name in args.parts or PARTS:
            print(f"== {name}", flush=True)
            PARTS[name](Path(scratch), args)


if __name__ == "__main__":
    main()
