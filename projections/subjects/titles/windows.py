"""From a window's app, title and URL to its subject, by the built-in rules."""

from ..apps import Program, program_of
from ..model import NO_SUBJECT, Subject
from ..pages import PageClassifier
from . import catalog, conversations, editors, web
from .signatures import page_title, signer_of, unsign
from .text import cut_last, without_marks, without_progress, without_state
from .words import is_one_of

_READERS = {
    "editor": editors.read_editor,
    "ide": editors.read_ide,
    "text": editors.read_text,
    "terminal": editors.read_terminal,
    "files": editors.read_folder,
    "document": editors.read_document,
}
# What a program shows when its title names nothing.
_BARE_KINDS = {"terminal": "terminal", "mail": "email", "chat": "messaging", "calendar": "calendar"}
_TITLE_KINDS = {"notes": "document", "design": "design", "video": "video", "media": "media", "calendar": "calendar"}


def read_window(app: str, title: str, url: str, pages: PageClassifier) -> Subject:
    program = program_of(app)
    title = without_marks(title)
    signer = signer_of(title)
    # Runtimes such as Java and Electron, and browsers that host a site as an app, record another program's window.
    if signer and (not program.family or (signer.family == "browser" and " " in cut_last(title)[1])):
        program = signer
    is_web = url.startswith(("http", "ftp"))
    if program.family == "browser" or (is_web and program.family in ("", "other")):
        return web.read_page(page_title(title, app, program), url, pages)
    if program.family == "system":
        return NO_SUBJECT
    if program.family == "meeting":
        return conversations.read_meeting(title, program.name)
    if not program.family and (site := catalog.site_called(program.name)):
        return _read_site_app(site, unsign(title, app, program)[0])
    title, signed = unsign(without_state(title), app, program)
    if program.family not in ("video", "media"):
        title = without_state(title)
    if not title or is_one_of("empty", title) or (program.family == "chat" and web.is_address(title)):
        return Subject(_BARE_KINDS.get(program.family, ""), "")
    subject = catalog.by_rule(program.name, title) or _read_title(title, signed, program)
    return NO_SUBJECT if subject == Subject("window") else subject


def bare_title(app: str, title: str) -> str:
    """The title without its marks and the program's name."""
    program, title = program_of(app), without_marks(title)
    return page_title(title, app, program) if program.family == "browser" else unsign(title, app, program)[0]


def _read_site_app(site: catalog.Site, title: str) -> Subject:
    """A site's own app, whose title is often just its name, even while it plays."""
    subject = web.read_site(site, title)
    kind = site.kind if subject.kind == "feed" and not title else subject.kind
    return Subject("" if kind == "page" and not title else kind, subject.name, subject.project)


def _read_title(title: str, signed: bool, program: Program) -> Subject:
    family = program.family
    if family in _READERS:
        return _READERS[family](title, signed)
    if family == "mail":
        return conversations.read_mail(title, program.name)
    site, rest = web.signed_by_site(title)
    if site and (not family or (family == "chat" and not signed and site.kind != "messaging")):
        return web.read_site(site, rest)
    if family == "chat":
        return conversations.read_chat(title, program.name)
    if family == "media":
        return Subject("media", "" if title.startswith(f"{program.name} ") else title)
    if file := editors.named_file(title):
        return Subject(_TITLE_KINDS[family], file.name) if family == "notes" else file
    return Subject(_TITLE_KINDS.get(family, "window"), without_progress(title))
