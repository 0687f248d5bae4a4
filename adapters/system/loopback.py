"""What a server on this machine needs: a socket that no other machine reaches, and a secret."""

import os
import secrets
import socket
from pathlib import Path

from ...events.errors import DayfoldError

HOST = "127.0.0.1"
MIN_SECRET = 16


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        cause = getattr(error, "errno", None) and os.strerror(error.args[0])
        raise DayfoldError(
            f"cannot listen on port {port} ({cause or error}); if Dayfold does not serve there already, pass another "
            "--port"
        ) from error


def checked_secret(secret: str, home: object) -> str:
    if len(secret) < MIN_SECRET:
        raise DayfoldError(f"the token in {home} is under {MIN_SECRET} characters; lengthen it, or remove it")
    return secret


def kept_secret(file: Path) -> str:
    """It is made at first use, in a private file."""
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with os.fdopen(os.open(file, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600), "w") as created:
            created.write(secrets.token_hex(24))
    return checked_secret(file.read_text(errors="replace").strip(), file)
