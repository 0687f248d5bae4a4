"""Serving the page on loopback, to whoever has its secret address."""

import hmac
import secrets
import threading
import webbrowser
from collections.abc import Callable
from urllib.parse import quote

import msgspec
import uvicorn
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import Receive, Scope, Send

from ...events.errors import DayfoldError, NoCapture
from ..app.live import LiveSession
from ..app.projects import NearName
from ..config.options import Options
from ..report.page import page_of
from ..system.folders import data_folder
from ..system.loopback import HOST, kept_secret, listen
from .changes import Changes
from .questions import Download, Questions

_LONGEST_BODY = 200_000
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def _json(value: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(value), status, media_type="application/json")


def _same(offered: str, secret: str) -> bool:
    return hmac.compare_digest(offered.encode(errors="replace"), secret.encode())


class PageServer:
    """A GET calls the method of `Questions` that its path names, and a POST that of `Changes`."""

    def __init__(self, live: LiveSession, options: Options, port: int) -> None:
        # It is kept, so that bookmarks outlast a restart. A cookie would go to every port of this machine.
        # After the word `token`, Dayfold scrubs it from the address when it records this very page.
        self._root = f"/token/{kept_secret(data_folder() / 'ui-token')}/"
        self._listener = listen(port)
        self._port: int = self._listener.getsockname()[1]
        self._page, self._policy = page_of(None)
        self._routes = {"GET": Questions(live.fresh), "POST": Changes(live, options)}
        self._one_time = ""
        self.address = f"http://{HOST}:{self._port}{quote(self._root)}"

    def open_browser(self, on_failure: Callable[[], None]) -> None:
        """Other users can read a browser's command line, so it gets a link that works once."""
        self._one_time = f"/token/{secrets.token_hex(24)}/"
        link = f"http://{HOST}:{self._port}{self._one_time}"
        # Some browsers do not return until they end.
        threading.Thread(target=lambda: webbrowser.open(link) or on_failure(), daemon=True).start()

    def run(self) -> None:
        settings = uvicorn.Config(self, log_level="error", ws="none", lifespan="off", timeout_graceful_shutdown=2)
        uvicorn.Server(settings).run([self._listener])

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        response = await self._respond(Request(scope, receive))
        response.headers.update(_HEADERS | {"Content-Security-Policy": f"{self._policy}; frame-ancestors 'none'"})
        await response(scope, receive, send)

    async def _respond(self, request: Request) -> Response:
        host, origin, path = request.headers.get("host"), request.headers.get("origin"), request.scope["path"]
        # Another name for this machine is how a foreign page would get past the browser's own rules.
        is_local = host in (f"{HOST}:{self._port}", f"localhost:{self._port}")
        if not is_local or (origin != f"http://{host}" and (origin or request.method != "GET")):
            return PlainTextResponse("This page answers only to itself.", 403)
        if self._one_time and _same(path, self._one_time):
            self._one_time = ""
            return RedirectResponse(self._root, 303)
        if not _same(f"{path}/"[: len(self._root)], self._root):
            return PlainTextResponse("Open the whole address that `dayfold ui` printed.", 403)
        name, routes = path[len(self._root) :], self._routes.get(request.method)
        if request.method == "GET" and not name:
            return HTMLResponse(self._page) if path == self._root else RedirectResponse(self._root, 303)
        if not routes or name.startswith("_") or name not in vars(type(routes)):
            return PlainTextResponse("There is no such page.", 404)
        body = b""
        async for part in request.stream():
            if len(body := body + part) > _LONGEST_BODY:
                return _json({"error": "the request is too long"}, 413)
        given = body if request.method == "POST" else dict(request.query_params)
        return await run_in_threadpool(_answer, getattr(routes, name), given)


def _answer(method: Callable[[object], object], given: bytes | dict[str, str]) -> Response:
    """Each method takes one struct."""
    try:
        kind = method.__annotations__["asked"]
        is_body = isinstance(given, bytes)
        answer = method(
            msgspec.json.decode(given, type=kind) if is_body else msgspec.convert(given, kind, strict=False)
        )
    except NearName as error:
        return _json({"error": str(error), "known": error.known}, 409)
    except (DayfoldError, OSError, msgspec.DecodeError, UnicodeError) as error:
        return _json({"error": str(error), "no_capture": isinstance(error, NoCapture)}, 400)
    if isinstance(answer, Download):
        saved_as = {"Content-Disposition": f'attachment; filename="{answer.name}"'}
        return Response(answer.text, headers=saved_as, media_type="application/octet-stream")
    return _json(answer)
