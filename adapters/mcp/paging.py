"""Keeping an answer within what a client's context will take."""

from typing import Any

import msgspec

from ...events.errors import DayfoldError
from ...projections.document import Json

# About 18,000 tokens of dense JSON; clients refuse results past 25,000.
MAX_BYTES = 52_000
_LONGEST_INNER_LIST = 100


def _size(value: object) -> int:
    return len(msgspec.json.encode(value))


def page_of(items: list[Json], offset: int, room: int = MAX_BYTES) -> tuple[list[Json], Json | None]:
    """The items from `offset` that fit, at least one, and a note for the reader unless that is all of them."""
    if offset < 0 or (offset and offset >= len(items)):
        raise DayfoldError(f"offset must be from 0 to {max(0, len(items) - 1)}")
    page: list[Json] = []
    for item in items[offset:]:
        room -= _size(item) + 1
        if room < 0:
            page = page or [clip_lists(item)]
            break
        page.append(item)
    if len(page) == len(items):
        return page, None
    note: Json = {"offset": offset, "returned": len(page), "total": len(items)}
    if offset + len(page) < len(items):
        note |= {"next_offset": offset + len(page), "more": "call again with offset set to next_offset"}
    return page, note


def paged(answer: Json, key: str, offset: int) -> Json:
    room = max(MAX_BYTES - _size(answer | {key: None}), MAX_BYTES // 4)
    page, note = page_of(answer[key], offset, room)
    return answer | {key: page} | ({"page": note} if note else {})


def clip_lists(item: Json, limit: int = _LONGEST_INNER_LIST) -> Json:
    """Cuts each long list, and counts what was cut under `omitted_<its name>`."""
    clipped = dict(item)
    for key, value in item.items():
        if isinstance(value, list):
            items: list[Any] = item[key]
            if len(items) > limit:
                clipped |= {key: items[:limit], f"omitted_{key}": len(items) - limit}
    return clipped
