"""timesheet and export."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from msgspec import Struct

from ....projections.render import timesheet as render
from ....projections.render.data import plain, to_json, to_yaml
from ....projections.render.tables import csv_lines
from ...app.bootstrap import load
from ...queries.caveats import warnings_of
from ...queries.timesheet import timesheet
from ..options import add_filters, add_format, add_period, open_reader, options_of, selection_of, tell

_SUFFIXES = {
    "text": ".txt",
    "md": ".md",
    "json": ".json",
    "yaml": ".yaml",
    "csv": ".csv",
    "ics": ".ics",
    "jsonl": ".jsonl",
}


def _add_output(parser: ArgumentParser, formats: list[str]) -> None:
    add_format(parser, formats)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write to a file that only you can read; its name sets -f"
    )
    parser.set_defaults(format=None, formats=formats)


def _output(args: Namespace) -> tuple[str, Path | None]:
    """The format, and the file to write. A bad file should not have to wait for a long catch-up."""
    if args.output is None:
        return args.format or args.formats[0], None
    from ...report.output import checked_target

    by_suffix = (form for form in args.formats if _SUFFIXES[form] == args.output.suffix.lower())
    form = args.format or next(by_suffix, args.formats[0])
    return form, checked_target(args.output, load(options_of(args)), [_SUFFIXES[form]])


def _write(target: Path | None, parts: Iterable[str]) -> None:
    if target is None:
        if reconfigure := getattr(sys.stdout, "reconfigure", None):
            # iCalendar has its own line ends, which Windows would double.
            reconfigure(newline="")
        sys.stdout.writelines(parts)
        return
    from ...report.output import write_file

    write_file(target, parts)
    tell(f"wrote {target}; a later `forget` does not reach this file")


def add_timesheet(parser: ArgumentParser) -> None:
    add_period(parser, days=7, lengths=["hours"])
    add_filters(parser)
    parser.add_argument(
        "--round",
        type=int,
        metavar="MINUTES",
        help="round each row to this many minutes, so that the day's total holds",
    )
    parser.add_argument("--only-projects", action="store_true", help="leave out the time that has no project")
    parser.add_argument("--no-notes", dest="notes", action="store_false", help="name no file, page or conversation")
    _add_output(parser, ["text", "md", "json", "yaml", "csv", "ics"])


def run_timesheet(args: Namespace) -> None:
    form, target = _output(args)
    selection, tables = selection_of(args), form in ("text", "md")
    with open_reader(args) as reader:
        period = selection.period(reader)
        step = 1 if args.round is None and tables else args.round
        shape = {"blocks": form in ("json", "yaml", "ics"), "notes": args.notes, "only_projects": args.only_projects}
        sheet = timesheet(reader, period, selection.filter, round_minutes=step, **shape)
    if tables:
        text = render.timesheet_tables(sheet, markdown=form == "md") + "\n"
    elif form == "ics":
        text = render.timesheet_calendar(sheet)
    else:
        text = {"json": to_json, "yaml": to_yaml, "csv": render.timesheet_csv}[form](sheet) + "\n"
    _write(target, [text])
    if not sheet.days:
        tell(f"nothing {'matches' if selection.filter else 'was captured'} from {sheet.start} to {sheet.end}")
    elif form == "text" and any(each.categories and 2 * each.minutes > sheet.total_minutes for each in sheet.projects):
        tell("most of this time has no project; `dayfold projects review` sorts it out")
    for warning in sheet.warnings if form in ("csv", "ics") else ():
        tell(warning)


def add_export(parser: ArgumentParser) -> None:
    add_period(parser, lengths=["hours", "days"])
    add_filters(parser)
    parser.add_argument(
        "--spans", action="store_true", help="a row for each unbroken stretch of one title, as in SQL's dayfold_spans"
    )
    _add_output(parser, ["csv", "jsonl"])


def run_export(args: Namespace) -> None:
    from ....projections.ledger.export import SpanRow, SubjectRow
    from ...queries.export import export, export_spans

    columns = (SpanRow if args.spans else SubjectRow).__struct_fields__

    def lines(days: Iterable[Sequence[Struct]]) -> Iterator[str]:
        if form == "csv":
            yield ",".join(columns) + "\n"
        for rows in days:
            yield (
                csv_lines(list(map(plain, rows)), columns)
                if form == "csv"
                else "".join(f"{to_json(row, compact=True)}\n" for row in rows)
            )

    form, target = _output(args)
    selection = selection_of(args)
    with open_reader(args) as reader:
        _write(
            target, lines((export_spans if args.spans else export)(reader, selection.period(reader), selection.filter))
        )
        for warning in warnings_of(reader, selection.period(reader), selection.filter):
            tell(warning)
