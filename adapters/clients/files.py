"""Changing another program's settings so that it can be taken back: one entry goes in, and the rest stays as it is."""

import os
import stat
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

import tomlkit
from msgspec import Struct

from ...events.errors import DayfoldError
from . import jsonc

_BOM = "\ufeff"


class Edit(Struct, frozen=True, omit_defaults=True):
    """What was put into a file. It holds none of the file's other text, which may have secrets."""

    path: str
    # The entry is `name` in the table at `keys`; or, with no name, a hook in the list there. With neither, the file.
    keys: tuple[str, ...] = ()
    name: str = ""
    inserted: str = ""
    # The file, and the folders above it, that did not exist.
    made: tuple[str, ...] = ()


def write_atomically(path: Path, text: str) -> None:
    """A link stays a link, and a file keeps its rights."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _is_ours(edit: Edit, key: str | None, value: object) -> bool:
    return key == edit.name if edit.name else "dayfold" in str(value) and "--hook" in str(value)


def _parsed(edit: Edit, text: str) -> Any:
    return tomlkit.parse(text) if edit.path.endswith(".toml") else jsonc.loads(text)


def _holder(edit: Edit, document: Any) -> Any:
    for key in edit.keys:
        document = cast("dict[str, Any]", document).get(key) if isinstance(document, dict) else None
    return document


def _others(edit: Edit, text: str) -> object:
    """All that the file says besides the entry, less the containers that are then empty."""

    def pruned(value: Any, keys: tuple[str, ...] | None) -> Any:
        if keys is None or not isinstance(value, dict | list):
            return value
        pairs: Any = (
            cast("dict[str, Any]", value).items()
            if isinstance(value, dict)
            else [(None, each) for each in cast("list[Any]", value)]
        )
        if not keys:
            return [pair for pair in pairs if not _is_ours(edit, *pair)]
        return [(key, own) for key, each in pairs if (own := pruned(each, keys[1:] if key == keys[0] else None)) != []]

    return pruned(_parsed(edit, text), edit.keys)


def _without(edit: Edit, text: str) -> str:
    """The very bytes that were there before, unless the file's owner has written it anew since."""
    if edit.inserted and text.count(edit.inserted) == 1:
        cut = text.replace(edit.inserted, "")
        with suppress(ValueError):
            # In TOML, keys that were added under our heading would fall to the table above it.
            if not cut.strip() or _others(edit, cut) == _others(edit, text):
                return cut
    if not edit.path.endswith(".toml"):
        return jsonc.removed(text, edit.keys, lambda key, value: _is_ours(edit, key, value))
    document = _parsed(edit, text)
    if isinstance(holder := _holder(edit, document), dict):
        cast("dict[str, Any]", holder).pop(edit.name, None)
    return document.as_string()


def _with(edit: Edit, text: str, value: object) -> str:
    if not edit.path.endswith(".toml"):
        return jsonc.inserted(text if text.strip() else "{}\n", edit.keys, {edit.name: value} if edit.name else [value])
    holder = document = _parsed(edit, text)
    for key in edit.keys:
        holder = holder.setdefault(key, tomlkit.table(is_super_table=True))
        if not hasattr(holder, "setdefault"):
            raise ValueError(f"{key} is not a table")
    holder[edit.name] = value
    tomlkit.parse(changed := document.as_string())
    return changed


def _changed(path: Path, change: Callable[[str], str]) -> tuple[str, str]:
    """The text before and after. A file that cannot be understood, or may not be written, is left alone."""
    try:
        text = path.read_bytes().decode() if path.exists() else ""
        new = _BOM * text.startswith(_BOM) + change(text.removeprefix(_BOM))
        if new != text and path.exists() and not os.access(path, os.W_OK):
            raise PermissionError("it is read-only")
        if new != text:
            write_atomically(path, new)
    except (ValueError, RecursionError, OSError) as error:
        raise DayfoldError(f"{path} cannot be changed ({str(error)[:100]}), and was left alone") from error
    return text, new


def _missing(path: Path) -> tuple[str, ...]:
    return tuple(str(each) for each in (path, *path.parents) if not os.path.lexists(each))


def put(edit: Edit, value: object, earlier: Edit | None) -> Edit | None:
    """Puts the entry in, in place of the `earlier` one. None if the user has one of their own, which stays."""
    path, base, made = Path(edit.path), "", earlier.made if earlier else _missing(Path(edit.path))
    is_theirs = False

    def change(text: str) -> str:
        nonlocal base, is_theirs
        if not (edit.keys or edit.name):
            is_theirs = bool(text) and not earlier
            return text if is_theirs else str(value)
        base = _without(earlier, text) if earlier and text.strip() else text
        is_theirs = bool(base.strip()) and _without(edit, base) != base
        return text if is_theirs else _with(edit, base, value)

    new = _changed(path, change)[1].removeprefix(_BOM)
    start = next((at for at, (old, now) in enumerate(zip(base, new, strict=False)) if old != now), len(base))
    inserted = new[start : start + len(new) - len(base)]
    is_exact = new.replace(inserted, "") == base
    return None if is_theirs else Edit(edit.path, edit.keys, edit.name, inserted * is_exact, made)


def take_back(edit: Edit) -> None:
    path = Path(edit.path)
    if path.exists():
        left = _changed(path, lambda text: _without(edit, text) if (edit.keys or edit.name) and text.strip() else "")[1]
        if edit.path in edit.made and not left.strip():
            path.unlink()
    for folder in edit.made:
        with suppress(OSError):
            os.rmdir(folder)
