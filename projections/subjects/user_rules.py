"""The user's `[[title_rules]]`."""

from fnmatch import fnmatchcase

from msgspec.structs import astuple

from ...events.errors import DayfoldError
from ...events.model import View
from ...events.text import clean, normalize
from ...events.urls.scrub import site_of
from .apps import app_name
from .model import NO_SUBJECT, Subject, TitleRule
from .pages.patterns import RuleError
from .titles.patterns import TitlePattern
from .titles.windows import bare_title


class UserRule:
    """A checked rule. `number` counts from 1, and names it in errors."""

    def __init__(self, number: int, rule: TitleRule) -> None:
        self._app = _app_key(rule.app).replace("[", "[[]")
        site = rule.site.removeprefix("*.")
        self._site = site and site_of(site if "://" in site else f"https://{site}")
        try:
            if not rule.title.strip() or not self._app:
                raise RuleError("its app or title is empty; leave it out to match any")
            if site and not self._site:
                raise RuleError(f"{rule.site!r} is no site; write a host, as 'crm.example'")
            if "(?" in rule.title or ".*" in rule.title or rule.title.startswith("^"):
                raise RuleError("the title looks like a regular expression; use {name} and *")
            if not (rule.kind or rule.name or rule.project or rule.site_name or "{" in rule.title):
                raise RuleError("it changes nothing; give a kind, or capture a {name} in the title")
            self._pattern = TitlePattern(clean(rule.title, 1000), rule.kind, rule.name, rule.project, rule.site_name)
        except RuleError as error:
            raise DayfoldError(f"Title rule {number} (title {rule.title!r}): {error}.") from None

    def apply(self, view: View, found: Subject) -> Subject | None:
        """The subject by this rule, with what it leaves open as the built-in rules `found`; None if it does not fit."""
        if self._site and not f".{view.site}".endswith(f".{self._site}"):
            return None
        if not any(fnmatchcase(_app_key(app), self._app) for app in (view.app, app_name(view.app))):
            return None
        ruled = self._pattern.match(bare_title(view.app, view.title)) or self._pattern.match(view.title)
        if ruled is None:
            return None
        if ruled.kind == "none":
            return NO_SUBJECT
        kind, *rest = (own or other for own, other in zip(astuple(ruled), astuple(found), strict=True))
        return Subject(kind or "window", *rest)


def _app_key(app: str) -> str:
    return normalize(clean(app)).removesuffix(".exe")
