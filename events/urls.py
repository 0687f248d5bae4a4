"""The form in which URLs are logged: canonical, bounded and free of secrets."""

import re

MAX_URL = 2048

_URL = re.compile(
    r"(?:(https?)://)?(?:[^/?#@\s]*@)?([\w.-]+\.\w+|localhost)(:\d+)?(?=[/?#]|$)([^?#\s]*)", re.I
)


def clean_url(raw: str) -> str:
    """The URL as the store logs it, or "" when there is nothing to keep."""
    found = _URL.match(raw[:MAX_URL].strip())
    if not found:
        return ""
    return f"{(found[1] or 'https').lower()}://{found[2].lower()}{found[3] or ''}{found[4]}"[:MAX_URL]


def site_of(url: str) -> str:
    """The lower-case host without "www." or port, or "" when the URL has none."""
    found = _URL.match(url[:MAX_URL].strip())
    return found[2].lower().removeprefix("www.") if found else ""


def scrub_title(title: str) -> str:
    """The title with every URL in it cleaned."""
    return re.sub(r"https?://\S+", lambda url: clean_url(url[0]), title) if "://" in title else title
