"""Titles of editors, file managers and programs that show one document."""

from ....events.model import View
from ....events.urls.lazy_regex import regex
from ..apps import listed_program
from ..model import NO_SUBJECT, Subject
from . import paths
from .text import (
    SEPARATOR,
    cut_brackets,
    cut_first,
    cut_last,
    parts_of,
    without_marks,
    without_progress,
    without_tab_count,
)
from .words import is_one_of

# What may follow a file's name. In "Why node.js is fast" a word does.
_AFTER_FILE = regex(rf"$|[:)\]*-]| [(\[@*]| \w{{1,3}} [0-9.,]+ ?%|{SEPARATOR}")
# A file of the program's own format, whose extension no list has.
_OWN_FORMAT = regex(r".+\.[a-z][a-z0-9]{2,5}")
# Dialogs have spaces in their titles, or are one capitalised word.
_FOLDER_NAME = regex(r"(?![A-Z][^\W\dA-Z_]+$)[\w.-]+")


def read_editor(title: str, signed: bool) -> Subject:
    """The file, then the workspace, as VS Code writes them."""
    # A bullet marks an unsaved file in Sublime Text. In VS Code it follows the first line of an untitled one.
    parts = parts_of(title.replace(" \u2022 (", " (").rpartition(" \u2022 ")[2])
    if len(parts) == 1 and not _is_file(parts[0]):
        # The editor's own tabs are named in the user's language, and folders seldom are.
        return _workspace(parts[0], signed) if _bare(parts[0])[0].isascii() else Subject("window", parts[0])
    # A file's name may hold a dash, and a profile's name may follow the workspace.
    end = next((index for index, part in enumerate(parts) if _is_file(part)), 0)
    if end and end == len(parts) - 1 and not signed:
        return _file(parts[end], parts[0])
    return _file(" - ".join(parts[: end + 1]), "".join(parts[end + 1 : end + 2]))


def read_open_file(view: View, titled: Subject) -> Subject:
    """What an editor's own watcher says is open. `titled` is what its title gave."""
    name, workspace = paths.base_name(view.file), view.project
    if not workspace:
        return Subject("file", name, titled.project or paths.project_of_file(view.file))
    # Some watchers give only the workspace's name, which the file's path then holds.
    above, found, _ = view.file.replace("\\", "/").rpartition(f"/{workspace}/")
    workspace = f"{above}/{workspace}" if found and workspace in (view.branch, "main") else workspace
    return Subject("file", name, paths.project_of_workspace(workspace, view.branch))


def read_web_editor(title: str) -> Subject | None:
    """An editor that runs in a browser. A page about an editor names no file and workspace."""
    rest, last = cut_last(title)
    program = listed_program(last) if rest else None
    if not program or program.family != "editor":
        return None
    first, after = cut_first(rest)
    rest = without_marks(after if first == last else rest)
    parts = parts_of(rest)
    is_open = (len(parts) > 1 and _is_file(parts[0])) or rest.endswith("]") or last == "code-server"
    return read_editor(rest, True) if rest and is_open else None


def read_ide(title: str, signed: bool) -> Subject:
    """The project, then the file, as JetBrains's programs and Xcode write them."""
    project, rest = cut_first(title)
    if not rest:
        return _file(project, "") if _is_file(project) else _workspace(project, signed)
    if is_one_of("empty", project) or is_one_of("dialogs", project):
        return NO_SUBJECT
    if is_one_of("editor tabs", project) and project[0].isupper() and not _is_file(rest):
        # A dialog, with its project after it.
        return Subject("window", project, paths.project_of_workspace(rest))
    if not signed and " - " in title and not _is_file(rest) and not paths.is_path(project) and not paths.is_path(rest):
        # A dialog, as in "main.R - Unsaved Changes".
        return _file(project, "") if _is_file(project) else Subject("window", title)
    if _is_file(project) and not _is_file(rest):
        return _file(project, rest)
    if (signed or paths.is_path(project)) and not _is_file(rest):
        return _workspace(project, True)
    # A lone file opens as a project of that name; but a project may be called next.js.
    return _file(rest, "" if _is_file(project) and not project.endswith(".js") else project)


def read_text(title: str, signed: bool) -> Subject:
    if not signed and (head := cut_last(title)[0]):
        # The last part is the program's name in another language.
        return _file(head, "")
    if not signed and _is_file(head := title.partition(": ")[0]):
        # In Spanish a colon stands before the program's name.
        return _file(head, "")
    return _file(title, "") if signed or _is_file(title) or paths.is_path(title) else Subject("window", title)


def _bare(part: str) -> tuple[str, str]:
    """A name without the brackets that follow it, and the last of those in parentheses that is no state."""
    note = ""
    while True:
        head, inside = cut_brackets(part)
        if not inside:
            return part.removesuffix(" +"), note
        if (part.endswith(")") or paths.is_path(inside)) and not is_one_of("state", inside):
            note = inside
        part = without_marks(head)


def _is_file(part: str) -> bool:
    return paths.looks_like_file(_bare(part)[0])


def _file(text: str, workspace: str) -> Subject:
    path, note = _bare(text)
    if not paths.looks_like_file(path) and not workspace:
        path, note = text, ""
    name = paths.base_name(path) if paths.looks_like_file(path) or paths.is_path(path) else path
    if workspace:
        project = paths.project_of_workspace(_bare(workspace)[0])
    elif paths.is_path(note):
        project = paths.project_around(note)
    else:
        # Sublime Text puts the open folder in parentheses after the path.
        project = paths.project_of_workspace(note) if note and note in path else paths.project_of_file(path)
    if not paths.looks_like_file(name) and (": " in name or is_one_of("editor tabs", name)):
        return Subject("window", name, project)
    return Subject("document" if paths.file_kind(name) == "document" else "file", name, project)


def _workspace(text: str, signed: bool) -> Subject:
    """A title with no file: the workspace, or else a tab or a dialog."""
    name = _bare(text)[0]
    is_name = paths.is_path(name) or (": " not in name if signed else _FOLDER_NAME.fullmatch(name))
    if not is_name or is_one_of("editor tabs", name):
        return Subject("window", text)
    return Subject("folder", paths.base_name(name), paths.project_of_workspace(name))


def read_folder(title: str, signed: bool) -> Subject:
    if not signed:
        head, last = cut_last(title)
        # The file manager's name in another language; a folder's own name seldom holds a long dash.
        if head and (" \u2014 " in title or " \u2013 " in title or is_one_of("file managers", last)):
            title = head
        elif is_one_of("file managers", title.partition(": ")[2]):
            title = title.partition(": ")[0]
    if title != without_progress(title):
        return NO_SUBJECT
    if paths.is_path(title):
        return Subject("folder", paths.base_name(title) or title, paths.project_around(title))
    return Subject("folder", without_tab_count(title))


def read_document(title: str, signed: bool) -> Subject:
    if found := named_file(title):
        return found if found.kind != "file" or paths.is_path(title) else Subject("document", found.name)
    head, last = cut_last(title)
    # Office puts the document's state after its name, in lower case in most languages.
    if signed and head and last[:1].islower() and " " in last:
        title = head
    return Subject("document", title)


def named_file(title: str) -> Subject | None:
    """The file that a title opens with, or gives the path of."""
    path, kind = paths.find_file(title)
    first = without_marks(cut_first(title)[0])
    if not path and first != title and _OWN_FORMAT.fullmatch(first) and paths.looks_like_file(first):
        return Subject("file", paths.base_name(first), paths.project_of_file(first))
    after = title[len(path) :]
    if not path or not _AFTER_FILE.match(after):
        return None
    if start := paths.PATH.search(path.replace("[", "(")):
        path = path[start.start() :]
        return Subject(kind, paths.base_name(path), paths.project_of_file(path))
    return Subject(kind, path.lstrip("[(") if after[:1] in ("]", ")") else path)
