"""Input and focus changes as one ordered stream, from the X server's RECORD extension.

The stream has its own thread, which never waits for another program, so each event is stamped with the
time and the window that it had.
"""

import struct
import threading
from importlib import import_module
from typing import Any

from ....events.errors import DayfoldError
from ....events.time import now
from ..backend import NO_WINDOW, Focus
from ..keys import name_of, stroke_of
from ..signals import Key, Press, Scroll, Signals
from .display import Screen, X

_record: Any = import_module("Xlib.ext.record")
# Type, detail, then the event's window, its atom (of a property event), and the pointer and modifiers.
_EVENT = struct.Struct("=BBxxII8xhh4xH2x")
_WHEEL = range(4, 8)


class Tap(Signals):
    def __init__(self) -> None:
        super().__init__()
        self._screen, self._stream = Screen(), Screen().display
        if not self._stream.has_extension("RECORD"):
            raise DayfoldError('this X server lacks the RECORD extension; add Load "record" to its Module section')
        self._titles = {self._screen.atom("_NET_WM_NAME"), self._screen.atom("WM_NAME")}
        self._active_atom = self._screen.atom("_NET_ACTIVE_WINDOW")
        self._active = NO_WINDOW
        self._press: Press | None = None
        self._keymap: dict[int, list[int]] = {}
        self._listening = threading.Event()

    def start(self) -> None:
        """Returns once no event can be missed."""
        threading.Thread(target=self._listen, daemon=True).start()
        self._listening.wait()

    def _listen(self) -> None:
        try:
            screen, nothing = self._screen, (0, 0)
            screen.root.change_attributes(event_mask=X.PropertyChangeMask)
            # A resource of ours names our connection, whose property events then join the input in order.
            ours = screen.root.create_gc().id
            screen.display.sync()
            wanted = {
                **dict.fromkeys(("core_requests", "core_replies", "errors"), nothing),
                **dict.fromkeys(("ext_requests", "ext_replies"), nothing * 2),
                **dict.fromkeys(("client_started", "client_died"), False),
                "device_events": (X.KeyPress, X.MotionNotify),
                "delivered_events": (X.PropertyNotify, X.MappingNotify),
            }
            self._stream.record_enable_context(self._stream.record_create_context(0, [ours], [wanted]), self._take)
        except Exception as error:
            self.put(error)
        finally:
            self._listening.set()

    def _take(self, reply: Any) -> None:
        if reply.category == _record.StartOfData:
            self._follow_focus()
            self._listening.set()
        if reply.category != _record.FromServer or not reply.data:
            return
        for kind, detail, window, atom, x, y, state in _EVENT.iter_unpack(reply.data):
            if kind == X.MotionNotify:
                self.move(x, y)
            elif kind == X.KeyPress:
                if stroke := stroke_of(self._keysyms(detail), state):
                    self.put(Key(now(), stroke, name_of(self._keysyms(detail), state)))
            elif kind == X.ButtonPress:
                self._on_button(detail, x, y)
            elif kind == X.ButtonRelease and self._press and detail not in _WHEEL:
                self._press.released = True
            elif kind == X.MappingNotify:
                self._keymap.clear()
                self._screen.drain()
            elif kind == X.PropertyNotify:
                if atom == self._active_atom or (atom in self._titles and window == self._active.id):
                    self._follow_focus()
                self._screen.drain()

    def _keysyms(self, code: int) -> list[int]:
        if code not in self._keymap:
            self._keymap[code] = list(self._screen.display.get_keyboard_mapping(code, 1)[0])
        return self._keymap[code]

    def _on_button(self, button: int, x: int, y: int) -> None:
        moment = now()
        if button in _WHEEL:
            self.put(Scroll(moment))
            return
        under = self._screen.window_at(x, y)
        # The active window's title is not read again: the click may have changed it by now.
        window = self._screen.describe(under) if under and under != self._active.id else self._active
        self._press = Press(moment, x, y, window, in_popup=under is None)
        self.put(self._press)

    def _follow_focus(self) -> None:
        moment, screen = now(), self._screen
        active = screen.active_id()
        # A program that is started again may get its old id, and what was asked of the old window went with it.
        for window, mask in {self._active.id: X.NoEventMask, active: X.PropertyChangeMask}.items():
            if window and window != screen.root.id:
                screen.handle(window).change_attributes(event_mask=mask)
        if (window := screen.describe(active)) != self._active:
            self._active = window
            self.put(Focus(moment, window))
