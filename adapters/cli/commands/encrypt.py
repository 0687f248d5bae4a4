"""encrypt and decrypt."""

from argparse import ArgumentParser, Namespace
from functools import partial

from ...app import encryption
from ..options import options_of

# The recovery key must be out before any file needs it.
_say = partial(print, flush=True)


def add_encrypt(parser: ArgumentParser) -> None:
    text = "put the key from DAYFOLD_KEY into the keyring, as on a new computer"
    parser.add_argument("--save-key", action="store_true", help=text)


def run_encrypt(args: Namespace) -> None:
    encryption.encrypt(options_of(args), _say, save_key=args.save_key)


def add_decrypt(parser: ArgumentParser) -> None:
    parser.epilog = "With --store, only that store is decrypted, and its capture if no other encrypted store reads it."


def run_decrypt(args: Namespace) -> None:
    encryption.decrypt(options_of(args), _say)
