"""JSON and YAML."""

import re
from functools import lru_cache
from typing import Any, cast

import msgspec

_PLAIN = re.compile(r"[A-Za-z_][A-Za-z0-9_./-]*( [A-Za-z0-9_./-]+)*")
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def to_json(value: object, *, compact: bool = False) -> str:
    encoded = msgspec.json.encode(value)
    return (encoded if compact else msgspec.json.format(encoded, indent=2)).decode()


def quoted(text: str) -> str:
    """In double quotes, escaped so that JSON and YAML both read it back."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", msgspec.json.encode(text).decode())


@lru_cache(4096)
def _string(text: str) -> str:
    return text if _PLAIN.fullmatch(text) and text.lower() not in _KEYWORDS else quoted(text)


def _flow(value: Any) -> str:
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, dict):
        pairs = cast("dict[str, Any]", value).items()
        return "{" + ", ".join([f"{_string(key)}: {_flow(item)}" for key, item in pairs]) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, cast("list[Any]", value))) + "]"
    if isinstance(value, float) and "e" in repr(value):
        return f"{value:.16e}"
    return "null" if value is None else str(value).lower()


def _block(value: Any, indent: str, depth: int, lines: list[str]) -> None:
    if isinstance(value, dict):
        for key, item in cast("dict[str, Any]", value).items():
            if item and (isinstance(item, list) or (isinstance(item, dict) and depth < 1)):
                lines.append(f"{indent}{_string(key)}:")
                _block(item, indent if isinstance(item, list) else indent + "  ", depth + 1, lines)
            else:
                lines.append(f"{indent}{_string(key)}: {_flow(item)}")
        return
    for item in value:
        if item and isinstance(item, dict) and depth < 2:
            first = len(lines)
            _block(item, indent + "  ", depth + 1, lines)
            lines[first] = f"{indent}- {lines[first].lstrip()}"
        else:
            lines.append(f"{indent}- {_flow(item)}")


def plain(answer: msgspec.Struct) -> dict[str, Any]:
    """A typed answer as the plain values of its JSON."""
    return msgspec.to_builtins(answer)


def to_yaml(value: dict[str, Any] | list[Any] | msgspec.Struct) -> str:
    """Plain JSON values as YAML. PyYAML would take longer than all the rest of `dayfold day`."""
    value = plain(value) if isinstance(value, msgspec.Struct) else value
    if not value:
        return _flow(value)
    lines: list[str] = []
    _block(value, "", 0, lines)
    return "\n".join(lines)
