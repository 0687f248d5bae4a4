"""patterns, search and summary."""

from argparse import ArgumentParser, Namespace

from ....projections.totals import GROUPINGS
from ...queries import patterns, search, summary
from ..options import add_format, add_period, open_reader, print_data, print_table, selection_of, tell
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
    if rows or args.format == "csv":
        print_table(
            rows,
            ["day", "first", "minutes", "app", "site", "uid", "evidence", "title", "entity"],
            args.format,
        )
    if not rows:
        tell(f"nothing matches from {answer['from']} to {answer['to']}")
    if "next_offset" in answer:
        tell(f"at least {answer['omitted']['hits']} more hits; go on with --offset {answer['next_offset']}")


def add_summary(parser: ArgumentParser) -> None:
    add_period(parser, days=7)
    parser.add_argument("--by", choices=GROUPINGS, default="app", help="what to add up by (default app)")
    add_format(parser, ["text", "json", "yaml", "md", "csv"])


def run_summary(args: Namespace) -> None:
    with open_reader(args) as reader:
        answer = summary.summary(reader, selection_of(args).period(reader), args.by)
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
        return
    if args.format != "csv":
        print("{from} to {to}: {active_minutes} active min on {active_days} days\n".format_map(answer))
    print_table(answer["rows"], [args.by, "minutes", "engaged_minutes", "share_pct", "days"], args.format)
