"""What encryption costs: the same work on a clear and on an encrypted copy of one history, taking turns.

Both the store and the capture are encrypted, as with the built-in recorder. The key comes from a gnome-keyring on a
session bus that this starts for itself. `--cpu` gives CPU time, for a busy machine, and not time on the clock.
"""

import argparse
import os
import resource
import secrets
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness import DAYFOLD, evening_zone, make_capture, remove_store, run, started, warm_server

from dayfold.adapters.app.encryption_file import HeldFile
from dayfold.events.errors import KeyUnavailable
from dayfold.store import keys
from dayfold.store.location import KEY_ID_FILE, key_id_of

# With no folder of services, the bus starts no program by itself.
BUS = """<busconfig><type>session</type><listen>unix:path={}/bus</listen><policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>"""


@contextmanager
def key_in_own_keyring(folder: Path) -> Generator[str]:
    """Gives the key's id."""
    if not (shutil.which("dbus-daemon") and shutil.which("gnome-keyring-daemon")):
        raise SystemExit("this needs dbus-daemon and gnome-keyring")
    (folder / "bus.conf").write_text(BUS.format(folder))
    os.environ |= {"DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/bus"}
    os.environ |= dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR"), str(folder))
    with started("dbus-daemon", f"--config-file={folder}/bus.conf", "--print-address") as bus:
        bus.stdout.readline()
        with started("gnome-keyring-daemon", "--foreground", "--unlock", "--components=secrets") as keyring:
            keyring.stdin.write(b"password")
            keyring.stdin.close()
            key, deadline = secrets.token_hex(32), time.monotonic() + 20
            while True:
                try:
                    keys.save(key)
                    break
                except KeyUnavailable:
                    if time.monotonic() > deadline:
                        raise
                    time.sleep(0.1)
            yield keys.id_of(key)


def children_cpu() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def server_cpu(pid: int) -> float:
    """From the clock that Linux keeps for each process."""
    return time.clock_gettime(~pid << 3 | 2)


def compare(work: str, act: Callable[[int, Any], object], rounds: Sequence[Any], clock: Callable[[int], float]) -> None:
    """`act` and `clock` are given 0 for the clear copy and 1 for the encrypted one."""
    seconds: tuple[list[float], list[float]] = ([], [])
    for index, each in enumerate(rounds):
        for side in (1, 0) if index % 2 else (0, 1):
            began = clock(side)
            act(side, each)
            seconds[side].append(clock(side) - began)
    clear, encrypted = (1000 * statistics.median(each) for each in seconds)
    more = f"{encrypted - clear:+,.1f} ms, {encrypted / clear - 1:+.0%}"
    print(f"  {work}: clear {clear:,.1f} ms, encrypted {encrypted:,.1f} ms ({more})", flush=True)


def measure(folder: Path, key_id: str, args: argparse.Namespace) -> None:
    homes = folder / "clear", folder / "encrypted"
    homes[0].mkdir()
    days = make_capture(homes[0] / "capture.sqlite", args.days, tree_size=12, screen_text=0)
    shutil.copytree(*homes)
    (homes[1] / KEY_ID_FILE).write_text(key_id)
    size, began = (homes[1] / "capture.sqlite").stat().st_size, time.process_time()
    HeldFile(homes[1] / "capture.sqlite").convert(key_id)
    print(f"  conversion: {size / 1e6 / (time.process_time() - began):,.0f} MB for each second of CPU")
    flags = [(f"--db={home}/capture.sqlite", f"--store={home}/store.sqlite") for home in homes]

    def command_clock(_: int) -> float:
        return children_cpu() if args.cpu else time.perf_counter()

    def rebuild(side: int, _: object) -> None:
        remove_store(homes[side] / "store.sqlite")
        run(DAYFOLD, "rebuild", *flags[side])

    compare("full rebuild", rebuild, range(args.rounds), command_clock)
    assert [key_id_of(home / "store.sqlite") for home in homes] == [None, key_id]
    compare("`day`, whole process", lambda side, day: run(DAYFOLD, "day", day, *flags[side]), days, command_clock)
    with warm_server(DAYFOLD, "mcp", *flags[0]) as clear, warm_server(DAYFOLD, "mcp", *flags[1]) as encrypted:
        servers = clear, encrypted
        compare(
            "get_activity, a new day, every page",
            lambda side, day: servers[side].whole_day(day),
            days,
            lambda side: server_cpu(servers[side].pid) if args.cpu else time.perf_counter(),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=14)
    parser.add_argument("--rounds", type=int, default=3, help="of the rebuild")
    parser.add_argument("--cpu", action="store_true")
    args = parser.parse_args()
    os.environ.pop(keys.VARIABLE, None)
    with tempfile.TemporaryDirectory(prefix="dayfold-bench-") as scratch:
        os.environ |= {"TZ": evening_zone(), "DAYFOLD_HOME": scratch}
        with key_in_own_keyring(Path(scratch)) as key_id:
            measure(Path(scratch), key_id, args)


if __name__ == "__main__":
    main()
