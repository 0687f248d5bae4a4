"""report and ui."""

import webbrowser
from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from ....store.location import key_id_for_new
from ...app.bootstrap import load
from ...report.anonymous import kept_projects, without_titles
from ...report.content import content_of, days_of, page_days
from ...report.extras import extras_of
from ...report.output import checked_target, default_target, write_file
from ...report.page import Report, page_of
from ..options import add_filters, add_period, open_reader, options_of, selection_of, tell

DEFAULT_PORT = 8764


def add_report(parser: ArgumentParser) -> None:
    parser.add_argument("day", nargs="?", metavar="DAY", help="YYYY-MM-DD, today or yesterday (default today)")
    add_period(parser, day=False, days=1)
    add_filters(parser, ["project", "device"])
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="the HTML file to write (default: one in the data folder)"
    )
    parser.add_argument("--open", action="store_true", help="show the page in your browser")
    parser.add_argument(
        "--no-titles",
        action="store_true",
        help="fit to share: it names only well-known apps, and the projects of your config file",
    )


def run_report(args: Namespace) -> None:
    # A bad range or file should not have to wait for a long catch-up.
    config, titles, selection = load(options_of(args)), not args.no_titles, selection_of(args)
    if asked := selection.named_period(config.settings.calendar):
        days_of(asked, config.settings.calendar)
    target = checked_target(args.output or default_target(titles=titles), config, (".html", ".htm"))
    with open_reader(args) as reader:
        period, only = selection.period(reader), selection.filter
        if titles:
            content = content_of(reader, period, page_days(reader, period, only), only)
            report = Report(content, extras_of(reader, period, only), [])
        else:
            report = Report(
                *without_titles(reader, period, only), ["Titles are left out, and most names are numbered."]
            )
            report.notices += ["Only some projects or devices are shown."] * bool(only)
            if kept := sorted(kept_projects(reader).intersection(report.content.projects)):
                report.notices.append(f"These projects keep their names from the config file: {', '.join(kept)}.")
                tell(report.notices[-1])
    if not report.content.titles:
        tell("no activity was captured in this period; `dayfold status` shows the days that the store holds")
    write_file(target, page_of(report)[:1])
    print(target, flush=True)
    if titles and key_id_for_new(target.parent):
        tell("unlike the store, the report is not encrypted; delete it when you have read it")
    if args.open and not webbrowser.open(target.as_uri()):
        tell("no browser could be started; open the file yourself, or set BROWSER")


def add_ui(parser: ArgumentParser) -> None:
    parser.add_argument("--no-open", action="store_true", help="only print the page's address")
    parser.add_argument("--port", type=int, default=DEFAULT_PORT, help=f"0 takes a free one (default {DEFAULT_PORT})")


def run_ui(args: Namespace) -> None:
    from ...app.live import LiveSession
    from ...ui.server import PageServer

    with closing(LiveSession(options := options_of(args))) as live:
        server = PageServer(live, options, args.port)
        live.start()
        print(server.address, flush=True)
        tell("whoever has this address on this machine can read your history; Ctrl+C stops the page")
        if not args.no_open:
            server.open_browser(lambda: tell("no browser could be started; open the address yourself, or set BROWSER"))
        server.run()
