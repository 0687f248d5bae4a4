"""Real Wayland desktops for tests: sway, KWin or GNOME Shell with no screen, each on buses of its own.

with wayland_desktop(tmp_path, "sway") as desk:
    desk.record()
    desk.open_program("notes", "Shopping")
"""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

from desktop import CHROMIUM_FLAGS, Desktop, end_process
from jeepney import DBusAddress, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg
from running import require_tool, wait_until

from dayfold.adapters.recorder.wayland.kde import script_name

# A GTK window. Each line on its input is its new title.
_PROGRAM = """
import sys, gi
gi.require_version("Gtk", "3.0")
from gi.repository import GLib
GLib.set_prgname(sys.argv[1])
from gi.repository import Gtk
window = Gtk.Window(title=sys.argv[2])
GLib.io_add_watch(0, GLib.IO_IN, lambda *_: window.set_title(sys.stdin.readline().strip()) or True)
window.show_all()
Gtk.main()
"""
_NOBODY = 65534


class Program:
    def __init__(self, process):
        self.process = process

    def rename(self, title):
        os.write(self.process.stdin.fileno(), f"{title}\n".encode())

    def close(self):
        end_process(self.process)


class WaylandDesktop(Desktop):
    def start(self):
        self.runtime, home = Path(self.env["XDG_RUNTIME_DIR"]), self.folder / "home"
        home.mkdir()
        self.env = {name: value for name, value in self.env.items() if name != "DISPLAY"}
        self.env |= {"HOME": str(home), "XDG_SESSION_TYPE": "wayland", "GDK_BACKEND": "wayland"}
        # Portals take long to find that nothing serves them.
        self.env |= {"GTK_USE_PORTAL": "0", "GIO_USE_VFS": "local", "WAYLAND_DISPLAY": "wayland-1"}
        self.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={self.runtime}/system"
        self.env["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={self.runtime}/bus"
        self._start_bus("system")
        self.start_session_bus()
        self.start_compositor()

    def _start_bus(self, name, *services):
        """It can start no program but these."""
        folder = self.runtime / f"{name}-services"
        folder.mkdir(exist_ok=True)
        for service in services:
            shutil.copy(f"/usr/share/dbus-1/services/{service}.service", folder)
        config = self.runtime / f"{name}.conf"
        config.write_text(
            f"<busconfig><listen>unix:path={self.runtime}/{name}</listen><servicedir>{folder}</servicedir>"
            '<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>'
            "</policy></busconfig>"
        )
        return self.first_line(require_tool("dbus-daemon"), f"--config-file={config}", "--print-address")[0]

    def start_session_bus(self):
        require_tool("/usr/libexec/at-spi-bus-launcher")
        self.bus = self._start_bus("bus", "org.a11y.Bus")
        self._connection = self._stack.enter_context(
            open_dbus_connection(self.env["DBUS_SESSION_BUS_ADDRESS"], auth_timeout=60)
        )

    def call(self, name, path, interface, method, signature=None, *body):
        message = new_method_call(DBusAddress(path, name, interface), method, signature, body)
        return unwrap_msg(self._connection.send_and_get_reply(message, timeout=60))

    def _children_of(self, name, path):
        return self.call(name, path, "org.freedesktop.DBus.Introspectable", "Introspect")[0]

    def _wait_for_name(self, name):
        daemon = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
        wait_until(lambda: self.call(*daemon, "NameHasOwner", "s", name)[0])

    def stop_compositor(self):
        end_process(self.compositor)
        for leftover in self.runtime.glob("wayland-*"):
            leftover.unlink()

    def open_program(self, app, title):
        command = (require_tool("/usr/bin/python3"), "-c", _PROGRAM, app, title)
        process = self.spawn(*command, stdin=subprocess.PIPE)
        self._stack.callback(process.stdin.close)
        return Program(process)

    def browse(self, url, *flags):
        own = (f"--user-data-dir={self.folder / 'profile'}", "--ozone-platform=wayland")
        return Program(self.spawn(require_tool("chromium", "chromium-browser"), *CHROMIUM_FLAGS, *own, *flags, url))


class Sway(WaylandDesktop):
    def start_compositor(self):
        config, as_user = self.runtime / "sway.conf", {}
        config.write_text("xwayland disable\n")
        config.chmod(0o644)
        self.env |= {"WLR_BACKENDS": "headless", "WLR_RENDERER": "pixman", "WLR_LIBINPUT_NO_DEVICES": "1"}
        if os.geteuid() == 0:
            # sway is meant to run as an ordinary user, so it gets one, and a folder of that user's.
            as_user = {"user": _NOBODY, "group": _NOBODY, "extra_groups": []}
            os.chown(self.runtime, 0, _NOBODY)
            self.runtime.chmod(0o770)
        self.env["SWAYSOCK"] = str(self.runtime / "sway.sock")
        Path(self.env["SWAYSOCK"]).unlink(missing_ok=True)
        self.compositor = self.spawn(require_tool("sway"), "-c", config, cwd="/", **as_user)
        wait_until(lambda: self.run("swaymsg", "nop").returncode == 0)
        # With no keyboard, no window has the focus.
        self.spawn(require_tool("wtype"), "-s", "3600000", "-k", "Shift_L")

    def touch(self):
        assert self.run("wtype", "-k", "Shift_L").returncode == 0

    def activate(self, app):
        assert self.run("swaymsg", f"[app_id={app}] focus").returncode == 0

    def lock(self):
        self.spawn(require_tool("swaylock"))

    def has_script(self):
        return False


class KWin(WaylandDesktop):
    def start_compositor(self):
        # Debian's file asks for a real-time capability, which containers lack and a plain copy does without.
        program = shutil.copy(require_tool("kwin_wayland"), self.folder)
        self.env["KWIN_COMPOSE"] = "Q"
        display = self.env.pop("WAYLAND_DISPLAY")
        self.compositor = self.spawn(program, "--virtual", "--no-global-shortcuts", "--socket", display)
        self.env["WAYLAND_DISPLAY"] = display
        self._wait_for_name("org.kde.KWin")
        wait_until(lambda: "Scripting" in self._children_of("org.kde.KWin", "/"))
        self._scripts = 0

    def scripting(self, method, signature=None, *body):
        return self.call("org.kde.KWin", "/Scripting", "org.kde.kwin.Scripting", method, signature, *body)

    def touch(self):
        """KWin lets only trusted programs type, but anyone can tell it of activity."""
        self.call("org.freedesktop.ScreenSaver", "/ScreenSaver", "org.freedesktop.ScreenSaver", "SimulateUserActivity")

    def activate(self, app):
        self._scripts += 1
        script = self.folder / f"activate-{self._scripts}.js"
        script.write_text(f"workspace.activeClient = workspace.clientList().find(c => c.resourceClass == '{app}');")
        self.scripting("loadScript", "ss", str(script), script.stem)
        self.scripting("start")

    def lock(self):
        self.call("org.freedesktop.ScreenSaver", "/ScreenSaver", "org.freedesktop.ScreenSaver", "Lock")

    def has_script(self):
        return self.scripting("isScriptLoaded", "s", script_name(self.capture))[0]


class Gnome(WaylandDesktop):
    def start_compositor(self):
        self.env["GSETTINGS_BACKEND"] = "keyfile"
        settings = Path(self.env["HOME"], ".config/glib-2.0/settings/keyfile")
        if not settings.exists():
            settings.parent.mkdir(parents=True)
            settings.write_text(
                "[org/gnome/desktop/interface]\nenable-animations=false\n"
                "[org/gnome/shell]\nwelcome-dialog-last-shown-version='999'\n"
            )
        flags = ("--headless", "--wayland", "--no-x11", "--virtual-monitor", "800x600", "--wayland-display=wayland-1")
        log = self.folder / "gnome-shell.log"
        log.unlink(missing_ok=True)
        self.compositor = self.spawn(require_tool("gnome-shell"), *flags)
        wait_until(lambda: "GNOME Shell started" in log.read_text(), 120)
        remote = "org.gnome.Mutter.RemoteDesktop"
        (path,) = self.call(remote, "/org/gnome/Mutter/RemoteDesktop", remote, "CreateSession")
        self._remote = (remote, path, f"{remote}.Session")
        self.call(*self._remote, "Start")
        self.touch()
        # GNOME starts in its overview, where no window has the focus.
        shell = ("org.gnome.Shell", "/org/gnome/Shell", "org.freedesktop.DBus.Properties")
        self.call(*shell, "Set", "ssv", "org.gnome.Shell", "OverviewActive", ("b", False))

    def _press(self, *keysyms):
        for keysym, is_down in [*((each, True) for each in keysyms), *((each, False) for each in reversed(keysyms))]:
            self.call(*self._remote, "NotifyKeyboardKeysym", "ub", keysym, is_down)

    def touch(self):
        self._press(0xFFE1)

    def activate(self, app):
        """Only the window before this one can be reached, with Alt+Escape."""
        self._press(0xFFE9, 0xFF1B)

    def has_script(self):
        return "dayfold" in self._children_of("org.gnome.Shell", "/org")


@contextlib.contextmanager
def wayland_desktop(folder, name):
    folder = Path(folder) / "desktop"
    folder.mkdir()
    with contextlib.ExitStack() as stack:
        stack.callback(shutil.rmtree, folder / "profile", ignore_errors=True)
        desk = {"sway": Sway, "kwin": KWin, "gnome": Gnome}[name](folder, stack)
        desk.start()
        yield desk
