"""The parts of the Wayland and D-Bus code that no desktop here can run, against what their documents specify."""

import json
import socket
import struct
from contextlib import closing
from threading import Thread

import pytest

from dayfold.adapters.recorder import dbus_wire
from dayfold.adapters.recorder.wayland import extension
from dayfold.adapters.recorder.wayland.compositors import connect

jeepney = pytest.importorskip("jeepney")


@pytest.mark.parametrize("order", ["little", "big"])
def test_dbus_messages_agree_with_jeepneys_own_coding(order):
    body = ("Café", [("a", "/b")], ("u", 7))
    theirs = jeepney.new_method_call(jeepney.DBusAddress("/x/1", ":1.25", "org.x.Y"), "Get", "sa(so)v", body)
    theirs.header.endianness = jeepney.Endianness[order]
    theirs.header.fields[jeepney.HeaderFields.reply_serial] = 70_000
    data = theirs.serialise(serial=9)
    message, length = dbus_wire.decode(data + data)
    assert (message.serial, message.fields, message.body, length) == (9, theirs.header.fields, body, len(data))
    assert [cut for cut in range(len(data)) if dbus_wire.decode(data[:cut])] == []
    again = jeepney.Message.from_buffer(dbus_wire.encode(message))
    assert (again.header.serial, again.header.fields, again.body) == (9, theirs.header.fields, body)


def test_gnome_45_and_later_get_a_module_and_older_ones_a_script():
    old, new = extension.files_for(43), extension.files_for(48)
    assert "function init()" in old["extension.js"] and "export default" not in old["extension.js"]
    assert new["extension.js"].startswith("import Gio from 'gi://Gio';") and "imports." not in new["extension.js"]
    assert new["extension.js"].endswith("export default FocusReporter;\n")
    assert json.loads(old["metadata.json"])["shell-version"] == ["43", "44"]
    assert {"45", "48", "49"} <= set(json.loads(new["metadata.json"])["shell-version"])


class Hyprland(Thread):
    """Offers what Hyprland does and sway 1.7 does not: the second version of idleness, and news of locks."""

    def __init__(self, server):
        super().__init__(daemon=True)
        self.server, self.bound, self.made = server, {}, {}

    def send(self, sender, opcode, *words):
        body = b"".join(struct.pack("=I", word) if isinstance(word, int) else self._text(word) for word in words)
        self.client.sendall(struct.pack("=IHH", sender, opcode, 8 + len(body)) + body)

    def _text(self, text):
        return struct.pack("=I", len(text) + 1) + text.encode() + bytes(4 - len(text) % 4)

    def run(self):
        offered = ["wl_seat", "ext_idle_notifier_v1", "zwlr_foreign_toplevel_manager_v1", "hyprland_lock_notifier_v1"]
        self.client = self.server.accept()[0]
        with self.client, self.client.makefile("rb") as stream:
            while header := stream.read(8):
                target, opcode, size = struct.unpack("=IHH", header)
                words = struct.unpack(f"={size // 4 - 2}I", stream.read(size - 8))
                if (target, opcode) == (1, 0):
                    self.send(words[0], 0, 0)
                elif target == 1:
                    for number, name in enumerate(offered):
                        self.send(words[0], 0, number, name, 2)
                elif target == 2:
                    self.bound[words[-1]] = offered[words[0]]
                    self.made[offered[words[0]]] = words[-1]
                elif target in self.bound:
                    self.made[self.bound[target], opcode] = words[0]


def test_a_lock_and_input_alone_are_asked_for_where_the_compositor_offers_them(tmp_path_factory, monkeypatch):
    path = tmp_path_factory.mktemp("w") / "socket"
    monkeypatch.setenv("WAYLAND_DISPLAY", str(path))
    with socket.create_server(str(path), family=socket.AF_UNIX) as server:
        (compositor := Hyprland(server)).start()
        with closing(connect(path)) as backend:
            window = 0xFF000000
            compositor.send(compositor.made["zwlr_foreign_toplevel_manager_v1"], 0, window)
            for event in ((0, "Notes"), (1, "foot"), (4, 8, 0, 2), (5,)):
                compositor.send(window, *event)
            assert backend.take(60).window[2:4] == ("foot", "Notes")
            assert backend.activity().is_exact and ("ext_idle_notifier_v1", 2) in compositor.made
            seen = [backend.can_see()]
            for opcode in (0, 1):
                compositor.send(compositor.made["hyprland_lock_notifier_v1", 1], opcode)
                backend.take(60)
                seen.append(backend.can_see())
            assert seen == [True, False, True]
