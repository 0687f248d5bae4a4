"""patterns, search and summary."""

from argparse import ArgumentParser, Namespace

from ....projections.ledger.totals import GROUPINGS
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
    rows = [hit | {"evidence": hit["evidence"]["frame_ids"]} for hit in answer["hits"]]
    if args.format == "csv":
        columns = ["day", "first", "minutes", "app", "site", "uid", "evidence", "title", "entity"]
        print_minutes(answer, rows, [*columns, "subject", "project", "url"], args.format)
    elif rows:
        print("{total_hits} hit(s) on {total_days} day(s), {total_minutes} min in all\n".format_map(answer))
        for row in rows:
            row["where"] = row.get("site") or row.get("site_name") or app_name(row["app"])
            row.setdefault("subject", row.get("title") or row.get("entity"))
        print_minutes(answer, rows, ["day", "first", "minutes", "where", "subject", "uid", "url"], args.format)
    if not answer["total_hits"]:
        tell(f"nothing matches from {answer['from']} to {answer['to']}")
    if "next_offset" in answer:
        tell(f"{answer['omitted']['hits']} more hits; go on with --offset {answer['next_offset']}")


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
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
        return
    rows, columns = answer["rows"], [args.by, "minutes", "engaged_minutes", "share_pct", "days", "idle_minutes"]
    if args.by == "hour":
        columns = [args.by, "minutes", "share_pct", "days"]
    if args.format != "csv":
        matched = "match" if "filter" in answer else "on screen"
        print("{from} to {to}: {total_minutes} min {} on {active_days} day(s)\n".format(matched, **answer))
    if args.by == "subject" and args.format == "csv":
        columns += ["kind", "project", "app", "site", "site_name", "url"]
    elif args.by == "subject":
        rows = [
            row | {"where": row.get("site") or row.get("site_name") or app_name(row.get("app", ""))} for row in rows
        ]
        columns = ["minutes", "idle_minutes", "share_pct", "days", "kind", "where", "project", "subject"]
    print_minutes(answer, rows, columns, args.format)
    if "omitted" in answer:
        tell("{rows} more rows hold {minutes} min; raise --limit to see them".format_map(answer["omitted"]))
