"""Searching the bytes of files that may be encrypted, where a plain search would find nothing whatever they hold."""

import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from dayfold.adapters.recorder.capture import CaptureFile, InputRow
from dayfold.events.model import View
from dayfold.store.location import open_database

KEY = "5e" * 32
# SQLCipher 4 ends each page with an IV and an HMAC, and leaves the first 16 bytes of the first page clear.
_PAGE, _IV, _HMAC, _SALT = 4096, 16, 64, 16
_WAL_HEADER, _FRAME_HEADER = 32, 24


def _readable_bytes(file):
    """Side files come and go, and those that only hold locks cannot be read."""
    try:
        return b"" if str(file).endswith(("-shm", ".lock")) else Path(file).read_bytes()
    except FileNotFoundError:
        return b""


def raw_bytes(*files):
    """Read by another process, so as to drop no lock of ours."""
    if sys.platform == "win32":
        # There a lock belongs to its own handle.
        return b"".join(map(_readable_bytes, files))
    return subprocess.run(["cat", *files], stdin=subprocess.DEVNULL, capture_output=True, check=False).stdout


def is_encrypted(file):
    return raw_bytes(file).startswith(b"Dayfold")


def _decrypted(page, key):
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

    end = _PAGE - _IV - _HMAC
    cipher = Cipher(algorithms.AES(bytes.fromhex(key)), modes.CBC(page[end : end + _IV]))
    return cipher.decryptor().update(page[_SALT if page.startswith(b"Dayfold") else 0 : end])


def database_bytes(database, key=None):
    """Every byte of a SQLite file and its side files. If it is encrypted, also every page decrypted, used or not."""
    database = Path(database)
    found = raw_bytes(*sorted(database.parent.glob(f"{database.name}*")))
    if not found.startswith(b"Dayfold"):
        return found
    main, wal = raw_bytes(database), raw_bytes(f"{database}-wal")
    pages = [main[start : start + _PAGE] for start in range(0, len(main), _PAGE)]
    pages += [
        wal[start : start + _PAGE] for start in range(_WAL_HEADER + _FRAME_HEADER, len(wal), _FRAME_HEADER + _PAGE)
    ]
    clear = b"".join(_decrypted(page, key or os.environ["DAYFOLD_KEY"]) for page in pages if len(page) == _PAGE)
    # These bytes are in every SQLite header.
    assert clear[5:8] == bytes([64, 32, 32]), "the pages were not decrypted"
    return found + clear


def folder_bytes(folder):
    """As a thief would read them."""
    return raw_bytes(*(file for file in Path(folder).rglob("*") if file.is_file()))


def record(path, title, start, seconds=120):
    """Adds a stay in one window to a capture of the built-in recorder. `start` is a datetime."""
    with closing(CaptureFile(path)) as capture:
        view = View("Editor", title)
        for offset in range(0, seconds, 10):
            time = round((start.timestamp() + offset) * 1e6)
            frame = capture.add_frame(time, view, "one", "idle")
        capture.add_input(time, view, frame, InputRow("click", element_role="button", element_name=f"Save {title}"))


def contents(path):
    """All that SQL can see of a file, clear or encrypted."""
    with closing(open_database(path, "mode=ro")) as connection:
        schema = sorted(connection.execute("SELECT type, name, coalesce(sql, '') FROM sqlite_master").fetchall())
        queries = [f"SELECT * FROM {name}" for kind, name, _ in schema if kind == "table"]
        queries += [f"PRAGMA {name}" for name in ("application_id", "user_version", "journal_mode", "integrity_check")]
        return schema, [connection.execute(query).fetchall() for query in queries]
