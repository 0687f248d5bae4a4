"""POST to one address. No redirect is followed and no proxy is used unless asked for, so a key goes nowhere else."""

import base64
import http.client
import ipaddress
import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import SplitResult, unquote, urlsplit


class BrokenConnection(Exception):
    """Its text never quotes what the server sent."""


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    # One byte longer than the limit when the server sent more than that.
    body: bytes


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def web_address(url: str) -> SplitResult | None:
    """The parts of an http or https URL; None for any other text."""
    try:
        parts = urlsplit(url)
        host, _ = (parts.hostname or "").encode("idna"), parts.port
    except ValueError:
        return None
    return parts if host and parts.scheme in ("http", "https") and not re.search("[^!-~]", url) else None


def is_exposed(address: SplitResult) -> bool:
    """Whether a request would cross a network unencrypted."""
    return address.scheme == "http" and not is_loopback(address.hostname or "")


class Client:
    """One connection, opened at the first request and again after an error."""

    def __init__(self, address: SplitResult, connect_seconds: float, proxy: str | None = None) -> None:
        kind = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
        host, port = address.hostname or "", kind.default_port if address.port is None else address.port
        self._target = address.path + f"?{address.query}" * bool(address.query)
        self._headers: dict[str, str] = {}
        if not proxy:
            self._connection = kind(host, port, timeout=connect_seconds)
            return
        via = urlsplit(proxy if "://" in proxy else f"http://{proxy}")
        self._connection = kind(via.hostname or "", via.port or 80, timeout=connect_seconds)
        login = base64.b64encode(unquote(f"{via.username}:{via.password or ''}").encode()).decode()
        credentials = {"Proxy-Authorization": f"Basic {login}"} if via.username else {}
        if address.scheme == "https":
            self._connection.set_tunnel(host, port, credentials)
        else:
            self._target, self._headers = address.geturl(), credentials

    def close(self) -> None:
        self._connection.close()

    def post(self, body: bytes, headers: Mapping[str, str], *, seconds: float, limit: int) -> Reply:
        """Sends JSON. Raises `TimeoutError` after `seconds` of silence, and otherwise `BrokenConnection`."""
        try:
            sent = {"Content-Type": "application/json", **self._headers, **headers}
            self._connection.request("POST", self._target, body, sent)
            self._connection.sock.settimeout(seconds)
            response = self._connection.getresponse()
            answer = response.read(limit + 1)
        except TimeoutError:
            self.close()
            raise
        except (OSError, http.client.HTTPException) as error:
            self.close()
            raise BrokenConnection((isinstance(error, OSError) and error.strerror) or "the connection broke") from None
        if response.length or len(answer) > limit:
            self.close()
            if len(answer) <= limit:
                raise BrokenConnection("the answer broke off")
        return Reply(response.status, response.headers, answer)
