"""infer."""

from argparse import ArgumentParser, Namespace

from ....events.errors import DayfoldError
from ...app import inferences
from ...queries.inferences import listing
from ..options import add_format, add_window, open_memory, print_data, tell, window_from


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
    add_window(parser)
    add_format(parser, ["yaml", "json"])


def run_infer(args: Namespace) -> None:
    if (args.action == "remove") != bool(args.id):
        raise DayfoldError("`infer remove` takes one id from `infer list`; `infer add` takes its text as --label")
    with open_memory(args) as memory:
        window = window_from(args, memory, all_history=True)
        if args.action == "remove":
            inferences.remove(memory, args.id)
            tell(f"removed {args.id}")
        elif args.action == "list":
            print_data(listing(memory, window, args.namespace), args.format)
        else:
            evidence = [name for each in args.evidence for name in each.replace(",", " ").split()]
            within = window if args.day or args.start or args.end else None
            added = inferences.add(memory, args.namespace or "", args.label, args.confidence, evidence, within)
            print_data(added, args.format)
