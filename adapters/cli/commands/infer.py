"""infer."""

from argparse import ArgumentParser, Namespace

from ....events.errors import DayfoldError
from ...app import inferences
from ...queries.inferences import listing
from ..options import add_format, add_period, open_reader, print_data, selection_of, tell


def add_infer(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=["add", "list", "remove"])
    parser.add_argument("id", nargs="?", help="for remove: the label's id")
    parser.add_argument("--namespace", help="who infers it, such as acme.tasks")
    parser.add_argument("--label", default="", help="for add: the interpretation")
    parser.add_argument("--confidence", default="", help="for add: high, medium or speculative")
    parser.add_argument(
        "--evidence",
        action="append",
        default=[],
        metavar="UID",
        help="for add: a frame's uid, or its id with --day",
    )
    add_period(parser)
    add_format(parser, ["yaml", "json"])


def run_infer(args: Namespace) -> None:
    if (args.action == "remove") != bool(args.id):
        raise DayfoldError("`infer remove` takes one id from `infer list`; `infer add` takes its text as --label")
    with open_reader(args) as reader:
        period = selection_of(args).period(reader)
        if args.action == "remove":
            inferences.remove(reader, args.id)
            tell(f"removed {args.id}")
        elif args.action == "list":
            print_data(listing(reader, period, args.namespace), args.format)
        else:
            evidence = [name for each in args.evidence for name in each.replace(",", " ").split()]
            within = period if args.day or args.start or args.end else None
            added = inferences.add(reader, args.namespace or "", args.label, args.confidence, evidence, within)
            print_data(added, args.format)
