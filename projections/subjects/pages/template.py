"""URL templates: the same page of an app, whichever record it shows."""

import re
from functools import lru_cache
from urllib.parse import unquote

from ....events.urls.lazy_regex import regex
from ....events.urls.parts import split_url
from ....events.urls.scrub import clean_url
from ....events.urls.secrets import MASK

_SLOT = "{id}"
_EXTENSION = regex(r"(.+?)(\.[a-z]{2,5})?", re.S)
# Names that only happen to hold a digit: step2, v1, oauth2, 2fa, k8s, page-2-review.
_NUMBERED_NAME = regex(r"v[0-9]+(?:\.[0-9]+)*|[0-9][a-z]{1,2}|[A-Za-z][a-z_-]*[0-9]{1,2}(?:[a-z]|[_-][a-z_-]+)?")


@lru_cache(4096)
def url_template(url: str) -> str:
    """Host, port, path and any single-page route, with each id as `{id}`; "" when there is no URL."""
    parts = split_url(clean_url(url))
    if parts is None:
        return ""
    if not parts.host and parts.scheme != "file":
        return f"{parts.scheme}:{_generalize(parts.path)}"
    template = parts.authority.removeprefix("www.") + _generalize(parts.path)
    route = _generalize(parts.fragment.partition("?")[0].removeprefix("!"))
    return f"{template}#{route}" if route else template


def _generalize(path: str) -> str:
    return "/".join(map(_generalize_segment, path.rstrip("/").split("/")))


def _generalize_segment(segment: str) -> str:
    found = _EXTENSION.fullmatch(segment)
    if found is None:
        return segment
    stem = unquote(found[1])
    is_id = MASK in stem or (any(map(str.isdecimal, stem)) and not _NUMBERED_NAME.fullmatch(stem))
    return _SLOT + (found[2] or "") if is_id else segment
