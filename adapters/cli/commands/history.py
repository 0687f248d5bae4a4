"""patterns, search and summary."""

from argparse import ArgumentParser, Namespace

from ....projections.ledger.document import Json
from ....projections.ledger.summary import GROUPINGS
from ....projections.render.data import plain
from ....projections.subjects import app_name
from ...queries import patterns, search, summary
from ..options import (
    add_filters,
    add_format,
    add_period,
    open_reader,
    print_data,
    print_minutes,
    print_table,
    selection_of,
    tell,
)
from .activity import add_document_options, wants_text


def add_patterns(parser: ArgumentParser) -> None:
    add_period(parser, days=7)
    add_format(parser, ["text", "json", "yaml", "md"], aliases=["context"])
    add_document_options(parser)


def run_patterns(args: Namespace) -> None:
    with open_reader(args) as reader:
        period = selection_of(args).period(reader)
        answer = patterns.patterns(reader, period, include_text=wants_text(args, reader), layout=args.layout)
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
    elif answer:
        print_table(answer, ["kind", "count", "label"], args.format)
        if omitted := [f"{each['omitted_after']} {each['kind']}" for each in answer if "omitted_after" in each]:
            print(f"\nLess frequent, not shown: {', '.join(omitted)}")
    else:
        tell("nothing repeats in this window; try more --days")


def add_search(parser: ArgumentParser) -> None:
    parser.add_argument("words", nargs="+", help='words or "phrases"; a hit holds them all')
    add_period(parser)
    add_format(parser, ["text", "json", "yaml", "md", "csv"])
    parser.add_argument("--limit", type=int, default=search.DEFAULT_HITS, help="hits to show (default 20)")
    parser.add_argument("--offset", type=int, default=0, help="skip this many hits")


def run_search(args: Namespace) -> None:
    with open_reader(args) as reader:
        period = selection_of(args).period(reader)
        answer = search.search(reader, " ".join(args.words), period, limit=args.limit, offset=args.offset)
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
        return
    rows = [plain(hit) | {"evidence": hit.evidence["frame_ids"]} for hit in answer.hits]
    if args.format == "csv":
        columns = ["day", "first", "minutes", "app", "site", "uid", "evidence", "title", "entity"]
        print_minutes(answer, rows, [*columns, "subject", "project", "url", "wall_minutes"], args.format)
    elif rows:
        time = _time_text(answer.wall_minutes, answer.total_minutes, "in all")
        print(f"{answer.total_hits} hit(s) on {answer.total_days} day(s), {time}\n")
        for row in rows:
            row["where"] = _where(row)
            row.setdefault("subject", row.get("title") or row.get("entity"))
        counts = _counts(answer.wall_minutes, answer.total_minutes)
        print_minutes(answer, rows, ["day", "first", *counts, "where", "subject", "uid", "url"], args.format)
    if not answer.total_hits:
        tell(f"nothing matches from {answer.start} to {answer.end}")
    if answer.omitted:
        tell(f"{answer.omitted.hits} more hits; go on with --offset {answer.next_offset}")


def _where(row: Json) -> str:
    return row.get("site") or row.get("site_name") or app_name(row.get("app", ""))


def _counts(wall: float, each: float) -> list[str]:
    """The columns of minutes. With one monitor they are equal, and one is enough."""
    return ["minutes"] if wall == each else ["minutes", "wall_minutes"]


def _time_text(wall: float, each: float, what: str) -> str:
    return f"{wall} min {what}" + f" ({each} with each monitor counted)" * (wall != each)


def add_summary(parser: ArgumentParser) -> None:
    add_period(parser, days=7)
    parser.add_argument("--by", choices=GROUPINGS, default="app", help="what to add up by (default app)")
    parser.add_argument("--limit", type=int, help="show only this many rows, those with the most time")
    add_filters(parser)
    add_format(parser, ["text", "json", "yaml", "md", "csv"])


def run_summary(args: Namespace) -> None:
    with open_reader(args) as reader:
        selection = selection_of(args)
        answer = summary.summary(reader, selection.period(reader), args.by, only=selection.filter, limit=args.limit)
        if args.by == "project" and reader.assignments.answers:
            tell("these projects are the measured ones; `dayfold timesheet` has what you assigned too")
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
        return
    rows, counts = list(map(plain, answer.rows)), _counts(answer.wall_minutes, answer.total_minutes)
    if args.format == "csv":
        # A CSV's columns keep their places.
        columns = [args.by, "minutes", "engaged_minutes", "share_pct", "days", "idle_minutes"]
        if args.by == "hour":
            columns = [args.by, "minutes", "share_pct", "days"]
        columns += ["kind", "project", "app", "site", "site_name", "url"] * (args.by == "subject") + ["wall_minutes"]
    else:
        time = _time_text(answer.wall_minutes, answer.total_minutes, "match" if answer.filter else "on screen")
        print(f"{answer.start} to {answer.end}: {time} on {answer.active_days} day(s)\n")
        columns = [args.by, *counts, "engaged_minutes", "share_pct", "days", "idle_minutes"]
        if args.by == "subject":
            rows = [row | {"where": _where(row)} for row in rows]
            columns = [*counts, "idle_minutes", "share_pct", "days", "kind", "where", "project", "subject"]
    print_minutes(answer, rows, columns, args.format)
    if answer.omitted:
        tell(f"{answer.omitted.rows} more rows hold {answer.omitted.minutes} min; raise --limit to see them")
    if args.device and not rows:
        tell("nothing matches; `dayfold summary --by device` names the devices")
