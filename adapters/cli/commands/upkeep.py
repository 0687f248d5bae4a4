"""status and backup."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...queries.status import status
from ..options import add_format, open_reader, print_data


def add_status(parser: ArgumentParser) -> None:
    add_format(parser, ["yaml", "json"])


def run_status(args: Namespace) -> None:
    with open_reader(args) as reader:
        print_data(status(reader), args.format)


def add_backup(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a new file; open it later with --store")


def run_backup(args: Namespace) -> None:
    from ....store.backup import back_up

    with open_reader(args) as reader:
        back_up(reader.config.store, args.file.expanduser())
    print(f"Copied the store to {args.file}. A later `forget` does not reach this copy.")
