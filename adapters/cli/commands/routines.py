"""routines."""

from argparse import ArgumentParser, Namespace

from ...queries import routines
from ..options import add_format, add_period, open_reader, print_data, print_table, selection_of, tell


def add_routines(parser: ArgumentParser) -> None:
    add_period(parser, lengths=("hours", "days"))
    add_format(parser, ["text", "json", "yaml", "md"])
    parser.add_argument("--limit", type=int, default=routines.DEFAULT_ROUTINES, help="routines to show (default 20)")
    parser.add_argument(
        "--runs",
        type=int,
        default=routines.DEFAULT_RUNS,
        metavar="N",
        help="runs to list as evidence in JSON and YAML (default 5)",
    )
    parser.add_argument("--match", metavar="WORDS", help="only the routines that fit this request, best first")


def run_routines(args: Namespace) -> None:
    with open_reader(args) as reader:
        answer = routines.routines(
            reader, selection_of(args).period(reader), args.limit, runs=args.runs, match=args.match
        )
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
        return
    rows = [
        each | {"runs": each["occurrences"], "steps": len(each["steps"]), "minutes": each["total_minutes"]}
        for each in answer["routines"] or answer.get("likeliest", ())
    ]
    if "likeliest" in answer:
        tell("no routine fits that request well; these are the likeliest")
    if not rows:
        cause = "no task was done three times" if args.match is None else "no routine fits that request"
        span, unseen = f"from {answer['from']} to {answer['to']}", " ".join(answer.get("blind_spots", ()))
        tell(f"no routine was found {span}. {unseen}" if unseen else f"{cause} {span}")
        return
    print_table(rows, ["id", "runs", "days", "steps", "minutes", "name"], args.format)
    if "omitted" in answer:
        tell(f"{answer['omitted']['routines']} more routines; raise --limit to see them")
    tell(f"see a routine's steps with `dayfold plan {rows[0]['id']} -f script`")
