"""Reading the small text files that people write, however their editor saved them."""

import codecs
from pathlib import Path

from ...events.errors import DayfoldError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(raw: bytes, name: str) -> str:
    """UTF-8, or what a byte-order mark declares. A legacy code page is refused, since it cannot be told."""
    encoding = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        return raw.decode(encoding).lstrip("\ufeff").removesuffix("\x1a")
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise DayfoldError(f"{name} is not {encoding.upper()} text (line {line}); save it as UTF-8") from error


def read_text(path: Path, what: str, limit: int) -> str:
    """The file's text with plain line ends. `what` names it in errors; `limit` is in bytes."""
    try:
        with path.expanduser().open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise DayfoldError(f"cannot read the {what} {path} ({error.strerror}); check the path") from error
    if len(raw) > limit:
        raise DayfoldError(f"the {what} {path} is over the limit of {limit:,} bytes; make it smaller")
    return decode_text(raw, f"the {what} {path}").replace("\r\n", "\n").replace("\r", "\n")
