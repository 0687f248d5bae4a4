"""report."""

import webbrowser
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ....store.location import key_id_for_new
from ...app.bootstrap import load
from ...report.content import check_period, content_of
from ...report.output import checked_target, default_target, write_file
from ...report.page import page_of
from ..options import add_period, open_reader, options_of, selection_of, tell


def add_report(parser: ArgumentParser) -> None:
    parser.add_argument("day", nargs="?", metavar="DAY", help="YYYY-MM-DD, today or yesterday (default today)")
    add_period(parser, day=False, days=1)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="the HTML file to write (default: one in the data folder)"
    )
    parser.add_argument("--open", action="store_true", help="show the page in your browser")
    parser.add_argument(
        "--no-titles",
        action="store_true",
        help="fit to share: no title, subject, found project, site, label or machine name",
    )


def run_report(args: Namespace) -> None:
    # A bad range or file should not have to wait for a long catch-up.
    config, titles = load(options_of(args)), not args.no_titles
    if asked := selection_of(args).named_period(config.settings.calendar):
        check_period(asked, config.settings.calendar)
    target = checked_target(args.output or default_target(titles=titles), config, (".html", ".htm"))
    with open_reader(args) as reader:
        period = selection_of(args).period(reader)
        content = content_of(reader, period, titles=titles)
    if not content["totals"]["frames"]:
        tell("no activity was captured in this period; `dayfold status` shows the days that the store holds")
    write_file(target, [page_of(content)])
    print(target, flush=True)
    if titles and key_id_for_new(target.parent):
        tell("unlike the store, the report is not encrypted; delete it when you have read it")
    if args.open and not webbrowser.open(target.as_uri()):
        tell("no browser could be started; open the file yourself, or set BROWSER")
