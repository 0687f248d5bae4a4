"""The options that commands share, and what they open."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Generator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from msgspec import Struct

from ...projections.ledger.answers import Answer
from ...projections.ledger.filters import Filter
from ...projections.render.data import to_json, to_yaml
from ..app.bootstrap import open_session
from ..app.progress import Progress
from ..config.options import Options
from ..queries.reader import ActivityReader
from ..queries.selection import Selection

_SHARED = {
    "db": ("SOURCE", "the capture: a file or a local URL; its kind is detected (default: what is installed)"),
    "store": ("PATH_OR_URL", "the store: a file or a postgresql:// URL (default: one for each capture)"),
    "tz": ("ZONE", "the time zone of days and clock times (default: the system's)"),
    "config": ("FILE", "the TOML config file"),
    "source": ("NAME", "only this one of the config's sources"),
}
_FILTERS = {
    "match": ("WORDS", 'only what holds all these words or "phrases" in its title, subject or URL'),
    "near": ("WORDS", "only what else was on screen within five minutes of what holds these words"),
    "app": ("APP", 'only this app, as recorded or as people call it ("VS Code"); * is any text'),
    "site": ("SITE", "only this site: a host with its subdomains, or a name such as YouTube"),
    "kind": ("KIND", "only subjects of this kind, such as file, document, person or video"),
    "project": ("PROJECT", "only this project; repeat any filter to take in more"),
    "device": ("DEVICE", "only this computer or phone, as `summary --by device` names it; * is any text"),
}


def add_shared(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("after any command")
    for name, (metavar, text) in _SHARED.items():
        group.add_argument(f"--{name}", metavar=metavar, help=text)


def options_of(args: Namespace) -> Options:
    return Options(*(getattr(args, name) for name in _SHARED))


def add_format(parser: ArgumentParser, formats: Sequence[str], aliases: Sequence[str] = ()) -> None:
    """The first format is the default. `aliases` are accepted, as the peer accepts them, and mean the default."""
    parser.add_argument(
        "-f",
        "--format",
        type=lambda name: formats[0] if name in aliases else name,
        choices=formats,
        default=formats[0],
        help=f"output format (default {formats[0]})",
    )


def add_period(
    parser: ArgumentParser,
    *,
    day: bool = True,
    hours: float | None = None,
    days: int | None = None,
    lengths: Sequence[str] = (),
) -> None:
    """`--from` and `--to`, and `--day` unless the day is positional.

    `hours` or `days` is the command's default, and adds its flag; with neither, the default is all history.
    `lengths` adds the flags `--hours` and `--days` with no default.
    """
    if day:
        parser.add_argument("--day", help="one local day: YYYY-MM-DD, today, yesterday or a weekday")
    parser.add_argument("--week", nargs="?", const="this", metavar="WHICH", help="this week, `last`, or any day in it")
    parser.add_argument(
        "--month", nargs="?", const="this", metavar="WHICH", help="this month, `last`, a name or YYYY-MM"
    )
    if hours or "hours" in lengths:
        parser.add_argument("--hours", type=float, help="how many hours back" + f" (default {hours})" * bool(hours))
    if (days and days > 1) or "days" in lengths:
        text = "how many days, today included" + f" (default {days})" * bool(days)
        parser.add_argument("--days", type=int, help=text)
    parser.add_argument("--from", dest="start", metavar="WHEN", help="a day, HH:MM or YYYY-MM-DDTHH:MM")
    parser.add_argument("--to", dest="end", metavar="WHEN", help="as --from; a day is included")
    parser.set_defaults(default_length={"hours": hours, "days": days})


def add_filters(parser: ArgumentParser, names: Sequence[str] = tuple(_FILTERS)) -> None:
    for name in names:
        metavar, text = _FILTERS[name]
        parser.add_argument(f"--{name}", metavar=metavar, action="append", help=text)
    parser.set_defaults(filters=names)


def selection_of(args: Namespace) -> Selection:
    given = {name: getattr(args, name, None) for name in ("day", "week", "month", "hours", "days", "start", "end")}
    only = Filter(**{name: getattr(args, name) for name in getattr(args, "filters", ())})
    return Selection(**given, filter=only).or_last(**getattr(args, "default_length", {}))


def tell(message: str) -> None:
    """A remark for the person, kept out of the result."""
    print(f"dayfold: {message}", file=sys.stderr)


@contextmanager
def open_reader(args: Namespace) -> Generator[ActivityReader]:
    """A reader, caught up with the capture or with a warning that it is not."""
    with closing(open_session(options_of(args))) as session:
        session.on_progress = Progress(tell).report
        reader = session.fresh(asked=selection_of(args))
        if reader.stale:
            tell(str(reader.stale))
        yield reader


def print_data(answer: dict[str, Any] | list[Any] | Struct, form: str) -> None:
    print(to_json(answer) if form == "json" else to_yaml(answer))


def print_table(rows: Sequence[dict[str, Any]], columns: Sequence[str], form: str) -> None:
    from ...projections.render import tables

    render = {"md": tables.markdown_table, "csv": tables.csv_table}.get(form, tables.text_table)
    print(render(rows, columns))


def print_minutes(answer: Answer, rows: Sequence[dict[str, Any]], columns: Sequence[str], form: str) -> None:
    """A table of minutes with the answer's warnings. What the source cannot know is not shown as zero."""
    if not answer.input_recorded and form != "csv":
        rows = [row | {"engaged_minutes": "unknown", "idle_minutes": "unknown"} for row in rows]
    print_table(rows, columns, form)
    if rows and "wall_minutes" in columns and form != "csv":
        print("\nminutes counts each monitor and device; wall_minutes counts each moment once.")
    for warning in answer.warnings:
        if form == "csv":
            tell(warning)
        else:
            print(f"\nWarning: {warning}")
