"""Encryption with a real gnome-keyring, on a session bus of the test's own."""

import json
import re
import shutil
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from captures import DAY, NINE
from desktop import Desktop, desktop, end_process, serve, zone_at_noon
from encrypted import database_bytes, folder_bytes, is_encrypted
from jeepney import DBusAddress, new_method_call
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection
from running import COMMAND, Cli, require_tool, tool_json, wait_until

SECRETS = "org.freedesktop.secrets"
# With no folder of services, the bus starts no program by itself.
BUS = """<busconfig><type>session</type><listen>{}</listen><policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>"""


def ask_bus(desk, message):
    with closing(open_dbus_connection(desk.env["DBUS_SESSION_BUS_ADDRESS"])) as bus:
        return bus.send_and_get_reply(message, timeout=30).body[0]


def ask_keyring(desk, method, *arguments):
    service = DBusAddress("/org/freedesktop/secrets", SECRETS, "org.freedesktop.Secret.Service")
    return ask_bus(desk, new_method_call(service, method, *arguments))


def start_keyring(desk, password=b"password"):
    """With no password it starts with no login keyring, or leaves that locked."""
    flags = ["--foreground", "--components=secrets", *["--unlock"] * bool(password)]
    daemon = desk.spawn(require_tool("gnome-keyring-daemon"), *flags, stdin=subprocess.PIPE)
    with daemon.stdin:
        daemon.stdin.write(password)
    wait_until(lambda: ask_bus(desk, message_bus.NameHasOwner(SECRETS)))
    wait_until(lambda: not password or ask_keyring(desk, "ReadAlias", "s", ("default",)) != "/")
    return daemon


def stop_keyring(desk, daemon):
    end_process(daemon)
    wait_until(lambda: not ask_bus(desk, message_bus.NameHasOwner(SECRETS)))


def ok(desk, *arguments):
    result = desk.run(*COMMAND, *map(str, arguments))
    assert result.returncode == 0, result.stderr
    return result.stdout


def refused(desk, *arguments):
    result = desk.run(*COMMAND, *map(str, arguments))
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1), result
    return result.stderr


def key_in(output):
    (key,) = re.findall(r"\b[0-9a-f]{64}\b", output)
    return key


def test_encrypt_record_query_forget_back_up_restore_and_decrypt(tmp_path, private_home, monkeypatch):
    home, backup = private_home / "dayfold", tmp_path / "backup.sqlite"
    capture, names = home / "capture.sqlite", ("zqxfirst", "zqxsecond", "zqxthird")
    monkeypatch.setenv("TZ", zone_at_noon())
    pages = {f"/{name}": f"<title>{name}</title><h1>{name}</h1>" for name in names}
    with serve(pages) as site, desktop(tmp_path, record=None) as desk:
        start_keyring(desk)
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", desk.env["DBUS_SESSION_BUS_ADDRESS"])
        desk.capture, key = capture, None

        def visit(name):
            desk.browse(f"{site}/{name}")
            wait_until(lambda: name.encode() in database_bytes(capture, key))

        def answers(*flags):
            document = json.loads(ok(desk, "today", "-f", "json", "--min-minutes=0", *flags))
            return document["frames"], ok(desk, "export", *flags)

        def over_mcp():
            async def talk(client):
                return (await tool_json(client, "get_activity", day="today", min_minutes=0))["frames"]

            return Cli(capture, store).with_mcp(talk)

        def assert_no_title_or_key():
            found = folder_bytes(home) + (backup.read_bytes() if backup.exists() else b"")
            assert not any(text in found for text in (b"zqx", key.encode(), bytes.fromhex(key)))

        desk.record()
        visit(names[0])
        assert "dayfold record --stop" in refused(desk, "encrypt")
        ok(desk, "record", "--stop")
        clear = answers()
        (store,) = home.glob("stores/*.sqlite")
        clear_over_mcp = over_mcp()
        assert names[0] in str(clear_over_mcp)

        key = key_in(ok(desk, "encrypt"))
        assert key not in ok(desk, "encrypt")
        assert (answers(), over_mcp()) == (clear, clear_over_mcp)
        assert_no_title_or_key()

        desk.record()
        visit(names[1])
        visit(names[2])
        assert names[1] in ok(desk, "export")
        assert_no_title_or_key()
        ok(desk, "record", "--stop")
        assert names[1] in str(over_mcp())
        ok(desk, "forget", "--title", names[1])
        for file in (store, capture):
            assert names[0].encode() in database_bytes(file, key)
            assert names[1].encode() not in database_bytes(file, key)
        after = answers()
        assert names[0] in after[1] and names[1] not in after[1]

        ok(desk, "backup", backup)
        assert_no_title_or_key()
        for file in store.parent.iterdir():
            file.unlink()
        shutil.copy(backup, store)
        assert answers() == after
        assert_no_title_or_key()

        ok(desk, "decrypt")
        assert not (is_encrypted(store) or is_encrypted(capture))
        assert answers() == after
        # The keyring keeps the old key beside a new one.
        assert key_in(ok(desk, "encrypt")) != key
        assert answers(f"--store={backup}") == after


@pytest.fixture
def session(tmp_path):
    with ExitStack() as stack:
        desk = Desktop(tmp_path, stack)
        address = desk.env["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={desk.env['XDG_RUNTIME_DIR']}/bus"
        (tmp_path / "bus.conf").write_text(BUS.format(address))
        desk.first_line(require_tool("dbus-daemon"), f"--config-file={tmp_path}/bus.conf", "--print-address")
        yield desk


def test_an_absent_locked_or_lost_keyring_is_named_and_the_recovery_key_gets_past_it(session, capture, private_home):
    capture.stay(NINE, 120, title="zqxnotes")
    session.env["DAYFOLD_DB"] = str(capture.path)
    ok(session, "sync")
    (store,) = private_home.glob("dayfold/stores/*.sqlite")
    assert "no keyring is running" in refused(session, "encrypt")
    daemon = start_keyring(session, b"")
    assert "no default keyring" in refused(session, "encrypt")
    stop_keyring(session, daemon)
    stop_keyring(session, start_keyring(session))
    daemon = start_keyring(session, b"")
    assert "the keyring is locked" in refused(session, "encrypt")
    assert not is_encrypted(store)
    stop_keyring(session, daemon)

    daemon = start_keyring(session)
    key = key_in(ok(session, "encrypt"))
    # The key is on the disk by now, and outlasts a crash.
    daemon.kill()
    stop_keyring(session, daemon)
    assert "no keyring is running" in refused(session, "day", DAY)
    daemon = start_keyring(session, b"")
    assert "the keyring is locked" in refused(session, "day", DAY)
    stop_keyring(session, daemon)
    daemon = start_keyring(session)
    # An MCP client passes on few variables.
    address = session.env.pop("DBUS_SESSION_BUS_ADDRESS")
    assert "zqxnotes" in ok(session, "day", DAY)
    session.env["DBUS_SESSION_BUS_ADDRESS"] = address
    stop_keyring(session, daemon)

    shutil.rmtree(Path(private_home, ".local/share/keyrings"))
    start_keyring(session)
    assert "missing from the keyring" in refused(session, "day", DAY)
    session.env["DAYFOLD_KEY"] = key.upper()
    assert "zqxnotes" in ok(session, "day", DAY)
    ok(session, "encrypt", "--save-key")
    del session.env["DAYFOLD_KEY"]
    assert "zqxnotes" in ok(session, "day", DAY)
    assert list(store.parent.glob("*.sqlite")) == [store]
