"""Narrowing a question to some subjects. A filter judges each title, never a frame as a whole."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import force_setattr

from ...events.errors import DayfoldError
from ...events.text import clean, normalize
from ...events.time import MINUTE, Period, merge_spans
from ..settings.matching import Matcher
from ..settings.projects import NO_PROJECT, Projects, names_site
from ..settings.words import terms_of
from ..subjects import app_name
from .rows import S, Span, Test, Title, clip

NEAR = 5 * MINUTE
# Several values widen a condition.
Choice = str | Sequence[str] | None


class Filter(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Every condition that is given must hold."""

    # Words and "phrases", as `search` takes them.
    match: Choice = None
    # What else was on screen within `NEAR` of what these words match. It is a condition on time, which `test` ignores.
    near: Choice = None
    # As recorded, or as people call it.
    app: Choice = None
    # A host with its subdomains, or a site's name as titles give it.
    site: Choice = None
    kind: Choice = None
    project: Choice = None
    device: Choice = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            if not isinstance(value, str):
                force_setattr(self, name, value[0] if len(value) == 1 else tuple(value) or "")

    def __bool__(self) -> bool:
        return bool(self.given())

    def given(self) -> dict[str, str | Sequence[str]]:
        return {name: value for name in self.__struct_fields__ if (value := getattr(self, name)) is not None}

    def values(self, name: str) -> Sequence[str]:
        value = getattr(self, name)
        value = () if value is None else value
        return [value] if isinstance(value, str) else value

    @property
    def wordings(self) -> Sequence[Sequence[str]]:
        """Every title that passes holds all the terms of one of them."""
        return list(map(terms_of, self.values("match")))

    def needs_only_outlines(self, reads_titles: bool) -> bool:
        """Whether it judges a `Title.outline` as it would the title. A site can be narrowed by a path."""
        return self.match is None and self.site is None and not (self.project and reads_titles)

    def takes_project(self, name: str, projects: Projects) -> bool:
        return not self.project or any(projects.same(each, name or NO_PROJECT) for each in self.values("project"))

    def test(self, projects: Projects, project_of: Callable[[Title], str] | None = None) -> Test:
        """Without `project_of`, the condition on the project is left to the caller."""
        if empty := [name for name in self.given() if not all(map(clean, self.values(name)))]:
            raise DayfoldError(f"the filter `{empty[0]}` is empty; give it a value, or leave it out")
        wordings, kinds = self.wordings, [clean(k).lower() for k in self.values("kind")]
        for words in self.values("near"):
            terms_of(words)
        apps = Matcher(apps=[*self.values("app"), *map(app_name, self.values("app"))], known_names=True)
        # A device's name is matched as an app's is: whole, in any case, with `*` for any text.
        devices, sites = Matcher(apps=self.values("device")), Matcher(sites=self.values("site"))
        site_names = [normalize(clean(each)) for each in self.values("site")]

        @lru_cache(65_536)
        def test(title: Title) -> bool:
            site, subject = title.site, title.subject
            if (kinds and subject.kind not in kinds) or (self.app and not apps.app(title.app)):
                return False
            if self.device and not devices.app(title.device):
                return False
            if site_names and not (
                sites.site(site, title.url)
                or any(names_site(each, site, normalize(subject.site_name)) for each in site_names)
            ):
                return False
            if self.project and project_of and not self.takes_project(project_of(title), projects):
                return False
            words = title.words() if wordings else ""
            return not wordings or any(all(term in words for term in terms) for terms in wordings)

        return test


NO_FILTER = Filter()


def beside(spans: Sequence[S], day: Sequence[Span], is_meant: Test) -> list[S]:
    """As much of the spans as lies near those of the day that are meant, less these themselves."""
    windows = merge_spans((each.start - NEAR, each.end + NEAR) for each in day if is_meant(each.title))
    others = [span for span in spans if not is_meant(span.title)] if windows else []
    return [piece for start, end in windows for piece in clip(others, Period(start, end))]
