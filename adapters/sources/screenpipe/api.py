"""SQL through screenpipe's `POST /raw_sql`, for when the recorder keeps its file locked."""

import os
import time
from collections.abc import Generator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import msgspec

from ....events.errors import SourceError
from ....events.text import clean
from ...system.http import BrokenConnection, Client, is_exposed, web_address
from ..stamps import Stamp
from .transport import MAX_ROWS, Select

KEY_VARIABLE = "SCREENPIPE_API_KEY"
CONNECT_SECONDS, ANSWER_SECONDS = 3.0, 20.0
# The pauses before each further try. A live run keeps trying beyond them.
RETRY_SECONDS = (0.1, 0.3, 0.8)
MAX_ANSWER_BYTES = 256 * 2**20
_PASSING_STATUSES = (408, 429, 502, 503, 504)
_PASSING_ERRORS = ("locked", "busy", "pool timed out")
_Answer = list[dict[str, int | float | str | None]]


class _Passing(SourceError):
    """Worth another try."""


def _statement(columns: Sequence[str], rest: str, limit: int) -> str:
    """The server turns a typed column's NULL into 0 or "", drops blobs, and blanks text that is not UTF-8.

    So each value is sent as an expression, which has no declared type, and text and blobs in hexadecimal.
    """
    inner = ", ".join(f"{column} AS c{place}" for place, column in enumerate(columns))
    outer = ", ".join(
        f"CASE typeof(c{n}) WHEN 'text' THEN hex(c{n}) WHEN 'blob' THEN 'x' || hex(c{n}) ELSE c{n} END AS c{n}"
        for n in range(len(columns))
    )
    return f"SELECT {outer} FROM (SELECT {inner} {rest} LIMIT {limit}) LIMIT {limit}"


def _value(sent: object) -> object:
    if not isinstance(sent, str):
        return sent
    return bytes.fromhex(sent[1:]) if sent.startswith("x") else bytes.fromhex(sent).decode("utf-8", "replace")


class ApiTransport:
    def __init__(self, url: str) -> None:
        self.location, address = url, web_address(url)
        if address is None:
            raise SourceError(f"cannot read {clean(url)}; give screenpipe's API as http://127.0.0.1:PORT")
        self._address = address._replace(path=f"{address.path.removesuffix('/raw_sql')}/raw_sql")

    def stamp(self) -> Stamp:
        """Never settled: a lookout then asks ever less often while nothing is found."""
        return Stamp()

    @contextmanager
    def session(self) -> Generator[Select]:
        with closing(Client(self._address, CONNECT_SECONDS)) as client:
            yield partial(self._select, client, self._key())

    def _key(self) -> str:
        key = os.environ.get(KEY_VARIABLE, "").strip()
        if not (key.isascii() and key.isprintable()):
            raise SourceError(f"{KEY_VARIABLE} holds characters that no key has; set it to the key alone")
        if key and is_exposed(self._address):
            raise SourceError(
                f"{KEY_VARIABLE} would travel unencrypted to {self.location}; use https, or forward the port with ssh"
            )
        return key

    def _select(
        self,
        client: Client,
        key: str,
        columns: Sequence[str],
        rest: str = "",
        limit: int = MAX_ROWS,
        /,
    ) -> list[Any]:
        names, rows = [f"c{place}" for place in range(len(columns))], list[Any]()
        body = msgspec.json.encode({"query": _statement(columns, rest, limit)})
        for pause in (*RETRY_SECONDS, None):
            try:
                answer = msgspec.json.decode(self._post(client, key, body), type=_Answer)
                rows = [tuple([_value(row[name]) for name in names]) for row in answer]
                break
            except _Passing:
                client.close()
                if pause is None:
                    raise
                time.sleep(pause)
            except (msgspec.DecodeError, KeyError, ValueError):
                raise self._not_screenpipe("its answer is not the rows asked for") from None
        return rows

    def _not_screenpipe(self, detail: str) -> SourceError:
        return SourceError(
            f"{self.location} is not screenpipe's API ({detail}); check the port. "
            "For ActivityWatch, pass its database or an export"
        )

    def _post(self, client: Client, key: str, body: bytes) -> bytes:
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        try:
            reply = client.post(body, headers, seconds=ANSWER_SECONDS, limit=MAX_ANSWER_BYTES)
        except TimeoutError:
            raise SourceError(
                f"screenpipe at {self.location} did not answer in time; wait, or restart it if it is stuck"
            ) from None
        except BrokenConnection as error:
            raise _Passing(f"cannot reach screenpipe at {self.location} ({error}); start it, or check --db") from None
        if len(reply.body) > MAX_ANSWER_BYTES:
            raise self._not_screenpipe(f"it sent over {MAX_ANSWER_BYTES >> 20} MiB")
        if reply.status != 200:
            raise self._refusal(reply.status, reply.body, key)
        return reply.body

    def _refusal(self, status: int, answer: bytes, key: str) -> SourceError:
        where = f"screenpipe at {self.location}"
        if status in (401, 403):
            cause = f"refused the key in {KEY_VARIABLE}" if key else "wants an API key"
            return SourceError(f"{where} {cause}; set {KEY_VARIABLE} to the key in screenpipe's settings")
        try:
            said = str(msgspec.json.decode(answer, type=dict[str, Any])["error"])
        except (msgspec.DecodeError, KeyError, ValueError):
            said = ""
        said = clean(said.replace(key, "***") if key else said, 160)
        if status in _PASSING_STATUSES or (status == 500 and any(sign in said for sign in _PASSING_ERRORS)):
            return _Passing(f"{where} is too busy to answer (HTTP {status}); try again shortly")
        if status in (400, 500) and said:
            return SourceError(f"{where} refused a query ({said}); restart it, or stop it and pass its file to --db")
        return self._not_screenpipe(f"HTTP {status}" + (", and redirects are not followed" * (300 <= status < 400)))
