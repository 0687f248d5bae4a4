"""Titles of terminals, which the shell or the running program writes."""

from ....events.urls.lazy_regex import regex
from ..model import Subject
from . import paths
from .text import cut_brackets, parts_of, without_progress, without_state
from .words import is_one_of

_ELEVATED = regex(r"^[^\s:]{3,16} ?: ")
_PROMPT = regex(r"(?:[\w.-]+@[\w.-]+|MINGW\d\d|MSYS|UCRT64) ?: ?(.+)")
_LOGIN = regex(r"[\w.-]+@[\w.-]+")
_PANE = regex(r"(?:[\w-]+:)?[0-9]+:(\S+) - \".*")
_VIM = regex(r"(.+?)(?: [-+=]+)?(?: \((.*)\))?(?: \([0-9]+ of [0-9]+\))? - (?i:G?N?VIM)[0-9]*")
_ACCOUNT = regex(r"[a-z][a-z0-9.]*")
_COMMAND = regex(r"\S+ -|-")
# A tab's number or icon, or a virtual environment.
_TAB = regex(r"^(?:\[[0-9]+/[0-9]+\] |Select |[\u2190-\u2bff\ue000-\uf8ff\ufe0f\U0001f000-\U000fffff] ?|\([\w.-]+\) )+")
# A prompt's folder, then its branch or its sign, and perhaps the command.
_TYPED_AT = regex(
    r"(?: \([\w./*-]+\)| git:\(\S+\))?(?: ?(?!(?<=[CF])#)[>$#%\u276f\u279c\u03bb]+(?: |$)|(?<=\w): |(?<=\))$)"
)
# A command's options and quoted text change with every run.
_ARGUMENTS = regex(r" (?:--?\w|[\"']).*")


def is_prompt(title: str) -> bool:
    """Whether the title is a shell's, whatever program shows it."""
    found = _PROMPT.fullmatch(title)
    return found is not None and paths.is_path(found[1])


def read_terminal(title: str, _signed: bool) -> Subject:
    elevated = _ELEVATED.match(title)
    if elevated and is_one_of("state", elevated[0].rstrip(": ")):
        title = title[elevated.end() :]
    title = without_state(_TAB.sub("", title))
    if found := _VIM.fullmatch(title):
        return Subject("file", paths.base_name(found[1]), paths.project_of_folder(found[2] or ""))
    if found := _PANE.fullmatch(title):
        title = found[1]
    # iTerm adds the running job in parentheses.
    head, job = cut_brackets(title)
    folder, command = _folder_and_command(head if job.islower() else title)
    project = paths.project_of_folder(folder) if paths.is_path(folder) else paths.project_of_workspace(folder)
    if _ACCOUNT.fullmatch(folder) and not _PROMPT.search(title):
        # macOS shows a home folder by its bare name, as it does any other.
        project = ""
    program, _, argument = command.removeprefix("sudo ").partition(" ")
    file = argument.rpartition(" ")[2]
    if is_one_of("editors", program) and paths.looks_like_file(file):
        return Subject("file", paths.base_name(file), paths.project_of_file(file) or project)
    if folder and not (paths.is_path(folder) and paths.is_home(folder)):
        return Subject("folder", paths.base_name(folder), project)
    return Subject("terminal", without_progress(_ARGUMENTS.sub("", command)))


def read_pane(folder: str, titled: Subject) -> Subject:
    """The folder that tmux's own watcher gives. `titled` is what the terminal's title gave."""
    if paths.is_home(folder):
        return Subject("terminal", titled.name if titled.kind == "terminal" else "")
    project = paths.project_of_folder(folder)
    return (
        Subject("file", titled.name, project)
        if titled.kind == "file"
        else Subject("folder", paths.base_name(folder), project)
    )


def _folder_and_command(title: str) -> tuple[str, str]:
    folder, commands = "", list[str]()
    parts = [piece for part in parts_of(title.replace(" : ", " - ")) for piece in _cut_at_prompt(part)]
    for part in parts:
        prompt = _PROMPT.fullmatch(part)
        path = paths.PATH.search(part)
        if prompt or (paths.is_path(part) and _is_folder(part)):
            folder = prompt[1] if prompt else part
        elif path and _is_folder(path[0]) and not _COMMAND.match(part):
            folder = folder or path[0]
            commands.append(part.replace(path[0], "").strip(" :()>"))
        elif not _is_shell(part):
            commands.append(part)
    # Apple's Terminal and Konsole open with the folder's bare name.
    if not folder and len(parts) > 1 and commands[:1] == parts[:1] and (" \u2014 " in title or " : " in title):
        folder = commands.pop(0)
    return folder, next(filter(None, reversed(commands)), "")


def _cut_at_prompt(part: str) -> list[str]:
    """`~/orchard> make` is a folder and a command."""
    prompt = _PROMPT.fullmatch(part)
    sign = _TYPED_AT.search(part, prompt.start(1) if prompt else 0) if prompt or paths.is_path(part) else None
    return list(filter(None, (part[: sign.start()], part[sign.end() :]))) if sign else [part]


def _is_folder(path: str) -> bool:
    """Not a file, nor a program with its options."""
    return not (paths.file_kind(path) or ".exe" in path.lower() or " -" in path or ": " in path)


def _is_shell(part: str) -> bool:
    name = paths.base_name(cut_brackets(part)[0]).lstrip("-").removesuffix(".exe")
    return is_one_of("shells", name.rstrip("0123456789. ")) or is_one_of("shells", name) or bool(_LOGIN.fullmatch(part))
