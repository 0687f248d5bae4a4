"""Which pages a replay may open, and whether a page is the one that a guard names."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from urllib.parse import quote, unquote

from ...events.errors import DayfoldError
from ...events.urls.parts import split_url
from ...projections.routines.plans.plan import Plan, fill
from ...projections.subjects.pages import url_template

_LOGIN = re.compile(r"(?i)\b(log_?-?[io]n|sign_?-?in|sso|saml2?|oauth2?)\b")
_WEB = re.compile(r"https?://([^/?#]+)", re.I)


def host_of(url: str) -> str:
    """The host and port of an http(s) URL as a guard spells them; empty for any other."""
    parts = split_url(url) if _WEB.match(url) else None
    return parts.authority.removeprefix("www.") if parts else ""


@lru_cache(1024)
def _guard_parts(guard: str) -> tuple[str, re.Pattern[str]]:
    """An edited guard may have a scheme, a query or a closing slash."""
    address, _, route = re.sub(r"(?i)^https?://", "", guard.strip()).partition("#")
    host, slash, path = address.partition("?")[0].rstrip("/").partition("/")
    tail = unquote(slash + path + (f"#{route}" if route else ""))
    return host.lower().removeprefix("www."), re.compile("[^/#]+".join(map(re.escape, tail.split("{id}"))))


def fits(url: str, guard: str) -> bool:
    """An empty guard takes any http(s) page."""
    host, parts = host_of(url), split_url(url)
    if not host or not guard or parts is None:
        return bool(host)
    wanted, tail = _guard_parts(guard)
    general = url_template(url).removeprefix(host)
    literal = parts.path.rstrip("/") + ("#" + general.partition("#")[2] if "#" in general else "")
    return host == wanted and any(tail.fullmatch(unquote(each)) for each in (general, literal))


def is_other_page(url: str, guard: str, known: Collection[str]) -> bool:
    """`{id}` may stand for a name, but `/issues/new` is no `/issues/{id}` where it is known as a page of its own."""
    return "{id}" in guard and "{id}" not in (template := url_template(url)) and template in known


def is_login(url: str) -> bool:
    return bool(_LOGIN.search(url.partition("?")[0]))


def same_page(one: str, other: str) -> bool:
    """Whether two addresses differ in nothing but ids and their query."""
    return url_template(one) == url_template(other)


def hosts_of(plan: Plan) -> frozenset[str]:
    """The hosts that the plan itself names."""
    guarded = {_guard_parts(step.guards.url)[0] for step in plan.steps if step.guards.url}
    return frozenset(guarded | {host_of(plan.start_url)}) - {""}


def checked_url(url: str, hosts: frozenset[str], what: str) -> str:
    found = _WEB.match(url)
    # Browsers and URL parsers disagree on where the host ends when these are present.
    if not found or not url.isprintable() or re.search(r"[@\\%\s]", found[1]) or not host_of(url):
        raise DayfoldError(f"{what} is not a plain http or https URL; give one such as https://example.com/form")
    if host_of(url) not in hosts:
        raise DayfoldError(f"{what} is on a host that the plan does not name; correct it, or edit the plan's guards")
    return url


def start_url(plan: Plan, values: Mapping[str, str], hosts: frozenset[str], guard: str) -> str:
    """A slot is either the whole URL, which must fit the first step's guard, or data within it."""
    if whole := re.fullmatch(r"\{(\w+)\}", plan.start_url):
        url = checked_url(values[whole[1]], hosts, f"the slot {whole[1]}")
        if not fits(url, guard):
            raise DayfoldError(f"the slot {whole[1]} is not a page like {guard}; correct it")
        return url
    if "{" in "".join(plan.start_url.split("/")[:3]):
        raise DayfoldError("the plan's start_url has a slot in its host; write the host out")
    used = {name: value for name, value in values.items() if f"{{{name}}}" in plan.start_url}
    for name, value in used.items():
        if value in (".", ".."):
            raise DayfoldError(f"the slot {name} would lead to another page; correct it")
    url = fill(plan.start_url, {name: quote(value, safe="") for name, value in used.items()})
    return checked_url(url, hosts, "the plan's start_url")
