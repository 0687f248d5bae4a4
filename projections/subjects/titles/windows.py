"""From a window's app, title and URL to its subject, by the built-in rules."""

from msgspec.structs import replace

from ....events.model import View
from ....events.phones import CALL_SCREEN
from ....events.urls.lazy_regex import regex
from ..apps import Program, program_of
from ..model import NO_SUBJECT, Subject
from ..pages import PageClassifier
from . import catalog, conversations, editors, terminals, web
from .paths import file_kind, is_path
from .signatures import page_title, signer_of, unsign
from .site_names import cut_listed_site
from .text import (
    cut_brackets,
    cut_first,
    cut_last,
    decoded,
    parts_of,
    without_marks,
    without_progress,
    without_replies,
    without_state,
)
from .words import has_one_of, is_one_of

_CHANNEL = regex(r"#[^\W\d][\w-]*")
_READERS = {
    "editor": editors.read_editor,
    "ide": editors.read_ide,
    "text": editors.read_text,
    "terminal": terminals.read_terminal,
    "files": editors.read_folder,
    "document": editors.read_document,
}
_OWN_KINDS = {family: family for family in ("media", "calendar", "remote", "game")}
# What a program shows when its title names nothing.
_BARE_KINDS = {"terminal": "terminal", "mail": "email", "chat": "messaging"} | _OWN_KINDS
_TITLE_KINDS = {"notes": "document", "design": "design", "video": "video"} | _OWN_KINDS


def read_view(view: View, pages: PageClassifier) -> Subject:
    subject = _read_window(view.app, view.title, view.url, pages)
    if subject.kind == "email":
        subject = replace(subject, name=without_replies(subject.name))
    if view.file:
        return editors.read_open_file(view, subject)
    if is_path(view.project) and program_of(view.app).family == "terminal":
        return terminals.read_pane(view.project, subject)
    return subject


def _read_window(app: str, title: str, url: str, pages: PageClassifier) -> Subject:
    program = program_of(app)
    title = without_marks(decoded(without_marks(title)))
    if CALL_SCREEN.fullmatch(cut_last(title)[1]):
        return Subject("meeting", cut_last(title)[0])
    signer = signer_of(title)
    # Runtimes such as Java and Electron, and browsers that host a site as an app, record another program's window.
    if (
        signer
        and signer.family != "break"
        and (not program.family or (signer.family == "browser" and " " in cut_last(title)[1]))
    ):
        program = signer
    is_web = url.startswith(("http", "ftp"))
    if program.family == "browser" or (is_web and program.family in ("", "other")):
        return web.read_page(page_title(title, app, program), url, pages)
    if program.family == "system":
        return NO_SUBJECT
    if _is_break_screen(title, program):
        return Subject("break_screen")
    if program.family == "meeting":
        return conversations.read_meeting(title, program.name)
    if not program.family and (site := catalog.site_called(program.name)):
        return _read_site_app(site, unsign(title, app, program)[0])
    title, signed = unsign(without_state(title), app, program)
    if program.family not in ("video", "media"):
        title = without_state(title)
    is_empty = not title or is_one_of("empty", title) or is_one_of("dialogs", title)
    if is_empty or (program.family in ("chat", "ide") and web.is_address(title)):
        return Subject(_BARE_KINDS.get(program.family, ""), "")
    # On Windows these programs sign each document's title, or give its file's name.
    is_signing = program.family in ("document", "design") and app.lower().endswith(".exe")
    if is_signing and not signed and len(parts_of(title)) == 1 and not editors.named_file(title):
        return Subject("window", title)
    subject = catalog.by_rule(program.name, title) or _read_title(title, signed, program)
    return NO_SUBJECT if subject == Subject("window") else subject


def _is_break_screen(title: str, program: Program) -> bool:
    if program.family == "break":
        return not has_one_of("own windows", title)
    return not program.family and len(parts_of(title)) == 1 and is_one_of("break screens", title)


def bare_title(app: str, title: str) -> str:
    """The title without its marks and the program's name."""
    program, title = program_of(app), without_marks(title)
    return page_title(title, app, program) if program.family == "browser" else unsign(title, app, program)[0]


def _read_site_app(site: catalog.Site, title: str) -> Subject:
    """A site's own app, whose title is often just its name, even while it plays."""
    signer, rest = cut_listed_site(title)
    subject = web.read_site(site, rest if signer == site else title)
    kind = site.kind if subject.kind == "feed" and not title else subject.kind
    return Subject("" if kind == "page" and not title else kind, subject.name, subject.project)


def _read_title(title: str, signed: bool, program: Program) -> Subject:
    family = program.family or _family_by_shape(title, signed)
    if family in _READERS:
        return _READERS[family](title, signed)
    if family == "mail":
        return conversations.read_mail(title, program.name)
    site, rest = cut_listed_site(title)
    # A browser that hosts a site as an app may record all its windows under that app.
    # But in a messenger, "Claude" or "Miro" alone is somebody.
    is_hosted = site and site.kind != "messaging" and (rest or site.kind in ("video", "media", "feed"))
    if site and (not program.family or (family == "chat" and not signed and is_hosted)):
        return web.read_site(site, rest)
    if family == "chat":
        first, after = cut_first(title)
        if after and not signed and (site := catalog.site_called(first)) and site.kind == "feed":
            return web.read_site(site, after)
        return conversations.read_chat(title, program.name)
    if family == "media":
        return Subject("media", "" if title.startswith(f"{program.name} ") else title)
    if family in ("remote", "game"):
        return Subject(family, without_state(cut_first(title)[0]) if family == "remote" else title)
    if file := editors.named_file(title):
        if family == "notes" or (family, file.kind) == ("design", "photo"):
            return Subject(_TITLE_KINDS[family], file.name)
        return file
    return Subject(_TITLE_KINDS.get(family, "window"), without_progress(title))


def _family_by_shape(title: str, signed: bool) -> str:
    """The family of a program that is not listed, when its title is like theirs."""
    parts = parts_of(title)
    if terminals.is_prompt(title):
        return "terminal"
    if cut_listed_site(title)[0]:
        return ""
    if conversations.is_mailbox(title):
        return "mail"
    if _CHANNEL.fullmatch(parts[0]):
        return "chat"
    if len(parts) == 2 and not any(" " in cut_brackets(part)[0] for part in parts):
        first, second = (file_kind(cut_brackets(part)[0]) == "file" for part in parts)
        # With no signature, what follows a file is more likely the program's name than a workspace.
        return "editor" if first and signed else "ide" if second and not first else ""
    return ""
