"""What classifying takes and gives."""

from msgspec import Struct


class PageRef(Struct, frozen=True, gc=False):
    """What sort of page a URL names, on which site, and which one."""

    kind: str
    domain: str
    entity: str | None = None


class SiteRule(Struct, frozen=True, forbid_unknown_fields=True):
    """One `[[rules]]` table of the config: pages of `host` that match `path` are of this `kind`.

    `entity` is a template over the names that `path` captures. docs/pages.md gives the syntax.
    """

    host: str
    kind: str
    path: str = "/**"
    entity: str = ""
