"""ActivityWatch's buckets and events, in one shape whichever file they came from."""

import json
import math
import re
import zlib
from functools import lru_cache
from typing import Any, NamedTuple, cast

import msgspec

from ....events.phones import CALL_SCREEN
from ....events.time import HOUR, LATEST, SECOND

WINDOW, AFK, WEB, EDITOR, TMUX, INPUTS, OTHER = "window", "afk", "web", "editor", "tmux", "input", "other"
# No watcher's event lasts longer; one that claims to was stretched by a suspend or a clock change.
LONGEST_EVENT = 7 * 24 * HOUR

_USED = ("app", "title", "url", "incognito", "status")
_ALSO_USED = ("audible", "file", "project", "branch", "presses", "clicks", "pane_current_path", "classname")
_AMOUNTS = ("presses", "clicks", "deltaX", "deltaY", "scrollX", "scrollY")
_MAX_COUNT = 2**31
_ROLES = {
    **dict.fromkeys(("currentwindow", "window"), WINDOW),
    **dict.fromkeys(("afkstatus", "afk"), AFK),
    **dict.fromkeys(("web.tab.current", "currentwebtab", "web"), WEB),
    "app.editor.activity": EDITOR,
    "tmux.sessions": TMUX,
    "os.hid.input": INPUTS,
}


class Bucket(NamedTuple):
    name: str
    role: str
    hostname: str
    # A phone logs only while it is in use, so it has no afk bucket and needs none.
    is_phone: bool = False

    @property
    def key(self) -> int:
        return checksum(self.name, self.hostname)


class Data(msgspec.Struct, frozen=True, order=True, gc=False, cache_hash=True):
    """The fields of an event's `data` that are used. No other is kept."""

    app: str
    title: str
    url: str
    incognito: bool
    present: bool
    # Of every field: ActivityWatch merges neighbours only when all agree.
    crc: int
    audible: bool
    file: str
    project: str
    branch: str
    keys: int
    clicks: int
    # The input watcher counted nothing, not even a move of the mouse.
    still: bool


class Row(msgspec.Struct, frozen=True, order=True, gc=False, cache_hash=True):
    bucket: int
    id: int
    start: int
    end: int
    data: Data


# A row, or the reason why it is none.
Parsed = Row | str


def checksum(*parts: object) -> int:
    return zlib.crc32("\0".join(map(str, parts)).encode("utf-8", "replace"))


def role_of(bucket_type: object) -> str:
    return _ROLES.get(str(bucket_type).strip().lower(), OTHER)


def is_phones(name: str, role: str, data: object) -> bool:
    """By a bucket's name, or by the `data` of one of its events: Android names each app's package."""
    if re.match(r"aw-(watcher-(android|ios)|import-screentime)", name):
        return True
    try:
        fields = as_object(decode_json(data) if isinstance(data, str) else data) or {}
    except (ValueError, RecursionError):
        return False
    return role == WINDOW and "package" in fields


def decode_json(text: str) -> Any:
    try:
        return msgspec.json.decode(text)
    except (msgspec.DecodeError, UnicodeEncodeError):
        # Python's server writes lone surrogates and NaN, which only its own parser takes.
        return json.loads(text, strict=False)


def as_object(value: object) -> dict[str, Any] | None:
    return cast("dict[str, Any]", value) if isinstance(value, dict) else None


def data_of(value: object) -> Data | None:
    """From an event's `data`, as an object or as JSON text."""
    if isinstance(value, str | bytes):
        return _data_from_text(value)
    if (fields := as_object(value)) is None:
        return None
    # The Mac's watcher leaves both empty for an incognito window. Others call what they cannot name "unknown".
    if fields.get("app") == "" and fields.get("title") == "":
        fields = fields | {"incognito": True}
    rest = str([(name, fields[name]) for name in sorted(fields) if name not in _USED])
    still = "presses" in fields and not any(_text(fields.get(name)).strip("-0. ") for name in _AMOUNTS)
    return _data(still, rest, *[_text(fields.get(name)) for name in (*_USED, *_ALSO_USED)])


def _text(value: object) -> str:
    return value if isinstance(value, str) else str(value) if isinstance(value, int | float) else ""


def _is_true(text: str) -> bool:
    return text.strip().lower() in ("true", "1")


def _count(text: str) -> int:
    whole = text.strip().partition(".")[0]
    return min(int(whole), _MAX_COUNT) if whole.isdecimal() and len(whole) < 19 else 0


@lru_cache(8192)
def _data(still: bool, rest: str, app: str, title: str, url: str, incognito: str, status: str, *more: str) -> Data:
    audible, file, project, branch, keys, clicks, pane, activity = more
    # On a phone, only the class of the activity tells a call from the rest of its app.
    if activity and CALL_SCREEN.fullmatch(screen := activity.rpartition(".")[2]):
        title = f"{title} - {screen}" if title not in ("", app) else screen
    fields = (app, title, url, _is_true(incognito), status.strip().lower() == "not-afk")
    counts = (_count(keys), _count(clicks), still)
    return Data(*fields, checksum(*fields, rest), _is_true(audible), file, project or pane, branch, *counts)


@lru_cache(8192)
def _data_from_text(text: str | bytes) -> Data | None:
    try:
        return data_of(as_object(decode_json(text if isinstance(text, str) else text.decode("utf-8", "replace"))))
    except (ValueError, RecursionError):
        return None


def length_of(seconds: Any) -> int | None:
    """A duration in microseconds."""
    try:
        length = math.nan if isinstance(seconds, bool) else float(seconds) * SECOND
    except (TypeError, ValueError, OverflowError):
        return None
    return round(length) if math.isfinite(length) else None


def parse_row(bucket: int, row_id: object, start: int | None, length: int | None, data: Data | None) -> Parsed:
    """An event without an id is named by its start, in milliseconds since the epoch."""
    if start is None:
        return "bad_timestamp"
    if length is None or length < 0:
        return "bad_duration"
    if data is None:
        return "bad_data"
    named = row_id if type(row_id) is int and 0 <= row_id < 2**63 else start // 1000
    end = start + (length if length < LONGEST_EVENT else LONGEST_EVENT)
    return Row(bucket, named, start, end if end < LATEST else LATEST, data)
