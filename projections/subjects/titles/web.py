"""Pages in a browser. The title gives the name and the site, so that a page is the same with its URL and without."""

from msgspec.structs import replace

from ....events.urls.lazy_regex import regex
from ....events.urls.parts import split_url
from ..model import NO_SUBJECT, Subject
from ..pages import PageClassifier, PageRef
from ..tables import name_key
from . import catalog, conversations, editors, paths
from .catalog import Site
from .site_names import cut_listed_site, cut_site, resembles
from .text import cut_last, parts_of, without_progress, without_state
from .words import has_one_of, is_one_of

# Page kinds that a subject calls otherwise. A subject's `channel` is a chat's.
_KINDS = {"pdf": "document", "music": "media", "podcast": "media", "channel": "profile", "home": "page"}
_CONVERSATIONS = ("email", "messaging", "messages", "meeting")
# Kinds that say too little to overrule a title.
_VAGUE = ("page", "dashboard", "local_dev")
_IN_REPOSITORY = ("repo", "pull_request", "merge_request", "issue", "code", "commits", "build", "release")
_NAMED_BY_ID = ("video", "playlist", "music", "podcast", "post", "reel", "photo", "event", "channel")
_MARK_CONVERSATIONS = ("Slack", "Discord", "WhatsApp", "Skype", "Zulip", "Mattermost")
_TRACKERS = ("Jira", "Linear", "YouTrack")
_TICKET = regex(r"\[?([A-Z][A-Z0-9]{1,9})-[0-9]{1,6}\b")
_TICKET_OR_PREFIX = regex(r"([A-Z][A-Z0-9]{1,9})(?:-[0-9]{1,6})?")
_REPOSITORY = regex(r"[^#!]+/([^/#!]+)(?:[#!][0-9]+)?")
_IMAGE_SIZE = regex(r" \((?:[^()]*, )?[0-9]+ ?\u00d7 ?[0-9]+[^()]*\)$")


def read_page(title: str, url: str, pages: PageClassifier) -> Subject:
    """The subject of a page, from its own title and its URL. Either may be empty."""
    subject = _read_page(title, url, pages)
    if subject.site_name == "Overleaf" and subject.name:
        # Its manual and its lists are signed "Overleaf, Online LaTeX Editor", and a project the other way round.
        is_project = pages.parse(url).kind == "doc" if url else not cut_last(title)[1].startswith("Overleaf,")
        return (
            replace(subject, project=_project_of_writing(subject.name)) if is_project else replace(subject, kind="page")
        )
    # A page that shows only its site's name goes by it. A mailbox or a chat does not: that would be a correspondent.
    if not subject.name and subject.kind not in _CONVERSATIONS and catalog.site_called(title):
        return replace(subject, name=subject.site_name)
    return subject


def _read_page(title: str, url: str, pages: PageClassifier) -> Subject:
    title, shown = _without_address(title)
    page = pages.parse(url or shown) if url or shown else None
    if (not page or page.kind in (*_VAGUE, *_IN_REPOSITORY, "home")) and (edited := editors.read_web_editor(title)):
        return edited
    if is_one_of("empty", title) or is_one_of("dialogs", title) or is_one_of("untitled", title):
        title = ""
    if page is None:
        return _by_title(title) if title else NO_SUBJECT
    if page.kind == "browser" and not title:
        return NO_SUBJECT
    if page.kind == "file" and not page.domain:
        name = page.entity or ""
        return Subject(paths.file_kind(name) or "file", name if paths.file_kind(title) or not title else title)
    subject = _by_title_and_url(title, page)
    name = subject.name
    if page.kind == "search" and page.entity and name_key(page.entity) not in name_key(name):
        name = page.entity
    elif not name and page.kind not in (*_CONVERSATIONS, "page"):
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
        elif site.kind == "feed":
            subject = Subject("feed" if not title or is_one_of("feeds", title) else "page", title)
        elif site.name in _TRACKERS and _TICKET.match(title):
            subject = Subject("issue", title)
        else:
            subject = Subject(site.kind, title if site.kind == "search" else without_state(title))
    if subject.kind == "issue" and not subject.project and (ticket := _TICKET.match(subject.name)):
        subject = replace(subject, project=ticket[1])
    return replace(subject, site_name=site.name)


def _project_of_writing(name: str) -> str:
    """The project of an Overleaf document: "Orchard paper" and "Orchard poster" are both of Orchard."""
    words = name.split()
    while words and is_one_of("writings", words[-1].strip("()")):
        words.pop()
    if len(words) > 1 and is_one_of("writings", words[0].rstrip(":")) and words[1][0].isupper():
        words = words[1:]
    is_name = any(len(word) > 2 and not is_one_of("vague", word) for word in words)
    return "" if is_one_of("untitled", name) else " ".join(words).strip(" -:") if is_name else name


def _by_title(title: str) -> Subject:
    site, rest = cut_listed_site(title)
    if site is None:
        return _read_unknown(title, "page", None)
    subject = read_site(site, rest)
    # "Pricing | Slack" is the vendor's page: these apps mark a conversation, or name its workspace too.
    if subject.kind == "person" and site.name in _MARK_CONVERSATIONS and len(parts_of(rest)) == 1 and rest[0] != "@":
        return Subject("page", rest, site_name=site.name)
    return subject


def _by_title_and_url(title: str, page: PageRef) -> Subject:
    kind = _KINDS.get(page.kind, page.kind)
    site, rest = cut_listed_site(title)
    at_host = catalog.site_at(page.domain)
    # A search engine's host serves much else.
    if at_host and at_host.kind == "search" != kind:
        at_host = None
    if at_host and site != at_host and not (site and site.kind == kind):
        name, signature = cut_site(title, page.domain)
        site, rest = at_host, name if resembles(signature, page.domain) else title
    # On another's host, "Meet - Our team" is no call.
    if site is None or (not at_host and site.kind in _CONVERSATIONS and site.name not in title):
        return _read_unknown(title, kind, page)
    subject = read_site(site, rest)
    if kind in _CONVERSATIONS or site.kind in _CONVERSATIONS:
        agrees = kind in _CONVERSATIONS and (site.kind in _CONVERSATIONS or subject.kind in _CONVERSATIONS)
        # Anyone may host a mail or chat server, but a vendor's own pages are no conversation.
        hosted = kind in _VAGUE and not at_host and not resembles(site.name, page.domain)
        if (agrees and kind != "meeting") or hosted:
            return subject
        return Subject(kind, conversations.meeting_name(subject.name if agrees else rest), site_name=site.name)
    if subject.project or (kind == "page" and subject.kind not in ("video", "media", "search")):
        return subject
    # A channel's page plays its stream on any video site but YouTube.
    if page.kind == "channel" and subject.kind == "video" and site.name != "YouTube":
        return subject
    return replace(subject, kind=kind)


def _read_unknown(title: str, kind: str, page: PageRef | None) -> Subject:
    """A page of a site that has no entry."""
    if kind == "email" or (kind in _VAGUE and conversations.is_mailbox(title)):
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
    name, site_name = cut_site(without_progress(without_state(title)), page.domain if page else "")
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


def _without_address(title: str) -> tuple[str, str]:
    """The title and the URL in it: browsers show one while a page loads, and some extensions add it."""
    rest, last = cut_last(title)
    return (rest, last) if is_address(last) else (title, "")


def is_address(text: str) -> bool:
    host = text.partition("/")[0]
    return " " not in text and (":" in host or ("." in host and host != text)) and split_url(text) is not None


def _readable_entity(page: PageRef) -> str:
    entity = page.entity or ""
    if page.kind == "pdf":
        return entity and f"{entity}.pdf"
    if " " in entity or page.kind in _IN_REPOSITORY:
        return entity
    return "" if page.kind in _NAMED_BY_ID or any(map(str.isdecimal, entity)) else entity


def _project(page: PageRef) -> str:
    entity = page.entity or ""
    if page.kind in ("issue", "board") and (ticket := _TICKET_OR_PREFIX.fullmatch(entity)):
        return ticket[1]
    found = _REPOSITORY.fullmatch(entity) if page.kind in _IN_REPOSITORY else None
    return found[1] if found else ""
