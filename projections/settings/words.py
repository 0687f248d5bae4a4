"""Words as `search`, `--match` and `forget --title` take them, and the text in which they are looked for."""

import re
from functools import lru_cache
from urllib.parse import unquote_plus

from ...events.errors import DayfoldError
from ...events.model import View
from ...events.text import clean, normalize
from ..subjects import Subject, app_name
from .settings import Settings

MAX_QUERY = 500
MAX_TERMS = 20


@lru_cache(64)
def terms_of(query: str) -> tuple[str, ...]:
    """Words, and phrases in double quotes. A hit holds them all."""
    if len(query) > MAX_QUERY:
        raise DayfoldError(f"the query is over {MAX_QUERY} characters; search for a few words")
    pieces = re.findall(r'"([^"]*)"|([^\s"]+)', normalize(clean(query, MAX_QUERY)))
    terms = [term for phrase, word in pieces if (term := (phrase or word).strip())]
    if not 0 < len(terms) <= MAX_TERMS:
        raise DayfoldError(f"give 1 to {MAX_TERMS} words from a title, site or page to search for")
    return tuple(terms)


def searchable(app: str, site: str, title: str, url: str, entity: str, subject: Subject) -> str:
    """All the text by which a title within a frame can be found, normalized, as one line."""
    address = clean(unquote_plus(url), len(url)) if "%" in url or "+" in url else ""
    about = (subject.name, subject.project, subject.site_name, subject.branch)
    parts = (title, entity, site, app, app_name(app), *about, url, address)
    return normalize("\t".join(dict.fromkeys(parts)))


def searchable_text(view: View, settings: Settings) -> str:
    """What `search` looks through for a snapshot."""
    entity = (settings.pages.parse(view.url).entity or "") if view.url else ""
    return searchable(view.app, view.site, view.title, view.url, entity, settings.subjects.classify(view))
