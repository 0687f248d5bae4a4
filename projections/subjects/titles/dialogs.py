"""Windows that have no subject of their own, and take that of the window behind them."""

from ....events.model import View
from ..apps import program_of
from ..model import Subject
from .paths import looks_like_file
from .signatures import unsign
from .text import parts_of, without_marks, without_state
from .words import is_one_of

# Families whose work is all in their main windows. A notes or a mail program has others.
_HAVE_DIALOGS = ("document", "design", "text", "editor", "ide", "")


def _unsigned(view: View) -> tuple[str, bool]:
    return unsign(without_state(without_marks(view.title)), view.app, program_of(view.app))


def lies_over(view: View, own: Subject, behind: View, theirs: Subject) -> bool:
    """Whether a window is only a dialog, or a shorter title, of the one that its program showed before."""
    family = program_of(view.app).family
    if family == "terminal":
        names = (theirs.project, theirs.name if theirs.kind == "folder" else "")
        return own.kind == "terminal" and own.name != "" and own.name.partition(">")[0] in names
    if family == "browser" or view.url or view.file or own.project:
        return False
    title, signed = _unsigned(view)
    if is_one_of("dialogs", title):
        return True
    if signed or family not in _HAVE_DIALOGS or len(parts_of(title)) > 1 or looks_like_file(title):
        return False
    if family and own.kind == "window":
        return True
    # On macOS, and in some programs, no title is signed, and then a document's looks like a dialog's.
    return own.kind in ("", "window", "document", "design") and _unsigned(behind)[1]
