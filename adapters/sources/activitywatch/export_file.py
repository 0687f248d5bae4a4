"""One export: the server's JSON, a script's dump of its API, or the web UI's CSV."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

from ....events.errors import DayfoldError, SourceError
from ...system.text_files import decode_text
from . import export_csv, export_events
from .hosts import UNKNOWN, host_of, sole_local_host
from .rows import (
    AFK,
    EDITOR,
    INPUTS,
    OTHER,
    TMUX,
    WEB,
    WINDOW,
    Bucket,
    Parsed,
    as_object,
    decode_json,
    is_phones,
    role_of,
)

MAX_EXPORT_BYTES = 512 * 2**20
_CURE = "export again from ActivityWatch (Raw Data, Export all buckets as JSON)"
_CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)]


class NotAnExport(SourceError):
    """The file holds something else, rather than a damaged export."""


def _as_table(raw: bytes) -> str | None:
    if not export_csv.is_table(raw[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").decode("latin-1")):
        return None
    try:
        return decode_text(raw, "")
    except DayfoldError:
        # A spreadsheet's plain "CSV" is in the code page of the system that saved it.
        from charset_normalizer import from_bytes

        foreign = b"\n".join(sorted({line for line in re.findall(rb"[^,;\t\r\n]+", raw) if not line.isascii()}))
        # A few accents cannot tell one Latin code page from another, but a word with no ASCII is another script.
        telling = len(foreign) > 200 or re.search(rb"[\x80-\xff]{4}|(?:[\x80-\xff].){3}", foreign)
        best = from_bytes(foreign[:200_000], cp_isolation=_CODE_PAGES).best() if telling else None
        return raw.decode(best.encoding if best else "cp1252", "replace")


def _document(path: Path) -> Any:
    try:
        if path.stat().st_size > MAX_EXPORT_BYTES:
            raise SourceError(
                f"the export {path} is over the limit of {MAX_EXPORT_BYTES >> 20} MiB; point --db at the server's "
                "database instead"
            )
        raw = path.read_bytes()
    except OSError as error:
        raise SourceError(f"cannot read the export {path} ({error.strerror}); check --db") from error
    if (table := _as_table(raw)) is not None:
        events = export_csv.read_events(table, str(path))
        if events and _role_from_data(events) == OTHER:
            raise NotAnExport(f"{path} has none of the columns app, status, url, file and presses; {_CURE}")
        return {"buckets": {export_csv.bucket_name(path.stem): events} if events else {}}
    if path.suffix.lower() in (".csv", ".tsv"):
        raise NotAnExport(f"{path} has no columns named timestamp and duration; {_CURE}")
    meant = path.name.startswith("aw-") or b'"buckets"' in raw[:200].replace(b"\0", b"")
    refusal = SourceError if meant else NotAnExport
    try:
        return export_events.outline(raw) or decode_json(decode_text(raw, f"the export {path}"))
    except DayfoldError as error:
        raise refusal(str(error)) from error
    except json.JSONDecodeError as error:
        where = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
        raise refusal(f"{path} is not valid JSON, or was cut short ({where}); {_CURE}") from error
    except (ValueError, RecursionError) as error:
        raise refusal(f"{path} holds JSON that is too deep or too long to read; {_CURE}") from error


def _as_list(value: object) -> list[Any] | None:
    return cast("list[Any]", value) if isinstance(value, list) else None


def _are_events(items: list[Any]) -> bool:
    return any({"timestamp", "data"} <= (as_object(item) or {}).keys() for item in items[:20])


def _find_buckets(node: object, name: str = "", depth: int = 0) -> Iterator[tuple[str, dict[str, Any], list[Any]]]:
    """Each bucket's name, fields and events, however a script has wrapped them."""
    fields, items = as_object(node), _as_list(node)
    if depth > 4:
        return
    if fields is not None:
        events = _as_list(fields.get("events"))
        if events is not None and ("type" in fields or _are_events(events)):
            yield str(fields.get("id") or name), fields, events
        else:
            for key, child in fields.items():
                yield from _find_buckets(child, key, depth + 1)
    elif items and _are_events(items):
        yield name, {}, items
    else:
        for child in items or ():
            yield from _find_buckets(child, name, depth + 1)


def _role_from_data(events: list[Any]) -> str:
    samples = [as_object((as_object(event) or {}).get("data")) or {} for event in events[:50]]
    if any("app" in data for data in samples):
        return WINDOW
    if any(data.get("status") in ("afk", "not-afk") for data in samples):
        return AFK
    for role, key in ((WEB, "url"), (EDITOR, "file"), (INPUTS, "presses"), (TMUX, "pane_current_path")):
        if any(key in data for data in samples):
            return role
    return OTHER


def _bucket(name: str, fields: dict[str, Any], events: list[Any]) -> Bucket:
    role = role_of(fields["type"]) if fields.get("type") else _role_from_data(events)
    sample = (as_object(export_events.decoded(events[0])) or {}).get("data") if events else None
    return Bucket(name, role, str(fields.get("hostname") or ""), is_phones(name, role, sample))


def read_export(path: Path, *, only_sample: bool = False) -> dict[Bucket, list[Parsed]]:
    """The buckets that hold events. A sample is enough to tell whether the file can be read."""
    document = _document(path)
    found = [(_bucket(name, fields, events), events) for name, fields, events in _find_buckets(document)]
    if not found and (as_object(document) or {}).get("buckets") not in ({}, []):
        raise NotAnExport(f"{path} holds no ActivityWatch buckets; {_CURE}")
    # Settled for each file, since two machines' exports can give their web buckets the same name.
    local = sole_local_host(bucket for bucket, events in found if events)
    buckets: dict[Bucket, list[Parsed]] = {}
    for bucket, events in found:
        if bucket.role == WEB and local and not bucket.is_phone and host_of(bucket) == UNKNOWN:
            bucket = bucket._replace(hostname=local)
        # Lists without a name differ only in their role.
        bucket = bucket._replace(name=bucket.name or bucket.role + "-phone" * bucket.is_phone)
        events = events[:: 1 + len(events) // 1000] if only_sample else events
        rows = (
            ["other_bucket"] * len(events) if bucket.role == OTHER else export_events.parse_events(bucket.key, events)
        )
        if rows:
            if bucket.role != OTHER and all(isinstance(row, str) for row in rows):
                raise SourceError(f"no event of a {bucket.role} bucket in {path} can be read ({rows[0]}); {_CURE}")
            buckets.setdefault(bucket, []).extend(rows)
    return buckets
