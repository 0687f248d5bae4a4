"""SQLCipher's side of opening a file. `location.open_database` is what others call.

An encrypted file starts with 16 bytes of salt, which SQLCipher leaves clear. Ours is a mark and the key's id, so
that a wrong key is told from damage, and both from a file of another kind. A random key needs no random salt.
"""

import os
from functools import cache
from pathlib import Path
from typing import Any

from . import keys

_MARK = b"Dayfold\x01"


def key_id_in_header(path: Path) -> str | None:
    """Only for a file that this process does not have open: closing it drops the process's locks on it."""
    with path.open("rb") as file:
        salt = file.read(16)
    return salt.removeprefix(_MARK).hex() if len(salt) == 16 and salt.startswith(_MARK) else None


def driver() -> Any:
    from importlib import import_module

    try:
        return import_module("sqlcipher3.dbapi2")
    except ImportError:
        raise keys.KeyUnavailable('encryption needs the extra: pip install ".[encrypt]" in the checkout') from None


def key_literal(key_id: str, owner: str | os.PathLike[str]) -> str:
    """The raw key and the salt, as SQLCipher takes them. A passphrase would cost 290 ms at each opening."""
    driver()
    return f"x'{keys.find(key_id, owner)}{_MARK.hex()}{key_id}'"


@cache
def _connection_class() -> Any:
    class Connection(driver().Connection):
        # None once it is closed.
        key_id: str | None = None

        def close(self) -> None:
            base: Any = super()
            base.close()
            self.key_id = None

    return Connection


def connect(uri: str, key_id: str | None, owner: Path, **options: Any) -> Any:
    """With no `key_id`, a clear file, to which an encrypted one can be attached."""
    literal = key_id and key_literal(key_id, owner)
    connection = driver().connect(uri, uri=True, factory=_connection_class(), **options)
    # It would print a damaged page's errors on stderr, beside ours.
    connection.execute("PRAGMA cipher_log_level = NONE")
    if literal:
        connection.execute(f'PRAGMA key = "{literal}"')
    # Temporary files are not encrypted.
    connection.execute("PRAGMA temp_store = MEMORY")
    connection.key_id = key_id
    return connection
