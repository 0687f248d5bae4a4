"""`context --hook`: what a coding agent is told as it starts in a folder."""

import sys
from argparse import Namespace
from contextlib import closing, suppress
from pathlib import Path

import msgspec

from ...events.errors import DayfoldError
from ...projections.ledger.filters import Filter
from ...projections.render.data import to_json
from ..app.bootstrap import open_session
from ..queries import activity
from ..queries.selection import Selection
from ..queries.timesheet import left_off
from .options import options_of, tell

# A client shows its model only the start of more than 10,000 characters.
_BUDGET, _MOST_CHARACTERS = 800, 10_000


class _Start(msgspec.Struct):
    cwd: str = ""


def _projects() -> list[str]:
    """What the folder's project may be called: as the folder is, or as its repository."""
    folder = Path.cwd()
    with suppress(msgspec.DecodeError):
        folder = Path(msgspec.json.decode(b"" if sys.stdin.isatty() else sys.stdin.read(), type=_Start).cwd or folder)
    roots = [each for each in (folder, *folder.parents) if (each / ".git").exists()]
    return [each.name for each in dict.fromkeys([*roots[:1], folder]) if each.name and each != Path.home()]


def run_hook(args: Namespace) -> None:
    """It prints nothing for a folder that is no project, and never fails, which would disturb every start."""
    try:
        with closing(open_session(options_of(args))) as session:
            reader = session.fresh(asked=(asked := Selection(days=7)), hurried=True)
            for only in (Filter(project=name) for name in _projects()):
                if left_off(reader, period := asked.period(reader), only):
                    block = activity.context(reader, period, budget=args.budget or _BUDGET, only=only)
                    told = {"hookEventName": "SessionStart", "additionalContext": block[:_MOST_CHARACTERS]}
                    print(to_json({"hookSpecificOutput": told}, compact=True))
                    return
    except (DayfoldError, OSError) as error:
        tell(str(error))
