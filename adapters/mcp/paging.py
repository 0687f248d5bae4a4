"""Keeping an answer within what a client will show its model."""

from typing import Any, cast

import msgspec

from ...events.errors import DayfoldError
from ...projections.ledger.document import Json

# Gemini CLI cuts the middle out of a result of over 40,000 characters. An answer with its note on paging has 36,000.
MAX_BYTES = 35_700


def _size(value: object) -> int:
    return len(msgspec.json.encode(value))


def page_of(items: list[Json], offset: int, room: int = MAX_BYTES) -> tuple[list[Json], Json | None]:
    """The items from `offset` that fit, at least one, and a note for the reader unless that is all of them."""
    if offset < 0 or (offset and offset >= len(items)):
        raise DayfoldError(f"offset must be from 0 to {max(0, len(items) - 1)}")
    page: list[Json] = []
    for item in items[offset:]:
        if (size := _size(item) + 1) > room:
            page = page or [fitted(item, room)]
            break
        room -= size
        page.append(item)
    if len(page) == len(items):
        return page, None
    note: Json = {"offset": offset, "returned": len(page), "total": len(items)}
    if offset + len(page) < len(items):
        note = {"next_offset": offset + len(page), **note, "more": "call again with offset set to next_offset"}
    return page, note


def paged(answer: Json, key: str, offset: int) -> Json:
    """With one page of the list under `key`. The note on paging comes first, in case a client cuts it off."""
    rest = fitted(answer | {key: None}, MAX_BYTES // 2)
    page, note = page_of(answer[key], offset, MAX_BYTES - _size(rest))
    return ({"page": note} if note else {}) | rest | {key: page}


def continued(answer: Json, key: str, offset: int) -> tuple[Json, int]:
    """For an answer that is a page already, and starts at `offset`: as much as fits, and how many items did not."""
    page, _ = page_of(answer[key], 0, MAX_BYTES - _size(answer | {key: None}))
    cut = len(answer[key]) - len(page)
    first: Json = {"next_offset": offset + len(page)} if cut or "next_offset" in answer else {}
    return first | answer | first | {key: page}, cut


def fitted(answer: Json, room: int = MAX_BYTES) -> Json:
    """With its lists cut, at any depth, as far as is needed."""
    for limit in (400, 200, 100, 50, 25, 10, 5, 2, 1):
        if _size(answer) <= room:
            break
        answer = _clipped(answer, limit)
    return answer


def _clipped(value: Any, limit: int) -> Any:
    """What is cut from a list is counted under `omitted_` and its name."""
    if not isinstance(value, dict):
        return value
    clipped = dict(cast(Json, value))
    for key, item in cast(Json, value).items():
        if not isinstance(item, list):
            clipped[key] = _clipped(item, limit) if isinstance(item, dict) else clipped[key]
            continue
        items = cast("list[Any]", item)
        clipped[key] = [_clipped(each, limit) for each in items[:limit]]
        if len(items) > limit:
            clipped[f"omitted_{key}"] = clipped.get(f"omitted_{key}", 0) + len(items) - limit
    return clipped
