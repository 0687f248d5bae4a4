"""today, day, context, apps, comms and steps."""

from argparse import ArgumentParser, Namespace

from ....events.time import Period
from ....projections.ledger.document import Json
from ....projections.render.data import plain
from ....projections.subjects import app_name
from ....projections.subjects.pages import COMMUNICATION_KINDS
from ...app.shown import frames_meant, load_shown, save_shown, shown_now
from ...queries import activity
from ...queries.caveats import warnings_of
from ...queries.reader import ActivityReader
from ...queries.typed_text import keyboard_map
from ..options import add_filters, add_format, add_period, open_reader, print_data, print_minutes, selection_of, tell

_DAY_HELP = "YYYY-MM-DD, today, yesterday or a weekday"


def add_text_options(parser: ArgumentParser) -> None:
    parser.add_argument("--include-text", action="store_true", help="read typed text from the capture and show it")
    parser.add_argument("--layout", help="keyboard map for typed text: azerty, qwertz or a file")


def add_document_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--min-minutes",
        type=float,
        default=activity.MIN_MINUTES,
        help="leave out shorter frames (default 0.5)",
    )
    add_text_options(parser)
    parser.add_argument("--debug", action="store_true", help="say why each frame begins")


def wants_text(args: Namespace, reader: ActivityReader) -> bool:
    keyboard_map(args.layout)
    return (args.include_text or reader.config.file.include_text) and not getattr(args, "no_text", False)


def _add_frames(parser: ArgumentParser, formats: list[str]) -> None:
    add_format(parser, formats)
    add_document_options(parser)
    parser.add_argument(
        "--inferred", action="store_true", help="add work blocks and stored labels, which are not measured"
    )
    parser.add_argument("--budget", type=int, help="tokens for the context block (default 1500)")
    parser.add_argument("--max-frames", type=int, help="list frames one by one in the block only up to this many")
    add_filters(parser)


def add_today(parser: ArgumentParser) -> None:
    add_period(parser, day=False, days=1)
    _add_frames(parser, ["yaml", "json", "md", "context"])


def add_day(parser: ArgumentParser) -> None:
    parser.add_argument("day", nargs="?", metavar="DATE", help=_DAY_HELP)
    add_today(parser)


def add_context(parser: ArgumentParser) -> None:
    add_period(parser, hours=2, lengths=["days"])
    _add_frames(parser, ["context", "yaml", "json", "md"])
    parser.add_argument(
        "--hook", action="store_true", help="as a coding agent's hook: where you left off in its folder"
    )


def _tell_if_empty(reader: ActivityReader, period: Period) -> None:
    if not reader.activity(period).frames:
        days = reader.history().days if any(reader.day_names(f, reader.history()) for f in reader.sources) else None
        held = f"the store holds {days[0]} to {days[1]}" if days else "the capture holds nothing yet"
        tell(f"no activity was captured {f'on {period.day}' if period.day else 'in this window'}; {held}")


def run_day(args: Namespace) -> None:
    with open_reader(args) as reader:
        selection, include_text = selection_of(args), wants_text(args, reader)
        period, only = selection.period(reader), selection.filter
        if args.arguments[0] == "context":
            save_shown(shown_now(reader, period, args.min_minutes))
        if args.format == "context":
            limits = {"budget": args.budget, "max_frames": args.max_frames, "min_minutes": args.min_minutes}
            print(activity.context(reader, period, only=only, **limits))
            return
        document = activity.document(
            reader,
            period,
            min_minutes=args.min_minutes,
            include_text=include_text,
            layout=args.layout,
            include_inferred=args.inferred,
            debug=args.debug,
            only=only,
        )
        if not document["frames"]:
            _tell_if_empty(reader, period)
    if args.format == "md":
        from ....projections.render.markdown import to_markdown

        print(to_markdown(document))
    else:
        print_data(document, args.format)


run_today = run_day


def run_context(args: Namespace) -> None:
    if args.hook:
        from ..hook import run_hook

        run_hook(args)
    else:
        run_day(args)


def add_apps(parser: ArgumentParser) -> None:
    parser.add_argument("day", nargs="?", metavar="DATE", help=f"{_DAY_HELP} (default today)")
    add_period(parser, day=False, days=1)
    add_format(parser, ["text", "json", "yaml", "md", "csv"], aliases=["context"])
    parser.add_argument("--sites", action="store_true", help="the table of sites, not apps; json and yaml hold both")
    add_document_options(parser)


def run_apps(args: Namespace) -> None:
    from ...queries.summary import day_summary

    with open_reader(args) as reader:
        period = selection_of(args).period(reader)
        summary = day_summary(reader, period)
        _tell_if_empty(reader, period)
    if args.format in ("json", "yaml"):
        print_data(summary, args.format)
        return
    name = "site" if args.sites else "app"
    columns = [
        name,
        "minutes",
        "wall_minutes",
        "engaged_minutes",
        "sessions",
        "longest_session_min",
        "top_windows",
    ]
    # A CSV's columns keep their places.
    columns.insert(len(columns) if args.format == "csv" else 4, "idle_minutes")
    print_minutes(summary, list(map(plain, summary.sites if args.sites else summary.apps)), columns, args.format)


def add_comms(parser: ArgumentParser) -> None:
    add_period(parser, hours=24)
    parser.add_argument("--kind", choices=COMMUNICATION_KINDS, help="only this kind")
    add_format(parser, ["text", "json", "yaml"])
    parser.add_argument("--json", dest="format", action="store_const", const="json", help="the same as -f json")


def _when(entry: Json, edge: str) -> str:
    return f"{entry.get(f'{edge}_day', '')} {entry[edge][:5]}".strip()


def run_comms(args: Namespace) -> None:
    with open_reader(args) as reader:
        surfaces = activity.communications(reader, selection_of(args).period(reader), args.kind and [args.kind])
        for warning in warnings_of(reader):
            tell(warning)
    if args.format != "text":
        print_data(surfaces, args.format)
        return
    if not surfaces:
        tell("no mail or messaging was seen in this window")
    for surface in surfaces:
        place = "/".join(filter(None, (app_name(surface["app"]), surface.get("site") or surface.get("site_name"))))
        times = f"{_when(surface, 'first')}{' to ' if 'last_day' in surface else '-'}{_when(surface, 'last')}"
        print(f"[{surface['kind']}] {place}  {times}  {surface['minutes']} min")
        for subject in surface["subjects"]:
            print(f"    {subject['minutes'] or '<0.1':>5} min  {subject['kind']}: {subject['name']}")
        if "omitted_subjects" in surface:
            print(f"    and {surface['omitted_subjects']} more")
        for title in (each for each in surface["titles"] if "subject" not in each):
            print(f"    at {_when(title, 'first')}   {title['text']}")


def add_steps(parser: ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--frame", help="the frame's uid, or its id; with no period, an id of what `context` just showed"
    )
    which.add_argument(
        "--find", metavar="WORDS", help="take the frame that best matches these words (default: in the last 3 hours)"
    )
    add_period(parser, lengths=["hours"])
    add_format(parser, ["json", "yaml"])
    parser.add_argument("--max-steps", type=int, default=250, help="steps to show (default 250)")
    parser.add_argument("--offset", type=int, default=0, help="skip this many steps")
    parser.add_argument("--min-minutes", type=float, help="the floor that ids count with (default 0.5)")
    add_text_options(parser)
    parser.add_argument("--no-text", action="store_true", help="lengths only, whatever the config says")


def run_steps(args: Namespace) -> None:
    from ...queries.steps import FIND_HOURS, steps

    with open_reader(args) as reader:
        selection = selection_of(args).or_last(hours=FIND_HOURS) if args.find else selection_of(args)
        period, floor = frames_meant(reader, selection, args.min_minutes, load_shown())
        chosen = {name: getattr(args, name) for name in ("frame", "find", "layout", "max_steps", "offset")}
        print_data(
            steps(reader, period, include_text=wants_text(args, reader), min_minutes=floor, **chosen), args.format
        )
