"""History files as the real Chromium and Firefox write them, in their usual places under a home folder."""

import contextlib
import time

from desktop import CHROMIUM_FLAGS, serve
from running import require_tool, wait_until

PAGES = {
    "/quince": "<title>Quince jam recipe</title><h1>Quince</h1>",
    "/pruning": "<title>Pruning old pear trees</title><h1>Pears</h1>",
    "/secret": "<title>Surprise party plans</title><h1>Hush</h1>",
    "/last": "<title>Last page</title><h1>End</h1>",
}
# Firefox records the time in front only of a stay of five seconds.
SECONDS = 7
_FIREFOX_PREFERENCES = {
    "browser.aboutwelcome.enabled": "false",
    "browser.shell.checkDefaultBrowser": "false",
    "browser.startup.homepage_override.mstone": '"ignore"',
    "datareporting.policy.dataSubmissionEnabled": "false",
    "termsofuse.bypassNotification": "true",
    "browser.preonboarding.enabled": "false",
    "browser.warnOnQuitShortcut": "false",
    "browser.tabs.warnOnClose": "false",
    "browser.places.interactions.saveInterval": "1000",
    # Whatever is not on this machine goes to a closed local port.
    "network.proxy.type": "1",
    **dict.fromkeys(("network.proxy.http", "network.proxy.ssl"), '"127.0.0.1"'),
    **dict.fromkeys(("network.proxy.http_port", "network.proxy.ssl_port"), "9"),
}


def site():
    return serve(PAGES)


def _shown(desk, title):
    wait_until(lambda: title in desk.run("xdotool", "getactivewindow", "getwindowname").stdout, 120)


def _go(desk, url, title, seconds=0):
    desk.xdotool("key", "ctrl+l")
    desk.xdotool("type", "--", url)
    desk.xdotool("key", "Return")
    _shown(desk, title)
    time.sleep(seconds)


def _command(name, home):
    """The program with its flags, its history file, and the key that opens a private window."""
    if name == "chromium":
        profile = home / ".config/chromium"
        command = [require_tool("chromium", "chromium-browser"), *CHROMIUM_FLAGS, f"--user-data-dir={profile}"]
        return command, profile / "Default/History", "ctrl+shift+n"
    profile = home / ".mozilla/firefox/abcd1234.default-esr"
    profile.mkdir(parents=True, exist_ok=True)
    (profile / "user.js").write_text("".join(f'user_pref("{k}", {v});\n' for k, v in _FIREFOX_PREFERENCES.items()))
    return [require_tool("firefox-esr", "firefox"), "--profile", profile], profile / "places.sqlite", "ctrl+shift+p"


@contextlib.contextmanager
def used_browser(desk, name, home, address):
    """Reads two pages, and a third in a private window. Gives the history file while the browser still runs."""
    command, history, private = _command(name, home)
    process = desk.spawn(*command, f"{address}/quince?token=s3cr3t-4bcd3f9h1jklmn0p")
    _shown(desk, "Quince")
    time.sleep(SECONDS)
    _go(desk, f"{address}/pruning", "Pruning", SECONDS)
    _go(desk, f"{address}/last", "Last page")
    window = desk.xdotool("getactivewindow")
    desk.xdotool("key", private)
    wait_until(lambda: desk.run("xdotool", "getactivewindow").stdout.strip() not in ("", window))
    time.sleep(2)
    _go(desk, f"{address}/secret", "Surprise", 1)
    yield history
    process.terminate()
    process.wait(60)
