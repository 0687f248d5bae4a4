"""status and backup."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ....events.errors import SourceError
from ...queries.status import status, status_text
from ..options import open_reader, print_data, tell


def add_status(parser: ArgumentParser) -> None:
    text = "output format (default: a few plain lines at a terminal, else yaml)"
    parser.add_argument("-f", "--format", choices=["yaml", "json", "text"], help=text)


def run_status(args: Namespace) -> None:
    form = args.format or ("text" if sys.stdout.isatty() else "yaml")
    try:
        with open_reader(args) as reader:
            if form == "text":
                print(status_text(reader))
            else:
                print_data(status(reader), form)
    except SourceError as error:
        from ..stores import list_stores

        list_stores(error, form)


def add_backup(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a new file; open it later with --store")


def run_backup(args: Namespace) -> None:
    from ....store.backup import back_up

    with open_reader(args) as reader:
        damaged = back_up(reader.config.store, args.file.expanduser())
    print(f"Copied the store to {args.file}. A later `forget` does not reach this copy.")
    if damaged:
        tell(f"{damaged:,} damaged record(s) were copied as they are; `dayfold rebuild` mends the store, or the copy")
