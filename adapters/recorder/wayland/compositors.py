"""Which compositor this is, known by what it offers and not by what the environment calls it."""

from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from ....events.errors import DayfoldError
from ..backend import Backend
from ..dbus import Bus, Unanswered, session_bus
from . import gnome, idle, kde, wlroots
from .scripted import needing_bus
from .wire import Connection

_UNSUPPORTED = (
    "this Wayland compositor shows the recorder neither its windows nor idleness; "
    "log in to GNOME, KDE, sway, Hyprland or an X11 session, or install ActivityWatch (activitywatch.net)"
)


def _bus_if_scripted(connection: Connection, stack: ExitStack) -> Bus | None:
    """The session bus under KDE and GNOME, and None under wlroots."""
    if wlroots.WINDOWS in connection.offered and idle.is_offered(connection):
        return None
    with suppress(Unanswered):
        bus = stack.enter_context(closing(session_bus()))
        if bus.owner_of(gnome.SHELL) or (bus.owner_of(kde.KWIN) and idle.is_offered(connection)):
            return bus
    raise DayfoldError(_UNSUPPORTED)


def prepare(tell: Callable[[str], None]) -> str | None:
    """Refuses a compositor that cannot be recorded, installs what GNOME needs, and returns the user's own step."""
    with ExitStack() as stack, needing_bus():
        bus = _bus_if_scripted(stack.enter_context(closing(Connection())), stack)
        return gnome.install_extension(bus, tell) if bus and bus.owner_of(gnome.SHELL) else None


def connect(capture: Path) -> Backend:
    with ExitStack() as stack, needing_bus():
        connection = stack.enter_context(closing(Connection()))
        if not (bus := _bus_if_scripted(connection, stack)):
            backend: Backend = wlroots.WlrootsBackend(connection)
        elif bus.owner_of(gnome.SHELL):
            backend = gnome.GnomeBackend(connection, bus)
        else:
            backend = kde.KdeBackend(connection, bus, capture)
        stack.pop_all()
        return backend


def unload_scripts(capture: Path) -> None:
    """For a recorder that was killed, and so could not."""
    with suppress(Unanswered), closing(session_bus()) as bus:
        kde.remove_script(bus, capture)
        gnome.disable_extension(bus)
