"""patterns, search and summary."""

from argparse import ArgumentParser, Namespace

from ....projections.ledger.document import Json
from ....projections.ledger.search import DEFAULT_HITS
from ....projections.ledger.summary import GROUPINGS, Summary
from ....projections.render.data import plain
from ....projections.subjects import app_name
from ...queries import patterns, summary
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

_UNKNOWN = "nothing was recorded, so the time is unknown"
_BROKEN_UP = ["switches", "longest_stay_minutes", "longest_stretch_minutes"]
_HABITS = {"day": ["first", "last", *_BROKEN_UP]}
_HABITS["week"] = _HABITS["weekday"] = ["minutes_per_day", "usual_first", "usual_last", *_BROKEN_UP]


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
    parser.add_argument(
        "--or", dest="also", action="append", default=[], metavar="WORDS", help="another wording to try too"
    )
    parser.add_argument("--order", choices=["newest", "best"], default="newest", help="of the hits (default newest)")
    add_period(parser)
    add_filters(parser, ["app", "site", "kind", "project", "device"])
    add_format(parser, ["text", "json", "yaml", "md", "csv"])
    parser.add_argument("--limit", type=int, default=DEFAULT_HITS, help="hits to show (default 20)")
    parser.add_argument("--offset", type=int, default=0, help="skip this many hits")


def run_search(args: Namespace) -> None:
    from ...queries import search

    with open_reader(args) as reader:
        period = selection_of(args).period(reader)
        answer = search.search(
            reader,
            " ".join(args.words),
            period,
            also=args.also,
            within=selection_of(args).filter,
            order=args.order,
            limit=args.limit,
            offset=args.offset,
        )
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
            row |= {"where": _where(row), **_unknown(row)}
            row.setdefault("subject", row.get("title") or row.get("entity"))
        counts = _counts(answer.wall_minutes, answer.total_minutes)
        print_minutes(answer, rows, ["day", "first", *counts, "where", "subject", "uid", "url"], args.format)
    if answer.similar and args.format == "csv":
        tell("there are similar subjects too, which the other formats list")
    elif answer.similar:
        print("\nSimilar:\n" if rows else "Nothing has every word as written. Similar:\n")
        rows = [plain(each) | _unknown(plain(each)) | {"last": each.last.replace("T", " ")} for each in answer.similar]
        columns = ["minutes", "days", "last", "where", "subject", *["missing"] * any(e.missing for e in answer.similar)]
        print_table(rows, [*columns, *["url"] * any(each.url for each in answer.similar)], args.format)
        if rest := answer.omitted_similar:
            tell(f"{rest.subjects:,} more similar subjects hold {rest.minutes} min; add a word, or narrow the period")
    elif not answer.total_hits:
        when = f"from {answer.start} to {answer.end}" if selection_of(args).names_time else "in all history"
        tell(f"nothing matches {when}. {answer.advice}".strip())
    if answer.omitted:
        tell(f"{answer.omitted.hits} more hits; go on with --offset {answer.next_offset}")


def _unknown(row: Json) -> Json:
    return dict.fromkeys(("minutes", "wall_minutes"), "unknown") if row["minutes"] is None else {}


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
    parser.add_argument("--compare", action="store_true", help="give each row its minutes in the period before")
    add_filters(parser)
    add_format(parser, ["text", "json", "yaml", "md", "csv"])


def _summary_head(answer: Summary) -> str:
    what = "match" if answer.filter else "on screen"
    time = f"{_time_text(answer.wall_minutes, answer.total_minutes, what)} on {answer.active_days} day(s)"
    lines = [f"{answer.start} to {answer.end}: {time if answer.recorded_days else _UNKNOWN}"]
    if before := answer.previous:
        time = _time_text(before.wall_minutes or 0.0, before.total_minutes or 0.0, what)
        time += f"; {before.recorded_days} day(s) were recorded then, and {answer.recorded_days} now"
        lines.append(f"{before.start} to {before.end}: {time if before.recorded_days else _UNKNOWN}")
    return "\n".join(lines + [f"Usually from {answer.usual_first} to {answer.usual_last}."] * bool(answer.usual_first))


def run_summary(args: Namespace) -> None:
    with open_reader(args) as reader:
        selection = selection_of(args)
        answer = summary.summary(
            reader, selection.period(reader), args.by, only=selection.filter, limit=args.limit, compare=args.compare
        )
        if args.by == "project" and reader.assignments.answers:
            tell("these projects are the measured ones; `dayfold timesheet` has what you assigned too")
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
        return
    habits, changes = _HABITS.get(args.by, []), ["previous_minutes", "change"] * args.compare
    rows, counts = list(map(plain, answer.rows)), _counts(answer.wall_minutes, answer.total_minutes)
    if args.format == "csv":
        # A CSV's columns keep their places.
        columns = [args.by, "minutes", "engaged_minutes", "share_pct", "days", "idle_minutes"]
        if args.by == "hour":
            columns = [args.by, "minutes", "share_pct", "days"]
        columns += ["kind", "project", "app", "site", "site_name", "url"] * (args.by == "subject") + ["wall_minutes"]
        columns += habits + changes
    else:
        print(_summary_head(answer) + "\n")
        columns = [args.by, *counts, *changes, "engaged_minutes", "share_pct", "days", "idle_minutes"]
        if habits:
            rows = [row | {name: row[name][:5] for name in ("first", "last") if name in row} for row in rows]
            rows = [row | {name.removesuffix("_minutes"): row.get(name) for name in habits} for row in rows]
            columns = [args.by, *counts, *changes, "idle_minutes", *(name.removesuffix("_minutes") for name in habits)]
        if args.by == "subject":
            rows = [row | {"where": _where(row)} for row in rows]
            columns = [*counts, *changes, "idle_minutes", "share_pct", "days", "kind", "where", "project", "subject"]
    print_minutes(answer, rows, columns, args.format)
    if answer.omitted:
        tell(f"{answer.omitted.rows} more rows hold {answer.omitted.minutes} min; raise --limit to see them")
    if args.device and not rows:
        tell("nothing matches; `dayfold summary --by device` names the devices")
