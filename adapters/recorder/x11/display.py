"""What the X server knows: windows, monitors, the pointer, and whether the screen is dark."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from ....events.errors import DayfoldError
from ..atspi.tree import Box
from ..backend import NO_WINDOW, Window

# python-xlib has no types.
X: Any = import_module("Xlib.X")
errors: Any = import_module("Xlib.error")
_display: Any = import_module("Xlib.display")

_BUTTONS = 0b111 << 8
_DEEPEST_FRAME = 6


def _ignore(*_: object) -> None:
    """Windows close while they are being asked about."""


class Screen:
    """One connection to the X server, for one thread."""

    def __init__(self) -> None:
        try:
            self.display = _display.Display()
        except (errors.DisplayError, errors.ConnectionClosedError, errors.XauthError, OSError, OverflowError) as error:
            raise DayfoldError(f"cannot open the X display ({error}); check DISPLAY and XAUTHORITY") from error
        self.display.set_error_handler(_ignore)
        self.root = self.display.screen().root
        self.atom: Callable[[str], int] = self.display.get_atom
        self._known_monitors: list[tuple[str, Box]] | None = None
        self._was_dark: bool | None = None

    def handle(self, window: int) -> Any:
        return self.display.create_resource_object("window", window)

    def _property(self, window: Any, name: str) -> Any:
        return window.get_property(self.atom(name), X.AnyPropertyType, 0, 2048)

    def _number(self, window: Any, name: str) -> int:
        found = self._property(window, name)
        return int(found.value[0]) if found and found.format == 32 and len(found.value) else 0

    def _text(self, window: Any, name: str) -> str:
        found = self._property(window, name)
        if not found or found.format != 8:
            return ""
        try:
            return bytes(found.value).decode()
        except UnicodeDecodeError:
            return bytes(found.value).decode("latin-1")

    def describe(self, window: int) -> Window:
        with suppress(errors.XError):
            if window:
                handle = self.handle(window)
                instance, kind, *_ = [*self._text(handle, "WM_CLASS").split("\0"), ""]
                title = self._text(handle, "_NET_WM_NAME") or self._text(handle, "WM_NAME")
                return Window(window, instance, kind, title, self._number(handle, "_NET_WM_PID"))
        return NO_WINDOW

    def has_manager(self) -> bool:
        return bool(self._number(self.root, "_NET_SUPPORTING_WM_CHECK"))

    def active_id(self) -> int:
        return self._number(self.root, "_NET_ACTIVE_WINDOW")

    def window_at(self, x: int, y: int) -> int | None:
        """The program's window there. 0 for the desktop or a window's border, None for a menu or other pop-up."""
        with suppress(errors.XError):
            window = self.root.translate_coords(self.root, x, y).child
            if window and window.get_attributes().override_redirect:
                return None
            for _ in range(_DEEPEST_FRAME):
                if not window:
                    break
                if self._property(window, "WM_STATE"):
                    return window.id
                window = window.translate_coords(self.root, x, y).child
        return 0

    def box(self, window: int) -> Box:
        with suppress(errors.XError):
            handle = self.handle(window or self.root.id)
            size, corner = handle.get_geometry(), self.root.translate_coords(handle, 0, 0)
            return Box(corner.x, corner.y, size.width, size.height)
        return Box(0, 0, 0, 0)

    def watch_windows(self) -> None:
        """Has the server tell of windows that open, close or move, so that `is_dark` need not look each time."""
        self.root.change_attributes(event_mask=X.SubstructureNotifyMask)

    def forget(self) -> None:
        """Needed now and then, since monitors and their power are not watched."""
        self._known_monitors = self._was_dark = None

    def _monitors(self) -> list[tuple[str, Box]]:
        if self._known_monitors is None:
            self._known_monitors = [("screen", self.box(0))]
            with suppress(errors.XError, AttributeError):
                self._known_monitors = [
                    (
                        self.display.get_atom_name(each.name),
                        Box(each.x, each.y, each.width_in_pixels, each.height_in_pixels),
                    )
                    for each in self.root.xrandr_get_monitors().monitors
                ] or self._known_monitors
        return self._known_monitors

    def monitor_of(self, window: int) -> str:
        """The name of the monitor that shows most of the window."""
        if len(monitors := self._monitors()) == 1:
            return monitors[0][0]
        box = self.box(window)

        def overlap(monitor: Box) -> int:
            width = min(box.x + box.width, monitor.x + monitor.width) - max(box.x, monitor.x)
            height = min(box.y + box.height, monitor.y + monitor.height) - max(box.y, monitor.y)
            return max(width, 0) * max(height, 0)

        return max(monitors, key=lambda monitor: overlap(monitor[1]))[0]

    def is_button_down(self) -> bool:
        return bool(self.root.query_pointer().mask & _BUTTONS)

    def is_dark(self) -> bool:
        """Whether the screen is blanked, powered down, or covered as a locker covers it."""
        try:
            if self.root.screensaver_query_info().state == 1:
                return True
        except (errors.XError, AttributeError):
            self.display.sync()
        # That answer came after the news of every window before it. Input ends a darkness, so that is never assumed.
        if self.drain() or self._was_dark is not False:
            self._was_dark = self._is_powered_down()
            with suppress(errors.XError):
                self._was_dark = self._was_dark or self._is_covered()
        return bool(self._was_dark)

    def _is_powered_down(self) -> bool:
        with suppress(errors.XError, AttributeError):
            return bool((power := self.display.dpms_info()).state and power.power_level)
        return False

    def _is_covered(self) -> bool:
        """A locker is an unmanaged window, as large as a monitor, that lies over the active one."""
        active = self.box(self.active_id())
        top = self.root.translate_coords(self.root, active.x + active.width // 2, active.y + active.height // 2).child
        if not top or not (kind := top.get_attributes()).override_redirect or kind.win_class != X.InputOutput:
            return False
        box = self.box(top.id)
        fills = any(box.width >= each.width and box.height >= each.height for _, each in self._monitors())
        # A compositor's overlay looks the same, but is left out of the tree.
        return fills and top in self.root.query_tree().children

    def drain(self) -> list[Any]:
        """Events must be taken, or they pile up."""
        return [self.display.next_event() for _ in range(self.display.pending_events())]
