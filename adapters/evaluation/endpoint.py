"""One completion from an OpenAI-compatible or Anthropic endpoint. The key goes into one header, and nowhere else."""

import json
import os
import re
import time
from collections.abc import Callable
from http.client import HTTPException
from ipaddress import ip_address
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit, urlunsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener, getproxies, proxy_bypass

from ...events.errors import DayfoldError
from ...events.text import clean

KEY_VARIABLE = "DAYFOLD_QA_KEY"
APIS = {"openai": "/chat/completions", "anthropic": "/messages"}
PAUSES = (1.0, 4.0, 15.0)
_LONGEST_PAUSE = 120
_MAX_REPLY_BYTES = 4_000_000
# Anthropic requires a limit; this is well above a summary's 1,000 words.
_MAX_TOKENS = 4096


class PromptRefused(DayfoldError):
    """This prompt got no reply, as when it overflows the model. The next one may."""


class _NoRedirects(HTTPRedirectHandler):
    """The user agreed to one address, and the key is for that one."""

    def redirect_request(self, *args: Any, **kwargs: Any) -> None:
        return None


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


class Endpoint:
    def __init__(self, url: str, api: str | None, model: str, timeout: float) -> None:
        """Checks the address and the key, and sends nothing."""
        try:
            parts = urlsplit(url.strip())
            host, _ = parts.hostname or "", parts.port
            if parts.scheme not in ("http", "https") or not host.encode("idna") or re.search("[^!-~]", url.strip()):
                raise ValueError
        except ValueError:
            raise DayfoldError("--url is not a web address; write it as https://HOST/v1") from None
        if "@" in parts.netloc:
            raise DayfoldError(f"--url holds a user name or password; put the key in {KEY_VARIABLE} instead")
        path = parts.path.rstrip("/") or "/v1"
        self.api = api or ("anthropic" if path.endswith("/messages") or host == "api.anthropic.com" else "openai")
        path = path.removesuffix(APIS[self.api]) + APIS[self.api]
        self.model, self._timeout = model, timeout
        self._url = urlunsplit((parts.scheme, parts.netloc, path, parts.query, ""))
        # A query may hold a secret.
        self.address = urlunsplit((parts.scheme, parts.netloc, path, "", ""))
        self._key = os.environ.get(KEY_VARIABLE, "").strip()
        if re.search("[^!-~]", self._key):
            raise DayfoldError(f"{KEY_VARIABLE} holds a space or a character that no key has; set it again")
        self.is_local = _is_loopback(host)
        self.is_exposed = parts.scheme == "http" and not self.is_local
        if self._key and self.is_exposed:
            raise DayfoldError(f"plain http would show the key to the network; use https, or unset {KEY_VARIABLE}")
        self.is_proxied = not self.is_local and parts.scheme in getproxies() and not proxy_bypass(host)
        self._opener = build_opener(_NoRedirects, ProxyHandler(None if self.is_proxied else {}))

    def _without_key(self, text: str) -> str:
        """A server may quote the key back."""
        return text.replace(self._key, "[key]") if self._key else text

    def _request(self, prompt: str) -> Request:
        body: dict[str, Any] = {"model": self.model, "messages": [{"role": "user", "content": prompt}]}
        headers = {"Content-Type": "application/json", "User-Agent": "dayfold"}
        if self.api == "anthropic":
            body["max_tokens"] = _MAX_TOKENS
            headers["anthropic-version"] = "2023-06-01"
        if self._key:
            headers |= {"x-api-key": self._key} if self.api == "anthropic" else {"Authorization": f"Bearer {self._key}"}
        return Request(self._url, json.dumps(body).encode(), headers)

    def _text(self, raw: bytes) -> str:
        try:
            reply = json.loads(raw)
            content: Any = reply["content"] if self.api == "anthropic" else reply["choices"][0]["message"]["content"]
            text = content if isinstance(content, str) else "".join(part.get("text", "") for part in content or ())
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise DayfoldError(
                f"{self.address} did not answer as the {self.api} API does; check --url and --api"
            ) from None
        if not text.strip():
            raise PromptRefused("the reply was empty")
        text = text.encode("utf-8", "replace").decode()
        # Local servers take a word such as `none` for a key, and an answer may hold that word.
        return self._without_key(text) if len(self._key) >= 8 else text

    def _refusal(self, error: HTTPError) -> str:
        """The problem, if another try could cure it. Raises otherwise."""
        try:
            with error:
                said = error.read(65_536).decode("utf-8", "replace")
        except (OSError, HTTPException):
            said = ""
        problem = f"HTTP {error.code} {clean(self._without_key(said))}".strip()
        if error.code in (408, 409, 429) or error.code >= 500:
            return problem
        if error.code in (400, 413, 422):
            raise PromptRefused(problem)
        if error.code < 400:
            raise DayfoldError(f"{self.address} redirects, which is never followed; give the final address as --url")
        cure = f"check {KEY_VARIABLE}" if error.code in (401, 403) else "check --url, --api and --model"
        raise DayfoldError(f"{self.address} answered {problem}; {cure}")

    def complete(self, prompt: str, tell: Callable[[str], None]) -> str:
        problem = ""
        for pause in (*PAUSES, None):
            asked = ""
            try:
                with self._opener.open(self._request(prompt), timeout=self._timeout) as response:
                    raw = response.read(_MAX_REPLY_BYTES)
                    if response.length and len(raw) < _MAX_REPLY_BYTES:
                        raise HTTPException("the reply was cut short")
                return self._text(raw)
            except HTTPError as error:
                problem, asked = self._refusal(error), error.headers.get("Retry-After", "")
            except (OSError, HTTPException) as error:
                problem = clean(self._without_key(str(getattr(error, "reason", error)))) or "the connection broke"
            if pause is not None:
                pause = min(float(asked), _LONGEST_PAUSE) if re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", asked) else pause
                tell(f"{problem}; trying again in {pause:g} s")
                time.sleep(pause)
        raise DayfoldError(f"{self.address} failed {len(PAUSES) + 1} times ({problem}); check it, or raise --timeout")
