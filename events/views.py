"""The one way from captured strings to a `View`."""

from functools import lru_cache

from msgspec.structs import replace

from .model import View
from .private_windows import MARK_ROOM, is_private_window
from .text import MAX_TITLE, clean, clip
from .urls.scrub import clean_url, scrub_title, site_of


@lru_cache(4096)
def _address(raw: object) -> tuple[str, str]:
    url = clean_url(raw.decode("utf-8", "replace") if isinstance(raw, bytes) else str(raw))
    return site_of(url), url


@lru_cache(4096)
def view_of(app: object, title: object, url: object) -> View:
    """Takes whatever a database column can hold."""
    shown = clip(scrub_title(clean(title, 4 * MAX_TITLE)), MAX_TITLE)
    if shown.endswith("…") and isinstance(title, str) and len(title) > MAX_TITLE:
        # A private window's mark is at the end, and must not be clipped off.
        end = scrub_title(clean(title[-MARK_ROOM:]))
        if is_private_window(clean(app), end):
            shown = f"{clip(shown, MAX_TITLE - len(end) - 1)} {end}"
    return View(clean(app), shown, *_address(url)) if url else View(clean(app), shown)


@lru_cache(1024)
def with_file(view: View, file: str, project: str, branch: str) -> View:
    """The view with what an editor says that it shows. Editors say "unknown" for what they lack."""
    file, project, branch = ("" if each == "unknown" else clean(each, MAX_TITLE) for each in (file, project, branch))
    return replace(view, file=scrub_title(file), project=scrub_title(project), branch=branch)
