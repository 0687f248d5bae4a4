"""certify and verify."""

from argparse import ArgumentParser, Namespace
from contextlib import closing

from ...app.bootstrap import load
from ...checks.certify import certify
from ...checks.verify import FAULTS, verify
from ...queries.reader import ActivityReader
from ..options import add_format, options_of, print_data


def add_certify(parser: ArgumentParser) -> None:
    add_format(parser, ["text", "json", "yaml"])


def run_certify(args: Namespace) -> int:
    report = certify(load(options_of(args)))
    if args.format != "text":
        print_data(report, args.format)
    else:
        for source in report["sources"]:
            print(f"{source['name']}: {source['days']} days compared")
            for check in source["checks"]:
                print(f"  {check['result']:<9}{check['name']}: {check['detail']}")
        print("PASS" if report["passed"] else "FAIL")
    return 0 if report["passed"] else 1


def add_verify(parser: ArgumentParser) -> None:
    parser.add_argument("target", nargs="?", metavar="DAY|UID", help="one day or one frame (default: every day)")
    add_format(parser, ["text", "json", "yaml"])


def run_verify(args: Namespace) -> int:
    # No catching up first: that would absorb the very changes that are looked for.
    with closing(ActivityReader(load(options_of(args)))) as reader:
        findings = verify(reader, args.target)
    passed = not any(finding["verdict"] in FAULTS for finding in findings)
    if args.format != "text":
        print_data({"passed": passed, "findings": findings}, args.format)
    else:
        for finding in findings:
            print("{source} {subject}  {verdict}: {detail}".format_map(finding))
    return 0 if passed else 1
