"""Narrowing a question to some subjects. A filter judges each title, never a frame as a whole."""

from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.text import clean, normalize
from ..settings.matching import Matcher
from ..settings.projects import NO_PROJECT, Projects, names_site
from ..settings.words import terms_of
from ..subjects import app_name
from .rows import Test, Title


class Filter(Struct, frozen=True, kw_only=True):
    """Every condition that is given must hold."""

    # Words and "phrases", as `search` takes them.
    match: str | None = None
    # As recorded, or as people call it.
    app: str | None = None
    # A host with its subdomains, or a site's name as titles give it.
    site: str | None = None
    kind: str | None = None
    project: str | None = None
    device: str | None = None

    def __bool__(self) -> bool:
        return bool(self.given())

    def given(self) -> dict[str, str]:
        return {name: value for name in self.__struct_fields__ if (value := getattr(self, name)) is not None}

    @property
    def terms(self) -> Sequence[str]:
        return () if self.match is None else terms_of(self.match)

    def without_words(self) -> "Filter":
        return replace(self, match=None)

    def needs_only_outlines(self, projects: Projects) -> bool:
        """Whether it judges a `Title.outline` as it would the title. A site can be narrowed by a path."""
        return self.match is None and self.site is None and not (self.project and projects.reads_titles)

    def test(self, projects: Projects) -> Test:
        if empty := [name for name, value in self.given().items() if not clean(value)]:
            raise DayfoldError(f"the filter `{empty[0]}` is empty; give it a value, or leave it out")
        terms, kind = self.terms, clean(self.kind).lower()
        apps = Matcher(apps=[self.app, app_name(self.app)], known_names=True) if self.app else None
        # A device's name is matched as an app's is: whole, in any case, with `*` for any text.
        devices = Matcher(apps=[self.device]) if self.device else None
        sites = Matcher(sites=[self.site]) if self.site else None
        site_name = normalize(clean(self.site))

        @lru_cache(65_536)
        def test(title: Title) -> bool:
            app, site, subject = title.app, title.site, title.subject
            if (kind and kind != subject.kind) or (apps and not apps.app(app)):
                return False
            if devices and not devices.app(title.device):
                return False
            if sites and not (sites.site(site, title.url) or names_site(site_name, site, normalize(subject.site_name))):
                return False
            if self.project and not projects.same(self.project, title.project(projects) or NO_PROJECT):
                return False
            words = title.words() if terms else ""
            return all(term in words for term in terms)

        return test


NO_FILTER = Filter()
