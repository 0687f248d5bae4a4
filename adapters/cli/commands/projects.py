"""projects."""

from argparse import ArgumentParser, Namespace

from ....events.errors import DayfoldError
from ...app import projects
from ...queries.projects import AnswerEntry, project_list
from ...queries.reader import ActivityReader
from ...queries.suggestions import DEFAULT_DAYS, period_to_sort, suggestions
from ..options import add_filters, add_format, add_period, open_reader, print_data, selection_of, tell
from ..project_text import list_text, moved_text, suggestions_text

_SELECTING = (
    "day",
    "week",
    "month",
    "hours",
    "days",
    "start",
    "end",
    "match",
    "near",
    "app",
    "site",
    "kind",
    "project",
    "device",
)
# What follows each action, and the options that it takes.
_ACTIONS = {
    "list": ("", _SELECTING),
    "suggest": ("", (*_SELECTING, "limit")),
    "review": ("", _SELECTING),
    "assign": ("NAME", (*_SELECTING, "suggestion", "subject", "new")),
    "enter": ("NAME", ("day", "start", "end", "note", "new")),
    "rename": ("OLD NEW", ()),
    "merge": ("NAME INTO", ()),
    "undo": ("[ID]", ()),
}
_SHOWN_SUGGESTIONS = 10


def add_projects(parser: ArgumentParser) -> None:
    forms = ", ".join(f"{action} {words}".strip() for action, (words, _) in _ACTIONS.items())
    parser.add_argument("action", nargs="?", choices=_ACTIONS, default="list", metavar="ACTION", help=forms)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a project, or `none` for no project")
    parser.add_argument("--suggestion", metavar="ID", help="for assign: one that `suggest` gave for the same range")
    parser.add_argument(
        "--subject", action="append", help="for assign: a file, page or conversation, by its whole name"
    )
    parser.add_argument("--new", action="store_true", help="the name is a new project's, although one is much like it")
    parser.add_argument("--note", help="for enter: what the time away from the screen was spent on")
    parser.add_argument(
        "--limit", type=int, help=f"for suggest: how many (default {_SHOWN_SUGGESTIONS} as text, else all)"
    )
    add_period(parser, lengths=["hours", "days"])
    add_filters(parser)
    add_format(parser, ["text", "json", "yaml"])
    parser.epilog = (
        f"list, suggest and review take the last {DEFAULT_DAYS} days of history by default. "
        "An answer holds for the past and the future, unless it is given a range with no --suggestion."
    )
    parser.set_defaults(intermixed=True)


def _check(args: Namespace) -> None:
    words, taken = _ACTIONS[args.action]
    if len(args.names) not in (len(words.split()), len(words.split()) - words.count("[")):
        raise DayfoldError(
            f"write `dayfold projects {f'{args.action} {words}'.strip()}`, and quote a name that has spaces"
        )
    for name in (name for _, own in _ACTIONS.values() for name in own if name not in taken):
        if getattr(args, name) not in (None, False):
            flag = {"start": "from", "end": "to"}.get(name, name)
            raise DayfoldError(f"`projects {args.action}` takes no --{flag}; see `dayfold projects --help`")


def _answered(reader: ActivityReader, args: Namespace) -> AnswerEntry:
    asked = selection_of(args)
    if args.action == "assign":
        name, subjects = args.names[0], args.subject or ()
        return projects.assign(reader, name, asked, suggestion=args.suggestion, subjects=subjects, new=args.new)
    if args.action == "enter":
        return projects.enter(reader, args.names[0], asked, note=args.note or "", new=args.new)
    return getattr(projects, args.action)(reader, *args.names)


def run_projects(args: Namespace) -> None:
    _check(args)
    if args.action == "review":
        from ..review import review

        review(args)
        return
    asked, is_text = selection_of(args), args.format == "text"
    with open_reader(args) as reader:
        zone = str(reader.calendar.zone)
        if args.action == "list":
            answer = project_list(reader, period_to_sort(reader, asked), asked.filter)
            text = list_text(answer, zone)
        elif args.action == "suggest":
            limit = _SHOWN_SUGGESTIONS if args.limit is None and is_text else args.limit
            answer = suggestions(reader, period_to_sort(reader, asked), asked.filter, limit=limit)
            text = suggestions_text(answer, zone) if is_text else ""
        else:
            answer = _answered(reader, args)
            text = moved_text(answer, undone=args.action == "undo")
    if not is_text:
        print_data(answer, args.format)
        return
    print(text)
    for warning in getattr(answer, "warnings", ()):
        tell(warning)
