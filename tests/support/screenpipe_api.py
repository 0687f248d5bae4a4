"""A stand-in for screenpipe's `POST /raw_sql`, with the rules and encodings of the MIT-licensed server."""

import contextlib
import json
import math
import re
import socket
import sqlite3
import threading
from collections import deque
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

# The server's driver types a NULL by its column's declaration, and then reads it as that type's default.
NULLS = (("BOOL", None), ("DATE", None), ("INT", 0), ("CHAR", ""), ("CLOB", ""), ("TEXT", ""), ("REAL", 0.0))


def objection(query):
    text = " ".join(line.strip() for line in query.splitlines() if not line.strip().startswith("--")).upper()
    if not text.lstrip().startswith("SELECT"):
        # The real server would run it. Dayfold must never send one.
        return "only SELECT is expected"
    if "LIMIT" not in text:
        return "Query rejected: SELECT without LIMIT"
    limit = re.match(r"\s*(\d*)", text.rpartition("LIMIT")[2])[1]
    return "Query rejected: LIMIT is too large" if limit and int(limit) > 10_000 else None


def _strict_text(raw):
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return ""


def _encoded(value, declared):
    if value is None:
        return next((default for part, default in NULLS if part in declared.upper()), None)
    if isinstance(value, float) and not math.isfinite(value):
        return 0
    return None if isinstance(value, bytes) else value


def run_sql(path, query):
    with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as db:
        db.text_factory = _strict_text
        db.execute(f"CREATE TEMP VIEW asked AS {query}")
        declared = [column[2] for column in db.execute("PRAGMA table_info(asked)")]
        cursor = db.execute(query)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, map(_encoded, row, declared), strict=True)) for row in cursor]


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def reply(self, status, body, headers=()):
        raw = body if isinstance(body, bytes) else json.dumps(body, sort_keys=True).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(raw), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(raw)

    def do_POST(self):
        api = self.server.api
        query = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["query"]
        api.queries.append(query)
        if api.faults and (fault := api.faults.popleft()):
            self.close_connection = True
            fault(self)
        elif self.path != "/raw_sql":
            self.reply(404, b"")
        elif api.key and self.headers["Authorization"] != f"Bearer {api.key}":
            self.reply(403, {"error": f"unauthorized: {self.headers['Authorization']}"})
        elif self.headers["Content-Type"] != "application/json":
            self.reply(415, b"")
        elif refusal := objection(query):
            self.reply(400, {"error": refusal})
        else:
            try:
                self.reply(200, run_sql(api.path, query))
            except sqlite3.Error as error:
                self.reply(500, {"error": f"error returned from database: {error}"})


class StandIn:
    """Each of `faults` takes one request's place: a function of the handler, or None for a plain answer."""

    def __init__(self, path, key=None):
        self.path, self.key, self.queries, self.faults = path, key, [], deque()
        # Bound for the stand-in's whole life, so that the port is nobody else's while it is stopped.
        self._claim = socket.socket()
        self._claim.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        self._claim.bind(("127.0.0.1", 0))
        self.port = self._claim.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self._server = None
        self.start()

    def start(self):
        self._server = server = ThreadingHTTPServer(("127.0.0.1", self.port), _Handler, bind_and_activate=False)
        server.api, server.allow_reuse_port, server.handle_error = self, True, lambda *_: None
        server.server_bind()
        server.server_activate()
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None

    def close(self):
        self.stop()
        self._claim.close()
