"""Pages in a browser. The title gives the name and the site, so that a page is the same with its URL and without."""

from msgspec.structs import replace

from ....events.urls.lazy_regex import regex
from ....events.urls.parts import split_url
from ..model import NO_SUBJECT, Subject
from ..pages import PageClassifier, PageRef
from ..tables import name_key
from . import catalog, conversations, paths
from .catalog import Site
from .text import cut_first, cut_last, without_marks, without_progress, without_state
from .words import has_one_of, is_one_of

# Page kinds that a subject calls otherwise. A subject's `channel` is a chat's.
_KINDS = {"pdf": "document", "music": "media", "podcast": "media", "channel": "profile", "home": "page"}
_CONVERSATIONS = ("email", "messaging", "messages", "meeting")
_IN_REPOSITORY = ("repo", "pull_request", "merge_request", "issue", "code", "commits", "build", "release")
_NAMED_BY_ID = ("video", "playlist", "music", "podcast", "post", "reel", "photo", "event", "channel")
_TRACKERS = ("Jira", "Linear", "YouTrack")
_TICKET = regex(r"\[?([A-Z][A-Z0-9]{1,9})-[0-9]{1,6}\b")
_REPOSITORY = regex(r"[^#!]+/([^/#!]+)(?:[#!][0-9]+)?")
_DOMAIN = regex(r"(?i)(?:[\w-]+\.)+(?!js$|py$|md$)[a-z]{2,8}")
_IMAGE_SIZE = regex(r" \((?:[^()]*, )?[0-9]+ ?\u00d7 ?[0-9]+[^()]*\)$")
_NUMBERED = regex(r"\S{1,10} ?[0-9]+|[\W\d]+")
_MAX_SITE_WORDS = 4
_MAX_SITE_NAME = 36


def read_page(title: str, url: str, pages: PageClassifier) -> Subject:
    """The subject of a page, from its own title and its URL. Either may be empty."""
    title, shown = _without_address(title)
    page = pages.parse(url or shown) if url or shown else None
    if is_one_of("empty", title) or is_one_of("untitled", title):
        title = ""
    if page is None:
        return _read_title(title, None)
    if page.kind == "browser" and not title:
        return NO_SUBJECT
    if page.kind == "file" and not page.domain:
        name = page.entity or ""
        return Subject(paths.file_kind(name) or "file", name if paths.file_kind(title) or not title else title)
    subject = _read_title(title, page)
    name = subject.name
    if page.kind == "search" and page.entity and name_key(page.entity) not in name_key(name):
        name = page.entity
    elif not name and page.kind not in _CONVERSATIONS:
        name = _readable_entity(page)
    site_name = subject.site_name or ("" if url else page.domain)
    return Subject(subject.kind, name, _project(page) or subject.project, site_name)


def read_site(site: Site, title: str) -> Subject:
    """The subject of a title of a known site, once the signature is off."""
    subject = catalog.by_rule(site.name, title)
    if subject is None:
        if site.kind == "email":
            subject = conversations.read_mail(title, site.name)
        elif site.kind == "messaging":
            subject = conversations.read_chat(title, site.name)
        elif site.kind == "meeting":
            subject = Subject("meeting" if title else "page", conversations.meeting_name(title))
        elif site.kind in ("video", "media"):
            subject = Subject("feed" if not title or is_one_of("feeds", title) else site.kind, title)
        elif site.name in _TRACKERS and _TICKET.match(title):
            subject = Subject("issue", title)
        else:
            subject = Subject(site.kind, title if site.kind == "search" else without_state(title))
    if subject.kind == "issue" and not subject.project and (ticket := _TICKET.match(subject.name)):
        subject = replace(subject, project=ticket[1])
    return replace(subject, site_name=site.name)


def signed_by_site(title: str) -> tuple[Site | None, str]:
    """The known site that signs the title, and the title without the signature."""
    rest, last = cut_last(title, page=True)
    site = catalog.site_called(last)
    if site is None:
        first, after = cut_first(title.replace(": ", " - ", 1) if " " not in title.partition(": ")[0] else title)
        site = catalog.site_opening(first) if after else None
        return (site, without_marks(after)) if site else (None, title)
    # Some sign twice, in two scripts or at both ends.
    before, last = cut_last(rest, page=True)
    if catalog.site_called(last) == site:
        rest = before
    first, after = cut_first(rest)
    return site, without_marks(after if catalog.site_called(first) == site else rest)


def _read_title(title: str, page: PageRef | None) -> Subject:
    kind = _KINDS.get(page.kind, page.kind) if page else "page"
    at_host = catalog.site_at(page.domain) if page else None
    site, rest = signed_by_site(title)
    if at_host and site != at_host and not (site and site.kind == kind):
        site, rest = at_host, rest if site and _resembles(site.name, page) else title
    if site is None:
        return _read_unknown(title, kind, page) if title or page else NO_SUBJECT
    subject = read_site(site, rest)
    if page is None:
        return subject
    if kind in _CONVERSATIONS or site.kind in _CONVERSATIONS:
        agrees = kind in _CONVERSATIONS and (site.kind in _CONVERSATIONS or subject.kind in _CONVERSATIONS)
        # Anyone may host a mail or chat server, but a vendor's own pages are no conversation.
        hosted = kind in ("page", "dashboard", "local_dev") and not _resembles(site.name, page) and not at_host
        if (agrees and kind != "meeting") or hosted:
            return subject
        return Subject(kind, conversations.meeting_name(subject.name if agrees else rest), site_name=site.name)
    if site.name == "Twitch" and page.kind == "channel":
        return subject
    if (kind == "page" and subject.kind not in ("video", "media", "search")) or subject.project:
        return subject
    return replace(subject, kind=kind)


def _read_unknown(title: str, kind: str, page: PageRef | None) -> Subject:
    """A page of a site that has no entry."""
    if kind == "email" or (kind in ("page", "dashboard", "local_dev") and conversations.is_mailbox(title)):
        rest, last = cut_last(title)
        site_name = last if rest and "@" not in last and has_one_of("mail", last) else ""
        return replace(conversations.read_mail(rest if site_name else title), site_name=site_name)
    if found := catalog.by_shape(title):
        site_name, subject = found
        if page is None or page.kind == subject.kind:
            return subject if page else read_site(Site(site_name, "page"), title)
    file = _IMAGE_SIZE.sub("", title)
    if paths.file_kind(file) in ("document", "photo"):
        return Subject(paths.file_kind(file), file)
    name, site_name = _cut_site(without_progress(without_state(title)), page)
    name = without_state(name)
    if kind == "meeting":
        name = conversations.meeting_name(name)
    elif kind in ("page", "issue") and name.startswith("[") and (ticket := _TICKET.match(name)):
        return Subject("issue", name[1:].replace("]", "", 1), ticket[1], site_name)
    elif paths.file_kind(name) == "document":
        kind = "document"
    elif kind == "page" and has_one_of("search", site_name):
        kind = "search"
    elif kind == "page" and has_one_of("docs", site_name):
        kind = "docs"
    return Subject(kind, name, site_name=site_name)


def _cut_site(title: str, page: PageRef | None) -> tuple[str, str]:
    """The page's name and the site's: a part that is like the host, or else a short last part."""
    rest, last = cut_last(title, page=True)
    if not rest:
        return title, ""
    first, after = cut_first(title, page=True)
    if _DOMAIN.fullmatch(last) or (_resembles(last, page) and len(last) <= _MAX_SITE_NAME):
        return rest, last
    if _DOMAIN.fullmatch(first) and not paths.file_kind(first):
        return after, first
    words = last.split()
    if len(words) > _MAX_SITE_WORDS or len(last) > _MAX_SITE_NAME or last.endswith(("?", "!", ".", "…", "\uff01")):
        return title, ""
    # Names are written with capitals, and a phrase that goes on with the title is not.
    is_phrase = len(words) > 1 and words[-1].islower() and not title.endswith(f"| {last}")
    if is_phrase and not has_one_of("docs", last) and not has_one_of("search", last):
        return title, ""
    if _NUMBERED.fullmatch(last) or last.count(")") > last.count("("):
        return title, ""
    if page and name_key(first) in page.domain.replace("-", "").split("."):
        return after, first
    return rest, last


def _resembles(name: str, page: PageRef | None) -> bool:
    key = name_key(name)
    labels = page.domain.replace("-", "").split(".")[:-1] if page else []
    return any(label == key or (len(label) > 3 and label in key) for label in labels)


def _without_address(title: str) -> tuple[str, str]:
    """The title and the URL in it: browsers show one while a page loads, and some extensions add it."""
    rest, last = cut_last(title)
    return (rest, last) if is_address(last) else (title, "")


def is_address(text: str) -> bool:
    host = text.partition("/")[0]
    return "/" in text and " " not in text and ("." in host or ":" in host) and split_url(text) is not None


def _readable_entity(page: PageRef) -> str:
    entity = page.entity or ""
    if page.kind == "pdf":
        return entity and f"{entity}.pdf"
    if " " in entity or page.kind in _IN_REPOSITORY:
        return entity
    return "" if page.kind in _NAMED_BY_ID or any(map(str.isdecimal, entity)) else entity


def _project(page: PageRef) -> str:
    entity = page.entity or ""
    if page.kind in ("issue", "board") and (ticket := _TICKET.fullmatch(entity)):
        return ticket[1]
    found = _REPOSITORY.fullmatch(entity) if page.kind in _IN_REPOSITORY else None
    return found[1] if found else ""
