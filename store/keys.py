"""The keys of encrypted files: from `DAYFOLD_KEY`, or else from the system's keyring.

A key is 64 hex digits. Its id is a short hash of it, which files and messages may hold.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable, Generator
from contextlib import contextmanager
from typing import Any

from ..events.errors import KeyUnavailable

VARIABLE = "DAYFOLD_KEY"
ANSWER_SECONDS = 10.0
_SERVICE = "dayfold"
_SECRETS = "org.freedesktop.secrets"
_ROOT = "/org/freedesktop/secrets"

# A process that runs all day goes on when the keyring is locked later.
_fetched: dict[str, str] = {}


class _KeyringError(Exception):
    """What is wrong with the keyring."""

    def __init__(self, cause: str, cure: str = "run this in your desktop session") -> None:
        self.cause, self.cure = cause, cure


_LOCKED = ("the keyring is locked", "unlock it")


def id_of(key: str) -> str:
    return hashlib.sha256(b"dayfold key id" + bytes.fromhex(key)).hexdigest()[:16]


def _parse(text: str | None) -> str | None:
    return text.strip().lower() if text and re.fullmatch(r"\s*[0-9a-fA-F]{64}\s*", text) else None


def from_environment() -> str | None:
    text = os.environ.get(VARIABLE)
    if text and not _parse(text):
        raise KeyUnavailable(f"{VARIABLE} is not a key; set it to the 64 hex digits of the recovery key, or unset it")
    return _parse(text)


def find(key_id: str, owner: object) -> str:
    """The key with this id. `owner` is the file or folder that needs it, for the error."""
    if key := from_environment():
        if id_of(key) != key_id:
            raise KeyUnavailable(
                f"{VARIABLE} is the wrong key for {owner}; set it to the recovery key, or unset it to use the keyring"
            )
        return key
    if key_id not in _fetched:
        recover = f"set {VARIABLE} to the recovery key"
        try:
            key = _parse(_read(key_id))
        except _KeyringError as error:
            raise KeyUnavailable(f"{owner} is encrypted, and {error.cause}; {error.cure}, or {recover}") from None
        if not key or id_of(key) != key_id:
            raise KeyUnavailable(f"{owner} is encrypted, and its key is missing from the keyring; {recover}")
        _fetched[key_id] = key
    return _fetched[key_id]


def save(key: str) -> None:
    """Returns only once the keyring gives the key back."""
    try:
        _write(id_of(key), key)
        if _read(id_of(key)) != key:
            raise _KeyringError("the keyring did not keep the key", "check it")
    except _KeyringError as error:
        raise KeyUnavailable(
            f"cannot save the key, since {error.cause}; {error.cure}, "
            f"or keep a key yourself: 64 random hex digits in {VARIABLE}"
        ) from None


def _has_secret_service() -> bool:
    return sys.platform not in ("darwin", "win32")


def _read(key_id: str) -> str | None:
    if not _has_secret_service():
        with _native_keyring() as keyring:
            return keyring.get_password(_SERVICE, key_id)
    with _secret_service() as (call, session):
        unlocked, locked = call(_ROOT, "Service.SearchItems", "a{ss}", {"service": _SERVICE, "username": key_id})
        if locked and not unlocked:
            raise _KeyringError(*_LOCKED)
        return call(unlocked[0], "Item.GetSecret", "o", session)[0][2].decode("ascii", "replace") if unlocked else None


def _write(key_id: str, key: str) -> None:
    if not _has_secret_service():
        with _native_keyring() as keyring:
            keyring.set_password(_SERVICE, key_id, key)
        return
    with _secret_service() as (call, session):
        (collection,) = call(_ROOT, "Service.ReadAlias", "s", "default")
        # The session's collection is gone at logout.
        if collection in ("/", f"{_ROOT}/collection/session"):
            raise _KeyringError("there is no default keyring", "create one in your desktop's password manager")
        properties = {
            "org.freedesktop.Secret.Item.Label": ("s", f"Dayfold encryption key {key_id}"),
            "org.freedesktop.Secret.Item.Attributes": ("a{ss}", {"service": _SERVICE, "username": key_id}),
        }
        secret = (session, b"", key.encode(), "text/plain")
        item, _ = call(collection, "Collection.CreateItem", "a{sv}(oayays)b", properties, secret, True)
        if item == "/":
            raise _KeyringError(*_LOCKED)


@contextmanager
def _secret_service() -> Generator[tuple[Callable[..., Any], str]]:
    """A function that calls the Secret Service, and a session. The `keyring` package would cost 250 ms a command."""
    from importlib import import_module

    jeepney, blocking = import_module("jeepney"), import_module("jeepney.io.blocking")

    def call(path: str, name: str, signature: str, *body: object) -> Any:
        interface, method = name.split(".")
        address = jeepney.DBusAddress(path, _SECRETS, f"org.freedesktop.Secret.{interface}")
        message = jeepney.new_method_call(address, method, signature, body)
        reply = bus.send_and_get_reply(message, timeout=ANSWER_SECONDS)
        if reply.header.message_type is not jeepney.MessageType.error:
            return reply.body
        error = reply.header.fields[jeepney.HeaderFields.error_name].rpartition(".")[2]
        if error == "IsLocked":
            raise _KeyringError(*_LOCKED)
        if method == "OpenSession":
            raise _KeyringError("no keyring is running", "start one, such as gnome-keyring")
        raise _KeyringError(f"the keyring refused ({error})", "check it")

    # MCP clients and cron start programs with few variables.
    runtime = os.environ.get("XDG_RUNTIME_DIR") or f"/run/user/{os.getuid()}"
    try:
        with blocking.open_dbus_connection(
            os.environ.get("DBUS_SESSION_BUS_ADDRESS") or f"unix:path={runtime}/bus", auth_timeout=ANSWER_SECONDS
        ) as bus:
            yield call, call(_ROOT, "Service.OpenSession", "sv", "plain", ("s", ""))[1]
    except TimeoutError:
        raise _KeyringError("the keyring does not answer", "restart it") from None
    except (OSError, ValueError, RuntimeError):
        raise _KeyringError("no keyring can be reached") from None


@contextmanager
def _native_keyring() -> Generator[Any]:
    """The Keychain or the Credential Manager, by name: another of `keyring`'s backends may be a clear file."""
    from importlib import import_module

    module, name = ("macOS", "Keyring") if sys.platform == "darwin" else ("Windows", "WinVaultKeyring")
    try:
        backend = getattr(import_module(f"keyring.backends.{module}"), name)
    except ImportError:
        raise _KeyringError("the extra is missing", 'run pip install ".[encrypt]" in the checkout') from None
    try:
        yield backend()
    # Each backend lets its system's own errors through.
    except Exception as error:
        raise _KeyringError(f"the keyring is locked or refused ({type(error).__name__})", "unlock it") from None
