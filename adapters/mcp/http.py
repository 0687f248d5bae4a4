"""Streamable HTTP, on loopback only and behind a bearer token."""

import hmac
import os
from pathlib import Path

import uvicorn
from starlette.responses import JSONResponse
from starlette.types import Receive, Scope, Send

from ...events.logger import log
from ..system.loopback import checked_secret, kept_secret, listen
from .server import DayfoldServer

_VARIABLE = "DAYFOLD_MCP_TOKEN"


def bearer_token(file: Path) -> tuple[str, str]:
    """The token and where it is kept: the environment, or a file."""
    token = os.environ.get(_VARIABLE)
    return (kept_secret(file), str(file)) if token is None else (checked_secret(token, _VARIABLE), _VARIABLE)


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

    listener = listen(port)
    log().info("serving", url=f"http://127.0.0.1:{listener.getsockname()[1]}/mcp", token_in=home)
    settings = uvicorn.Config(guarded, log_level="warning", ws="none", lifespan="on", timeout_graceful_shutdown=2)
    uvicorn.Server(settings).run([listener])
