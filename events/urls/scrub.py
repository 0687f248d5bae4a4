"""The form in which URLs are logged: canonical, bounded and free of secrets.

Every function here is total, pure and idempotent. Query parameters and fragments stay only when they are
known to be harmless; path segments go when their shape or their place marks them as secret.
"""

import re
from urllib.parse import quote, quote_plus, unquote, unquote_plus

from . import policy as known
from .lazy_regex import regex
from .parts import WEB_SCHEMES, UrlParts, split_url
from .policy import SitePolicy, policy_of
from .secrets import MASK, decode_fully, mask_secrets

MAX_URL = 2048
_MAX_INPUT = 4 * MAX_URL
_MAX_NESTING = 2
_MAX_PASSES = 5
_CLIPPED = "…"

_ITEM = regex(r"[\w.:-]{1,64}")
_PLAIN = regex(r"[A-Z]?[a-z]++(?:[-_.]+[A-Z]?[a-z]++|[A-Z][a-z]{3,}+)*[0-9]?|.{0,5}")
_DRIVE_ID = regex(r"[\w-]{25,}")
_ROUTE = regex(r"!?/|[a-z]{2,20}/")
_URL_IN_TEXT = regex(
    r"(?<![A-Za-z0-9])(?P<scheme>[A-Za-z][A-Za-z0-9+.-]{0,30}://)\S+"
    r"|(?<![\w./\\@:-])(?:[\w.-]++:[^\s/@]++@)?"
    r"(?P<host>[\w-]++(?:\.[\w-]++)++|localhost|\[[0-9a-f:]++\]|[a-z][\w-]*+(?=:[0-9]))(?::[0-9]++)?"
    r"(?:/|[?#](?=[\w-]++=))\S*"
)
_MEETING_CODE = regex(
    r"(?<![\w-])[a-z]{3}-[a-z]{4}-[a-z]{3}(?![\w-])"
    r"|(?<![0-9])[0-9]{3,4}(?:[ -]?[0-9]{3,4}){2,3}(?![0-9])"
    r"|(?<=[Pp]asscode: )\S+|(?<=[Pp]assword: )\S+"
    r"|^.+(?= \| Jitsi Meet)"
)
_MEETING_TITLE = regex(
    r"\bMeet ?[-\u2013\u2014:]|(?:Google|Jitsi) Meet|Meeting (?:ID|number)|Zoom (?:Meeting|Webinar)|Webex"
)


def clean_url(raw: str) -> str:
    """The URL as the store logs it, or "" when there is nothing to keep. If clipped, it ends in "…"."""
    url = _clean_once(_bounded(raw))
    if MASK not in url and "%" not in url and not url.endswith(_CLIPPED):
        return url
    # Masking and clipping give the remaining text new neighbours, which may change how it reads.
    for _ in range(_MAX_PASSES):
        if url == raw:
            return url
        raw, url = url, _clean_once(url)
    parts = split_url(url)
    return f"{parts.scheme}://{parts.authority}/{_CLIPPED}" if parts and parts.host else ""


def site_of(url: str) -> str:
    """The lower-case host without "www." or port, or "" when the URL has none."""
    parts = split_url(_bounded(url).rstrip().rstrip(_CLIPPED))
    return parts.site if parts else ""


def scrub_title(title: str) -> str:
    """The title with each URL in it cleaned and a meeting's code masked; all else is unchanged."""
    if ("/" in title or "=" in title) and ("." in title or ":" in title or "localhost" in title):
        for _ in range(_MAX_PASSES):
            before, title = title, _URL_IN_TEXT.sub(_clean_mention, title)
            if title == before:
                break
    if ("Meet" in title or "Web" in title) and _MEETING_TITLE.search(title):
        title = _MEETING_CODE.sub(MASK, title)
    return title


def redirect_target(parts: UrlParts) -> str:
    """Where a redirect wrapper leads, as written in it; "" for any other URL."""
    if not parts.query:
        return ""
    last = parts.path.rstrip("/").rpartition("/")[2]
    if last in known.REDIRECT_PATHS or policy_of(parts.site).redirects:
        for pair in parts.query.split("&"):
            key, _, value = pair.partition("=")
            if key in known.TARGET_KEYS and value.startswith(("http:", "https:", "http%3", "https%3")):
                return unquote(value)
    return ""


def _bounded(raw: str) -> str:
    """Huge input, cut at a delimiter: half of a secret would no longer be recognised as one."""
    if len(raw) <= _MAX_INPUT:
        return raw
    head = raw[:_MAX_INPUT]
    return head[: max(map(head.rfind, "/?&#")) + 1] + _CLIPPED


def _clean_once(raw: str) -> str:
    whole = raw.rstrip().rstrip(_CLIPPED)
    url = _clean(whole, 0)
    if url and (len(url) > MAX_URL or len(whole) < len(raw.rstrip())):
        return url[: MAX_URL - 1].rstrip(_CLIPPED) + _CLIPPED
    return url


def _clean(raw: str, depth: int) -> str:
    parts = split_url(raw) if depth <= _MAX_NESTING else None
    if parts is None:
        return ""
    if parts.scheme == "about":
        return f"about:{parts.path}"
    return _escape(f"{parts.scheme}://{parts.authority}{_clean_tail(parts, depth)}")


def _clean_tail(parts: UrlParts, depth: int) -> str:
    """The path, query and fragment."""
    policy = policy_of(parts.site)
    path, sensitive = _clean_path(parts.path, policy, depth)
    if sensitive:
        return path
    if target := redirect_target(parts):
        target = _clean(target, depth + 1)
        return f"{path}?url={quote(target, safe=':/*')}" if target else path
    tail = path + _clean_query(parts.query, path, policy, depth)
    if parts.fragment:
        route, _, query = parts.fragment.partition("#")[0].partition("?")
        if policy.mail:
            if route.partition("/")[0] in known.MAIL_FOLDERS:
                tail += "#" + _clean_mail_route(route, depth)
        elif _ROUTE.match(route):
            route, sensitive = _clean_path(route, policy, depth)
            tail += "#" + route + ("" if sensitive else _clean_query(query, route, policy, depth))
    return tail


def _clean_mail_route(route: str, depth: int) -> str:
    folder, *rest = route.split("/")
    if rest and folder in ("search", "label", "category", "settings"):
        return f"{folder}/{_clean_terms(rest[0], depth)}"
    return folder


def _clean_query(query: str, path: str, policy: SitePolicy, depth: int) -> str:
    """The allowed parameters with their "?", or ""."""
    kept: list[str] = []
    for pair in query.split("&"):
        key, _, value = pair.partition("=")
        name = key.lower()
        if not value:
            continue
        if name in policy.search_keys or (name == "s" and path == "/"):
            kept.append(f"{key}={_clean_terms(value.partition(';')[0], depth)}")
        elif _names_an_item(name, value, policy):
            if known.SECRET_WORD.fullmatch(value.lower()):
                return ""  # As in index.php?page=reset&id=...
            kept.append(pair)
    query = "&".join(pair for pair in kept if not pair.endswith("="))
    return f"?{query}" if query else ""


def _names_an_item(key: str, value: str, policy: SitePolicy) -> bool:
    if key in policy.item_keys:
        return _ITEM.fullmatch(value) is not None
    if key in known.ITEM_KEYS:
        return (
            (len(value) < 25 or key.endswith("slug"))
            and _ITEM.fullmatch(value) is not None
            and mask_secrets(value) == value
        )
    return key in known.NUMBER_KEYS and len(value) < 10 and value.isdecimal()


def _clean_path(path: str, policy: SitePolicy, depth: int) -> tuple[str, bool]:
    """The path, and whether it is of a kind whose query holds nothing but secrets."""
    segments = path.split("/")
    in_context = not policy.public or _is_account_path(segments)
    after_secret_word = after_link_word = signs_in = False
    previous = ""
    for index, segment in enumerate(segments):
        if not segment:
            continue
        if ";" in segment and "=" in segment:
            segment = segment.partition(";")[0]
        word = segment.lower()
        if (
            (policy.coded and word not in known.LOBBY_WORDS)
            or (after_secret_word and word not in known.ROUTE_WORDS)
            or (after_link_word and not _PLAIN.fullmatch(segment))
            or (previous in ("d", "e", "folders") and _DRIVE_ID.fullmatch(segment) and not segment.islower())
            or (word.startswith(("+", "%2b")) and not _PLAIN.fullmatch(segment[1:]))
        ):
            segments[index] = MASK
        elif segment.isalnum() and _is_public_id(previous, policy):
            segments[index] = segment
        else:
            segments[index] = _clean_segment(segment, depth)
        if in_context:
            stem = word.partition(".")[0]
            after_secret_word = after_secret_word or known.SECRET_WORD.fullmatch(stem) is not None
            after_link_word = word in known.LINK_WORDS or (after_link_word and len(word) < 3)
            signs_in = signs_in or stem in known.SIGN_IN_WORDS
        previous = word
    return "/".join(segments), policy.coded or after_secret_word or signs_in


def _is_account_path(segments: list[str]) -> bool:
    first = segments[1].lower() if len(segments) > 1 else ""
    return first in known.ACCOUNT_WORDS or known.SECRET_WORD.fullmatch(first) is not None


def _is_public_id(previous: str, policy: SitePolicy) -> bool:
    if policy.public_ids:
        return previous in ("track", "album", "artist", "playlist", "episode", "show", "channel")
    return previous in ("commit", "commits") or (policy.public and previous in known.REVISION_WORDS)


def _clean_segment(segment: str, depth: int) -> str:
    if len(segment) < 16 and segment.isalnum():
        return segment
    text = decode_fully(segment)
    scrubbed = _scrub_text(text, depth)
    return segment if scrubbed == text != MASK else quote(scrubbed, safe="*+,:@=", errors="replace")


def _clean_terms(value: str, depth: int) -> str:
    text = decode_fully(unquote_plus(value))
    scrubbed = _scrub_text(text, depth)
    return value if scrubbed == text != MASK else quote_plus(scrubbed, safe="*", errors="replace")


def _scrub_text(text: str, depth: int) -> str:
    if "/" in text or "=" in text:
        text = _URL_IN_TEXT.sub(lambda found: _clean_mention(found, depth + 1), text)
    return mask_secrets(text)


def _clean_mention(found: re.Match[str], depth: int = 0) -> str:
    """A URL within other text, cleaned but spelt as it was: no scheme or slash is added."""
    scheme, host = found["scheme"] or "", found["host"] or ""
    if host != host.lower() and "=" not in found[0] and not host.lower().endswith((".com", ".org")):
        return found[0]  # A name such as ASP.NET/C#.
    mention = found[0].rstrip(".,;:!?)]}>\"'\u201d\u2019" + _CLIPPED)
    punctuation, address = found[0][len(mention) :], mention[len(scheme) :]
    if not address:
        return found[0]
    # Any scheme can carry a password, so all are read as the web's.
    local = address.startswith("/")
    parts = split_url(_bounded(("file://" if local else "https://") + address))
    if parts is None or depth > _MAX_NESTING:
        harmless = not any(mark in address for mark in "@?=/")
        return found[0] if harmless or not (scheme or parts) else scheme + MASK + punctuation
    authority = re.split(r"[/\\?#]", address, maxsplit=1)[0]
    tail = _clean_tail(parts, depth)
    if parts.scheme in WEB_SCHEMES and not address.startswith(("/", "\\"), len(authority)):
        tail = tail.removeprefix("/")
    return scheme + authority.rpartition("@")[2] + tail + punctuation


def _escape(url: str) -> str:
    """Percent-encode what would break a line of text or a database's encoding."""
    if url.isprintable() and " " not in url:
        return url
    return "".join(c if c.isprintable() and c != " " else quote(c, errors="backslashreplace") for c in url)
