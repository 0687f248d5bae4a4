"""Streamable HTTP, on loopback only and behind a bearer token."""

import hmac
import os
import secrets
import socket
from pathlib import Path

import uvicorn
from starlette.responses import JSONResponse
from starlette.types import Receive, Scope, Send

from ...events.errors import DayfoldError
from ...events.logger import log
from .server import DayfoldServer

MIN_TOKEN = 16


def bearer_token(file: Path) -> tuple[str, str]:
    """The token and where it is kept: the environment, or a private file that is made at first use."""
    token, home = os.environ.get("DAYFOLD_MCP_TOKEN"), "DAYFOLD_MCP_TOKEN"
    if token is None:
        if not file.exists():
            file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with os.fdopen(os.open(file, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600), "w") as created:
                created.write(secrets.token_urlsafe(32))
        token, home = file.read_text(errors="replace").strip(), str(file)
    if len(token) < MIN_TOKEN:
        raise DayfoldError(f"the token in {home} is under {MIN_TOKEN} characters; lengthen it, or remove it")
    return token, home


def serve_http(server: DayfoldServer, port: int, token_file: Path) -> None:
    token, home = bearer_token(token_file)
    # On loopback the SDK also refuses foreign Host and Origin headers, which stops DNS rebinding.
    app = server.streamable_http_app(host="127.0.0.1", stateless_http=True, json_response=True)

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            scheme, _, offered = dict(scope["headers"]).get(b"authorization", b"").partition(b" ")
            if scheme.lower() != b"bearer" or not hmac.compare_digest(offered, token.encode()):
                refusal = {
                    "error": "send the header `Authorization: Bearer <token>`; the server's log says where it is"
                }
                await JSONResponse(refusal, 401, {"WWW-Authenticate": "Bearer"})(scope, receive, send)
                return
        await app(scope, receive, send)

    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        raise DayfoldError(f"cannot listen on port {port} ({error}); pass another --port") from error
    log().info("serving", url=f"http://127.0.0.1:{listener.getsockname()[1]}/mcp", token_in=home)
    settings = uvicorn.Config(guarded, log_level="warning", ws="none", lifespan="on", timeout_graceful_shutdown=2)
    uvicorn.Server(settings).run([listener])
