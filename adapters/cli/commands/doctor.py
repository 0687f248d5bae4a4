"""doctor."""

from argparse import ArgumentParser, Namespace

import msgspec

from ....events.text import clean
from ...checks.doctor import PROBLEM, examine
from ..options import add_format, options_of, print_data

_LONGEST_LINE = 2000


def add_doctor(parser: ArgumentParser) -> None:
    add_format(parser, ["text", "json"])


def run_doctor(args: Namespace) -> int:
    findings = examine(options_of(args))
    problems = sum(each.status == PROBLEM for each in findings)
    if args.format == "json":
        print_data({"passed": not problems, "findings": msgspec.to_builtins(findings)}, args.format)
        return int(problems > 0)
    several = len({each.source for each in findings if each.source}) > 1
    for each in findings:
        subject = f"{each.check} ({each.source})" if several and each.source else each.check
        print(f"{each.status:<8}{subject}: {clean(each.detail, _LONGEST_LINE)}")
        if each.cure:
            print(f"{'':<8}cure: {clean(each.cure, _LONGEST_LINE)}")
    print(f"{problems} problem{'s' * (problems > 1)} found." if problems else "No problem found.")
    return int(problems > 0)
