"""A real desktop for tests: Xvfb, D-Bus with the accessibility bus, openbox, `dayfold record` and Chromium.

    with serve({"/": "<title>Shop</title><button id=buy>Buy</button>"}) as site, desktop(tmp_path, site) as desk:
        desk.click("#buy")

Any local page will do: a small extension in the browser's throw-away profile reports where elements are.
Each helper returns once the recorder has written what it did.
"""

import contextlib
import json
import os
import queue
import re
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import threading
import time
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from running import COMMAND, Cli, require_tool, tool_json, tool_text, wait_until

CHROMIUM_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--no-default-browser-check", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"),
    *("--password-store=basic", "--ozone-platform=x11", "--window-position=0,0", "--window-size=1000,700"),
    # No name but the test's own is ever looked up, and no bar or bubble moves the page.
    *("--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",),
    *("--no-proxy-server", "--test-type", "--disable-features=Translate,HttpsUpgrades"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]

_REPORTER = """
// The window's own figures only estimate the page's corner. A pointer event gives it exactly.
let corner;
addEventListener("mousemove", e => corner = [e.screenX - e.clientX, e.screenY - e.clientY], true);
const place = selector => {
  const element = document.querySelector(selector);
  if (!element || document.visibilityState !== "visible") return null;
  element.scrollIntoView({block: "nearest"});
  const box = element.getBoundingClientRect(), edge = (outerWidth - innerWidth) / 2;
  const [left, top] = corner || [screenX + edge, screenY + outerHeight - innerHeight - edge];
  return {
    x: Math.round(left + box.left + box.width / 2), y: Math.round(top + box.top + box.height / 2),
    hovered: element.matches(`${element.localName}:hover`), focused: element === document.activeElement,
    value: element.value, url: location.href, title: document.title,
  };
};
setInterval(async () => {
  // Chromium drops clicks until a page has been drawn.
  const drawn = performance.getEntriesByType("paint").length || performance.now() > 5000;
  if (document.readyState !== "complete" || !drawn || !document.hasFocus()) return;
  const question = await chrome.runtime.sendMessage({});
  if (question.id) chrome.runtime.sendMessage({id: question.id, answer: place(question.selector)});
}, 40);
"""
_RELAY = """
// The first page can load before the extension does.
chrome.runtime.onInstalled.addListener(async () => {
  for (const tab of await chrome.tabs.query({}))
    chrome.scripting.executeScript({target: {tabId: tab.id}, files: ["reporter.js"]}).catch(() => {});
});
chrome.runtime.onMessage.addListener((message, _, reply) => {
  fetch("%s", {method: "POST", body: JSON.stringify(message)}).then(r => r.json()).then(reply, () => reply({}));
  return true;
});
"""


@contextlib.contextmanager
def _http(answer):
    """Serves `answer(path, body) -> text or None` on a free local port, and gives its address."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            text = answer(self.path.partition("?")[0], self.rfile.read(int(self.headers["Content-Length"] or 0)))
            with contextlib.suppress(ConnectionError):
                self.send_response(404 if text is None else 200)
                self.send_header("Content-Type", "text/html; charset=utf-8")
                self.send_header("Access-Control-Allow-Origin", "*")
                self.end_headers()
                self.wfile.write((text or "").encode())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def serve(pages):
    """Serves HTML by path. In the desktop's browser, any host that ends in `.test` reaches it too."""
    return _http(lambda path, _: pages.get(path))


class Desktop:
    def __init__(self, folder, stack):
        self.folder, self.capture, self._stack = folder, folder / "recorded.sqlite", stack
        # Socket paths must be short.
        runtime = stack.enter_context(tempfile.TemporaryDirectory(prefix="desk", ignore_cleanup_errors=True))
        foreign = ("WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "AT_SPI_BUS_ADDRESS", "XAUTHORITY", "NO_AT_BRIDGE")
        self.env = {name: value for name, value in os.environ.items() if name not in foreign}
        self.env |= {"XDG_RUNTIME_DIR": runtime, "TMPDIR": runtime, "GSETTINGS_BACKEND": "memory", "LANG": "C.UTF-8"}
        self._question, self._asked, self._answers = {}, 0, queue.SimpleQueue()

    def spawn(self, *command, **options):
        """Starts a program on this desktop. It ends with the desktop, and so do its children."""
        with open(self.folder / f"{Path(command[0]).name}.log", "ab") as log:
            options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log} | options
            process = subprocess.Popen(command, env=self.env, start_new_session=True, **options)
        self._stack.callback(end_process, process)
        return process

    def first_line(self, *command):
        process = self.spawn(*command, stdout=subprocess.PIPE, text=True)
        self._stack.callback(process.stdout.close)
        line = process.stdout.readline().strip()
        assert line, f"{command[0]} did not start; see {self.folder}"
        return process, line

    def start(self, *, bus=True):
        screen = ("-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset", "-s", "0")
        # With -r a key that a busy machine releases late is not typed twice.
        self.server, number = self.first_line(require_tool("Xvfb"), "-displayfd", "1", "-r", *screen)
        self.env["DISPLAY"] = f":{number}"
        address = f"unix:path={self.env['XDG_RUNTIME_DIR']}/bus"
        self.env["DBUS_SESSION_BUS_ADDRESS"] = address
        if bus:
            require_tool("/usr/libexec/at-spi-bus-launcher", "/usr/lib/at-spi2-core/at-spi-bus-launcher")
            flags = ("--session", "--nofork", "--print-address", f"--address={address}")
            self.first_line(require_tool("dbus-daemon"), *flags)
        ready = self.folder / "openbox-ready"
        self.spawn(require_tool("openbox"), "--sm-disable", "--startup", f"touch '{ready}'")
        wait_until(ready.exists)

    def run(self, *command):
        return subprocess.run(command, env=self.env, capture_output=True, text=True, timeout=120, check=False)

    def command(self, name, *arguments):
        return [*COMMAND, name, f"--db={self.capture}", *map(str, arguments)]

    def dayfold(self, name, *arguments):
        return self.run(*self.command(name, *arguments))

    def record(self, *flags):
        self._stack.callback(self._stop_recorder)
        result = self.dayfold("record", *flags)
        assert result.returncode == 0, result.stderr
        return result

    def _stop_recorder(self):
        from dayfold.adapters.recorder.process import stop

        stop(self.capture)

    def browse(self, url, *flags):
        """Opens Chromium. A second call opens another window of the same browser."""
        extension = self.folder / "reporter"
        if not extension.exists():
            extension.mkdir()
            manifest = {
                "manifest_version": 3,
                "name": "Reporter",
                "version": "1",
                "permissions": ["scripting"],
                "host_permissions": ["<all_urls>"],
                "background": {"service_worker": "relay.js"},
                "content_scripts": [{"matches": ["<all_urls>"], "js": ["reporter.js"]}],
            }
            (extension / "manifest.json").write_text(json.dumps(manifest))
            (extension / "reporter.js").write_text(f"if (!self.reporting) {{ self.reporting = true; {_REPORTER} }}")
            (extension / "relay.js").write_text(_RELAY % self._stack.enter_context(_http(self._relay)))
        profile = self.folder / "profile"
        own = (f"--user-data-dir={profile}", f"--load-extension={extension}")
        self.spawn(require_tool("chromium", "chromium-browser"), *CHROMIUM_FLAGS, *own, *flags, url)

    def _relay(self, _, body):
        if message := json.loads(body):
            self._answers.put(message)
        return json.dumps(self._question)

    def element(self, selector):
        """What the focused page reports of an element, once it has one: x, y, hovered, focused, value, url, title."""

        def ask():
            self._asked += 1
            self._question = {"id": self._asked, "selector": selector}
            while (message := self._answers.get(timeout=60))["id"] != self._asked:
                pass
            return message.get("answer")

        try:
            return wait_until(ask)
        finally:
            self._question = {}

    def xdotool(self, *arguments):
        result = self.run(require_tool("xdotool"), *map(str, arguments))
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    def rows(self, sql, *values):
        with contextlib.closing(sqlite3.connect(f"{self.capture.as_uri()}?mode=ro", uri=True)) as connection:
            return connection.execute(sql, values).fetchall()

    def everything_written(self, capture=None):
        """The bytes of the capture and its side files, in lower case."""
        capture = capture or self.capture
        files = [path for path in capture.parent.glob(f"{capture.name}*") if not path.name.endswith("-shm")]
        return subprocess.run(
            ["cat", *files], stdin=subprocess.DEVNULL, capture_output=True, check=False
        ).stdout.lower()

    def wait_for_view(self, title="", url=""):
        """Waits until the newest snapshot's title and URL hold these."""
        newest = "SELECT coalesce(window_name, ''), coalesce(browser_url, '') FROM frames ORDER BY id DESC LIMIT 1"
        wait_until(lambda: any(title in seen[0] and url in seen[1] for seen in self.rows(newest)))

    @contextlib.contextmanager
    def _recorded(self, kinds, amount=1):
        total = f"SELECT total(iif(event_type = 'text', text_length, 1)) FROM ui_events WHERE event_type IN ({kinds})"
        before = self.rows(total)[0][0]
        yield
        wait_until(lambda: self.rows(total)[0][0] >= before + amount)

    def point_at(self, selector):
        """Moves the pointer until the page says that it is over the element."""

        def arrived():
            place = self.element(selector)
            self.xdotool("mousemove", place["x"] - 1, place["y"], "mousemove", place["x"], place["y"])
            return (now := self.element(selector))["hovered"] and now["y"] == place["y"] and now

        return wait_until(arrived)

    def click(self, selector, rest=0):
        """Clicks an element where its page says that it is, holding the button until the click is recorded."""
        place = self.point_at(selector)
        time.sleep(rest)
        self.wait_for_view(place["title"], place["url"].partition("?")[0].partition("#")[0].rstrip("/"))
        with self._recorded("'click'"):
            self.xdotool("mousedown", 1)
        self.xdotool("mouseup", 1)

    def type(self, text, *, secret=False):
        with self._recorded("'text'", 1 if secret else len(text)):
            self.xdotool("type", "--", text)

    def key(self, *keys):
        """Presses keys that type nothing, such as Return or ctrl+c."""
        with self._recorded("'key', 'clipboard'", len(keys)):
            self.xdotool("key", *keys)


def end_process(process):
    # Xvfb removes its socket only when asked politely.
    for how in (signal.SIGTERM, signal.SIGKILL):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, how)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(5)


@contextlib.contextmanager
def desktop(folder, url=None, *, record=(), bus=True):
    """A desktop that is recorded into `.capture`, with Chromium on `url` if one is given.

    `record` holds the flags of `dayfold record`; None starts no recorder.
    """
    folder = Path(folder) / "desktop"
    folder.mkdir()
    with contextlib.ExitStack() as stack:
        stack.callback(shutil.rmtree, folder / "profile", ignore_errors=True)
        desk = Desktop(folder, stack)
        desk.start(bus=bus)
        if record is not None:
            desk.record(*record)
        if url:
            desk.browse(url)
            desk.element("body")
        yield desk


def seconds_in(context, app):
    """The time that a context block gives an app, which is in seconds while it is short."""
    return int(re.search(rf"^- {app} (\d+)s", context, re.IGNORECASE | re.MULTILINE)[1])


def ask_as_an_agent(capture, store, *flags):
    """What MCP's `get_context` and `get_activity` say of the last hour."""

    async def talk(client):
        # The server's patience with its own start is too short for a busy machine.
        for _ in range(20):
            if "still being read" not in (await client.call_tool("get_context", {"hours": 1})).content[0].text:
                break
        activity = await tool_json(client, "get_activity", hours=1, min_minutes=0)
        return await tool_text(client, "get_context", hours=1), activity

    return Cli(capture, store).with_mcp(talk, f"--tz={zone_at_noon()}", *flags)


def zone_at_noon():
    """A zone in which midnight cannot split a test's frames."""
    return f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"
