"""One completion from an OpenAI-compatible or Anthropic endpoint. The key goes into one header, and nowhere else."""

import json
import os
import re
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any
from urllib.parse import urlunsplit
from urllib.request import getproxies, proxy_bypass

from ...events.errors import DayfoldError
from ...events.text import clean
from ..system.http import BrokenConnection, Client, Reply, is_loopback, web_address

KEY_VARIABLE = "DAYFOLD_QA_KEY"
APIS = {"openai": "/chat/completions", "anthropic": "/messages"}
PAUSES = (1.0, 4.0, 15.0)
_LONGEST_PAUSE = 120
_MAX_REPLY_BYTES = 4_000_000
# Anthropic requires a limit; this is well above a summary's 1,000 words.
_MAX_TOKENS = 4096


class PromptRefused(DayfoldError):
    """This prompt got no reply, as when it overflows the model. The next one may."""


class Endpoint:
    def __init__(self, url: str, api: str | None, model: str, timeout: float) -> None:
        """Checks the address and the key, and sends nothing."""
        if not (parts := web_address(url.strip())):
            raise DayfoldError("--url is not a web address; write it as https://HOST/v1")
        host = parts.hostname or ""
        if "@" in parts.netloc:
            raise DayfoldError(f"--url holds a user name or password; put the key in {KEY_VARIABLE} instead")
        path = parts.path.rstrip("/") or "/v1"
        self.api = api or ("anthropic" if path.endswith("/messages") or host == "api.anthropic.com" else "openai")
        path = path.removesuffix(APIS[self.api]) + APIS[self.api]
        self.model, self._timeout = model, timeout
        self._url = parts._replace(path=path, fragment="")
        # A query may hold a secret.
        self.address = urlunsplit((parts.scheme, parts.netloc, path, "", ""))
        self._key = os.environ.get(KEY_VARIABLE, "").strip()
        if re.search("[^!-~]", self._key):
            raise DayfoldError(f"{KEY_VARIABLE} holds a space or a character that no key has; set it again")
        self.is_local = is_loopback(host)
        self.is_exposed = parts.scheme == "http" and not self.is_local
        if self._key and self.is_exposed:
            raise DayfoldError(f"plain http would show the key to the network; use https, or unset {KEY_VARIABLE}")
        self._proxy = None if self.is_local or proxy_bypass(host) else getproxies().get(parts.scheme)
        self.is_proxied = bool(self._proxy)

    def _without_key(self, text: str) -> str:
        """A server may quote the key back."""
        return text.replace(self._key, "[key]") if self._key else text

    def _post(self, prompt: str) -> Reply:
        body: dict[str, Any] = {"model": self.model, "messages": [{"role": "user", "content": prompt}]}
        headers = {"User-Agent": "dayfold"}
        if self.api == "anthropic":
            body["max_tokens"] = _MAX_TOKENS
            headers["anthropic-version"] = "2023-06-01"
        if self._key:
            headers |= {"x-api-key": self._key} if self.api == "anthropic" else {"Authorization": f"Bearer {self._key}"}
        with closing(Client(self._url, self._timeout, self._proxy)) as client:
            return client.post(json.dumps(body).encode(), headers, seconds=self._timeout, limit=_MAX_REPLY_BYTES)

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

    def _refusal(self, reply: Reply) -> str:
        """The problem, if another try could cure it. Raises otherwise."""
        problem = f"HTTP {reply.status} {clean(self._without_key(reply.body.decode('utf-8', 'replace')))}".strip()
        if reply.status in (408, 409, 429) or reply.status >= 500:
            return problem
        if reply.status in (400, 413, 422):
            raise PromptRefused(problem)
        if reply.status < 400:
            raise DayfoldError(f"{self.address} redirects, which is never followed; give the final address as --url")
        cure = f"check {KEY_VARIABLE}" if reply.status in (401, 403) else "check --url, --api and --model"
        raise DayfoldError(f"{self.address} answered {problem}; {cure}")

    def complete(self, prompt: str, tell: Callable[[str], None]) -> str:
        problem = ""
        for pause in (*PAUSES, None):
            asked = ""
            try:
                reply = self._post(prompt)
                if 200 <= reply.status < 300:
                    return self._text(reply.body)
                problem, asked = self._refusal(reply), reply.headers.get("Retry-After", "")
            except TimeoutError:
                problem = "timed out"
            except BrokenConnection as error:
                problem = str(error)
            if pause is not None:
                pause = min(float(asked), _LONGEST_PAUSE) if re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", asked) else pause
                tell(f"{problem}; trying again in {pause:g} s")
                time.sleep(pause)
        raise DayfoldError(f"{self.address} failed {len(PAUSES) + 1} times ({problem}); check it, or raise --timeout")
