"""What the built-in recorder costs: idle on each Linux desktop, and on X11 during simulated work in Firefox.

Usage: python ops/benchmarks/recorder.py [idle | work | wine]. The figures are the recorder's own CPU time over wall
time, and its peak memory. `wine` runs only when it is named, since `ops/wine` may first have to build its set-up.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "tests" / "support"))

from desktop import desktop, serve
from running import require_tool, wait_until
from wayland import wayland_desktop

from dayfold.adapters.recorder.status import recorder_status, side_file

IDLE_SECONDS, WORK_ROUNDS = 15, 3
# A list of tickets with a form over it, as in a web app. Every ticket links to the next page.
PAGE = """<!doctype html><title>Tickets {0}</title><style>body {{ margin: 0; font: 14px sans-serif }}</style>
<input aria-label=Search style="width: 100%; height: 60px"><button style="width: 100%; height: 60px">Save</button>
<a href="/{1}" style="display: block; height: 60px">Next page</a><table>{2}</table>"""
ROW = (
    "<tr><td><input type=checkbox aria-label='Select {0}'><td><a href=#{0}>Ticket {0}</a><td>Open since Monday"
    "<td><a href=#owner>Owner</a><td><button>Edit</button><td><button>Close</button>"
)
FIREFOX_SETTINGS = {
    "browser.aboutwelcome.enabled": False,
    "browser.preonboarding.enabled": False,
    "browser.shell.checkDefaultBrowser": False,
    "browser.startup.homepage_override.mstone": "ignore",
    "datareporting.policy.dataSubmissionEnabled": False,
    "termsofuse.bypassNotification": True,
    # No name is ever looked up.
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.proxy.type": 0,
}


def cpu_seconds(pid: int) -> float:
    return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def measure(pids: dict[str, int], what: str, action: Callable[[], object]) -> None:
    before, began = {name: cpu_seconds(pid) for name, pid in pids.items()}, time.monotonic()
    action()
    seconds = time.monotonic() - began
    for name, pid in pids.items():
        peak = int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024
        share = (cpu_seconds(pid) - before[name]) / seconds
        print(f"  recorder on {name}, {what}: {share:.2%} of a core over {seconds:.0f} s, {peak:.0f} MB", flush=True)


def idle(folder: Path) -> None:
    with ExitStack() as stack:
        desks = {}
        for name in ("x11", "sway", "kwin", "gnome"):
            (own := folder / name).mkdir()
            desk = desks[name] = stack.enter_context(desktop(own) if name == "x11" else wayland_desktop(own, name))
            if name == "x11":
                desk.spawn(require_tool("xmessage"), "-title", "Notes", "Notes")
            else:
                desk.record()
                if name == "gnome":
                    desk.stop_compositor()
                    desk.start_compositor()
                desk.open_program("notes", "Notes")
        for desk in desks.values():
            desk.wait_for_view("Notes")
        time.sleep(2)
        measure(
            {name: recorder_status(desk.capture).pid for name, desk in desks.items()},
            "idle",
            lambda: time.sleep(IDLE_SECONDS),
        )


def work_round(desk) -> None:
    """Eight seconds of brisk work: three clicks, 20 characters, two other keys, scrolling, and a new page."""

    def click(x: int, y: int) -> None:
        for step in (40, 20, 10, 0):
            desk.xdotool("mousemove", x + step, y + step // 2, "sleep", 0.03)
        desk.xdotool("sleep", 0.2, "mousedown", 1, "sleep", 0.08, "mouseup", 1, "sleep", 0.5)

    click(400, 140)
    desk.xdotool("type", "--delay", 200, "printer on floor two")
    desk.xdotool("key", "--delay", 300, "BackSpace", "Return")
    click(500, 200)
    desk.xdotool("click", "--repeat", 4, "--delay", 100, 5, "sleep", 0.5, "click", "--repeat", 6, "--delay", 100, 4)
    click(60, 260)
    time.sleep(1)


def work(folder: Path) -> None:
    rows = "".join(map(ROW.format, range(100)))
    pages = {f"/{number}": PAGE.format(number, number + 1, rows) for number in range(WORK_ROUNDS + 1)}
    with serve(pages) as site, desktop(folder) as desk:
        (profile := folder / "firefox").mkdir()
        settings = (f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in FIREFOX_SETTINGS.items())
        (profile / "user.js").write_text("\n".join(settings))
        desk.env["HOME"] = str(folder)
        desk.spawn(require_tool("firefox-esr", "firefox"), "--no-remote", "--profile", profile, f"{site}/0")
        desk.wait_for_view("Tickets 0", site)
        desk.xdotool("getactivewindow", "windowmove", 0, 0, "windowsize", 1280, 780, "sleep", 2)
        measure(
            {"x11": recorder_status(desk.capture).pid},
            "at work in Firefox",
            lambda: [work_round(desk) for _ in range(WORK_ROUNDS)],
        )
        # A cheap recorder that missed the work would prove nothing.
        clicks = "SELECT element_name FROM ui_events WHERE event_type = 'click'"
        wait_until(lambda: desk.rows(clicks) == [("Search",), ("Save",), ("Next page",)] * WORK_ROUNDS, 5)


def wine(folder: Path) -> None:
    capture = folder / "capture.sqlite"

    def find_process() -> int | None:
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                program, *arguments = (process / "cmdline").read_bytes().split(b"\0")
                if program.endswith(b"python.exe") and bytes(capture) in arguments:
                    return int(process.name)
        return None

    command = [Path(__file__).parents[1] / "wine", "-m", "dayfold", "record", "--foreground", "--db", capture]
    with subprocess.Popen(command):
        wait_until(side_file(capture, "json").exists, 1200)
        time.sleep(2)
        measure({"Windows under Wine": find_process()}, "idle", lambda: time.sleep(IDLE_SECONDS))
        side_file(capture, "stop").touch()


if __name__ == "__main__":
    for part in sys.argv[1:] or ("idle", "work"):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            {"idle": idle, "work": work, "wine": wine}[part](Path(scratch))
