"""infer."""

from argparse import ArgumentParser, Namespace

from ....events.errors import DayfoldError
from ...app import inferences
from ...queries.inferences import listing
from ..options import add_format, add_period, open_reader, print_data, selection_of, tell


def add_infer(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=["add", "list", "remove"])
    parser.add_argument("id", nargs="?", help="for remove: the label's id")
    parser.add_argument(
        "--project",
        help="for add: give the time from --from to --to, or the whole --day, to this project, or to `none`",
    )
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


def _check_correction(args: Namespace) -> None:
    if args.action != "add" or args.namespace or args.label or args.confidence or args.evidence:
        raise DayfoldError("--project goes with `infer add` and a time, and with no other part of a label")
    if not (args.day or args.week or args.month or (args.start and args.end)):
        raise DayfoldError("say which time goes to the project: --from and --to, or a whole --day")


def run_infer(args: Namespace) -> None:
    if (args.action == "remove") != bool(args.id):
        raise DayfoldError("`infer remove` takes one id from `infer list`; `infer add` takes its text as --label")
    if args.project is not None:
        _check_correction(args)
    elif args.action == "add" and args.start and not args.evidence:
        raise DayfoldError(
            "a label needs evidence: add --evidence, or give this time to a project with --project alone"
        )
    with open_reader(args) as reader:
        period = selection_of(args).period(reader)
        if args.action == "remove":
            inferences.remove(reader, args.id)
            tell(f"removed {args.id}")
        elif args.action == "list":
            print_data(listing(reader, period, args.namespace), args.format)
        elif args.project is not None:
            print_data(inferences.assign(reader, args.project, period), args.format)
        else:
            evidence = [name for each in args.evidence for name in each.replace(",", " ").split()]
            within = period if selection_of(args).names_time else None
            added = inferences.add(reader, args.namespace or "", args.label, args.confidence, evidence, within)
            print_data(added, args.format)
