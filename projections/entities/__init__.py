"""Typed page references: what sort of page a URL names, and which one."""

import re
from collections.abc import Sequence

from msgspec import Struct

from ...events.urls import clean_url, site_of


class PageRef(Struct, frozen=True):
    kind: str
    domain: str
    entity: str | None = None


class SiteRule(Struct, frozen=True, forbid_unknown_fields=True):
    host: str
    kind: str
    path: str = "/**"
    entity: str = ""


def parse_url(url: str) -> PageRef:
    return PageRef("page", site_of(url))


class Typer:
    def __init__(self, rules: Sequence[SiteRule] = ()) -> None:
        self._rules = rules

    def parse(self, url: str) -> PageRef:
        return parse_url(url)


def url_template(url: str) -> str:
    return re.sub(r"/\d+(?=/|$)", "/{id}", clean_url(url).partition("://")[2].removeprefix("www."))
