"""Someone who works in a browser on a recorded desktop, with real X input. The page is only asked where things are."""

import contextlib
import json
import os
import re
import socket
from unittest.mock import patch

from desktop import desktop
from running import require_tool, wait_until
from Xlib import X
from Xlib.display import Display

from dayfold.adapters.recorder.atspi.bus import Accessibility

_FIREFOX_PREFERENCES = {
    # No name is ever looked up, and no bar, bubble or welcome page gets in the way.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "browser.aboutwelcome.enabled": False,
    "browser.formfill.enable": False,
    "browser.shell.checkDefaultBrowser": False,
    "browser.startup.homepage_override.mstone": "ignore",
    "browser.translations.enable": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "extensions.formautofill.addresses.enabled": False,
    "security.sandbox.warn_unprivileged_namespaces": False,
    "termsofuse.bypassNotification": True,
    "ui.prefersReducedMotion": 1,
    "marionette.port": 0,
    "remote.prefs.recommended": False,
}
_PLACE = """
const element = document.querySelector(arguments[0]);
if (!element || document.readyState !== "complete" || !document.hasFocus()) return null;
element.scrollIntoView({block: "nearest"});
const box = element.getBoundingClientRect();
return {
  x: Math.round(window.mozInnerScreenX + box.left + box.width / 2),
  y: Math.round(window.mozInnerScreenY + box.top + box.height / 2),
  hovered: element.matches(`${element.localName}:hover`), focused: element === document.activeElement,
  value: element.value, url: location.href, title: document.title,
};
"""


class _Marionette:
    """Firefox's own remote protocol: each message is its length, a colon, and JSON."""

    def __init__(self, connection):
        self._stream = connection.makefile("rwb")
        self._receive()
        self._call("WebDriver:NewSession", {})

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def _call(self, command, parameters):
        body = json.dumps([0, 1, command, parameters]).encode()
        self._stream.write(b"%d:%s" % (len(body), body))
        self._stream.flush()
        return self._receive()[3] or {}

    def element(self, selector):
        return self.wait_for(_PLACE, selector)

    def wait_for(self, script, *arguments):
        asked = {"script": script, "args": arguments}
        return wait_until(lambda: self._call("WebDriver:ExecuteScript", asked).get("value"))


def open_firefox(desk, url, stack):
    profile = desk.folder / "profile"
    profile.mkdir()
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in _FIREFOX_PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    desk.spawn(require_tool("firefox-esr", "firefox"), "--marionette", "--no-remote", "--profile", str(profile), url)
    announced = profile / "MarionetteActivePort"
    port = wait_until(lambda: announced.exists() and announced.read_text(), 180)
    firefox = _Marionette(stack.enter_context(socket.create_connection(("127.0.0.1", int(port)), 180)))
    desk.element = firefox.element
    return firefox


def _open_chromium(desk, url):
    # Suggestions from earlier runs, and offers to save an address or a password, would cover the next field.
    preferences = desk.folder / "profile/Default/Preferences"
    preferences.parent.mkdir(parents=True)
    autofill = {"profile_enabled": False, "credit_card_enabled": False}
    preferences.write_text(json.dumps({"autofill": autofill, "credentials_enable_service": False}))
    desk.browse(url, "--force-prefers-reduced-motion")


class User:
    # Seconds between reaching a control and pressing it. In a dialog, Chromium needs a person's pace to name it.
    rest = 0

    def __init__(self, desk, display, bus):
        self.desk, self._display, self._bus = desk, display, bus

    def sees(self, selector):
        """Waits for the element, and until the recorder has seen its page."""
        place = self.desk.element(selector)
        self.desk.wait_for_view(place["title"], re.split(r"\?|#(?!/)", place["url"])[0].rstrip("/#"))
        return place

    def click(self, selector, then=None):
        """`then` is an element that the click brings."""
        self.sees(selector)
        self.desk.click(selector, self.rest)
        if then:
            self.sees(then)

    def double_click(self, selector):
        self.sees(selector)
        self.desk.point_at(selector)
        with self._recorded("click", 2):
            self.desk.xdotool("click", "--repeat", 2, "--delay", 100, 1)

    def type(self, selector, text):
        """Into the field that has the focus, or is about to."""
        wait_until(lambda: self.desk.element(selector)["focused"])
        self.desk.type(text, secret="password" in selector)

    def fill(self, selector, text):
        self.click(selector)
        if self.desk.element(selector)["value"]:
            self.desk.key("ctrl+a")
        self.type(selector, text)

    def press(self, key, then=None):
        with self._recorded("key"):
            self.desk.xdotool("key", key)
        if then:
            self.sees(then)

    def tab_to(self, selector):
        """Waits after each Tab until the browser has announced the new focus, as it has before a person goes on."""
        while not self.desk.element(selector)["focused"]:
            before = self._focus()
            self.press("Tab")
            wait_until(lambda before=before: self._focus() != before)

    def select(self, selector, index, count):
        """Opens a select of `count` options, and clicks one in the browser's own popup."""
        others = self._popups().keys()
        self.click(selector)
        box = wait_until(lambda: next((box for key, box in self._popups().items() if key not in others), None))
        x, y = box.x + box.width // 2, box.y + round(box.height * (index + 0.5) / count)
        self.desk.xdotool("mousemove", x - 1, y, "mousemove", x, y)
        with self._recorded("click"):
            self.desk.xdotool("mousedown", 1)
        self.desk.xdotool("mouseup", 1)
        wait_until(lambda: self._popups().keys() <= others)
        self.desk.element(f"{selector} option:nth-child({index + 1}):checked")

    def upload(self, selector, path):
        """Through the system's file dialog."""
        page = self._active()
        self.click(selector)
        wait_until(lambda: self._active() not in ("", page))
        wait_until(lambda: self.desk.rows("SELECT browser_url FROM frames ORDER BY id DESC LIMIT 1") == [(None,)])
        self.press("ctrl+l")
        self.desk.type(str(path))
        # In Chromium's dialog Enter cancels, and Open takes a moment to become active.
        wait_until(lambda: self._active() in ("", page) or self.desk.xdotool("key", "alt+o"))
        wait_until(lambda: path.name in self.desk.element(selector)["value"])

    def _active(self):
        return self.desk.run("xdotool", "getactivewindow").stdout.strip()

    def _focus(self):
        # Any call brings in the announcements that wait.
        self._bus.is_alive()
        return self._bus.lately_focused()[:1]

    def _popups(self):
        shown = {}
        for window in self._display.screen().root.query_tree().children:
            with contextlib.suppress(Exception):
                state, box = window.get_attributes(), window.get_geometry()
                if state.override_redirect and state.map_state == X.IsViewable and box.height > 40:
                    shown[window.id] = box
        return shown

    @contextlib.contextmanager
    def _recorded(self, kind, amount=1):
        def count():
            return self.desk.rows("SELECT count(*) FROM ui_events WHERE event_type = ?", kind)[0][0]

        before = count()
        yield
        wait_until(lambda: count() >= before + amount)


@contextlib.contextmanager
def recorded_user(folder, url, *, firefox=False):
    with contextlib.ExitStack() as stack:
        desk = stack.enter_context(desktop(folder))
        if firefox:
            open_firefox(desk, url, stack)
        else:
            _open_chromium(desk, url)
        with patch.dict(os.environ, desk.env, clear=True):
            display, bus = Display(desk.env["DISPLAY"]), Accessibility()
        stack.callback(display.close)
        stack.callback(bus.close)
        user = User(desk, display, bus)
        user.sees("body")
        yield user
