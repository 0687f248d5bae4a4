"""Changing one entry of a JSON file that may have comments, and no other byte of it."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

_TOKEN = re.compile(r'(?P<blank>\s+|//[^\n]*|/\*.*?\*/)|"(?:[^"\\]|\\.)*"|[\w.+-]+|.', re.DOTALL)


class _Item(NamedTuple):
    """A member of an object, or an element of a list, by its places in the text."""

    key: str | None
    start: int
    value: int
    end: int
    # The comma after it, if there is one.
    comma: int | None


def _tokens(text: str, start: int = 0) -> Iterator[re.Match[str]]:
    return (each for each in _TOKEN.finditer(text, start) if not each["blank"])


def loads(text: str) -> Any:
    """Raises ValueError. A comma may follow the last entry."""
    words = [each[0] for each in _tokens(text)]
    kept = (
        word for word, after in zip(words, [*words[1:], ""], strict=False) if word != "," or after not in ("}", "]")
    )
    return json.loads(" ".join(kept))


def _items(text: str, opening: int) -> list[_Item]:
    items: list[_Item] = []
    own: list[re.Match[str]] = []
    depth, is_object = 0, text[opening] == "{"
    for token in _tokens(text, opening + 1):
        if depth or token[0] not in (",", "}", "]"):
            depth += (token[0] in ("{", "[")) - (token[0] in ("}", "]"))
            own.append(token)
            continue
        if own:
            key, comma = json.loads(own[0][0]) if is_object else None, token.start() if token[0] == "," else None
            items.append(_Item(key, own[0].start(), own[2 * is_object].start(), own[-1].end(), comma))
        if token[0] != ",":
            break
        own = []
    return items


def _descend(text: str, keys: Sequence[str]) -> tuple[int, Sequence[str]]:
    """Where the deepest container along the keys opens, and the keys that are missing."""
    loads(text)
    opening = next(_tokens(text)).start()
    for place, key in enumerate(keys):
        if text[opening] != "{":
            raise ValueError(f"there is no object to hold {key}")
        if not (found := [item for item in _items(text, opening) if item.key == key]):
            return opening, keys[place:]
        opening = found[-1].value
    return opening, ()


def inserted(text: str, keys: Sequence[str], entry: dict[str, Any] | list[Any]) -> str:
    """With the entry's one member or element put first into the container at `keys`, which is made if need be."""
    opening, missing = _descend(text, keys)
    for key in reversed(missing):
        entry = {key: entry}
    if text[opening] != json.dumps(entry)[0]:
        raise ValueError(f"{keys[-1]} is not what it should be")
    unit = found[1] if (found := re.search(r"\n([ \t]+)\S", text)) else "  "
    margin = unit * (len(keys) - len(missing))
    body = json.dumps(entry, indent=unit)[1:-2] + ("," if _items(text, opening) else "\n")
    line_end = "\r\n" if "\r\n" in text else "\n"
    return text[: opening + 1] + body.replace("\n", line_end + margin) + text[opening + 1 :]


def removed(text: str, keys: Sequence[str], is_meant: Callable[[str | None, Any], bool]) -> str:
    """Without the first entry of the container at `keys` whose key and value are meant."""
    opening, missing = _descend(text, keys)
    items = [] if missing or text[opening] not in "{[" else _items(text, opening)
    for place, item in enumerate(items):
        if is_meant(item.key, loads(text[item.value : item.end])):
            comma = items[place - 1].comma if item.comma is None and place else item.comma
            # A line break before it goes too, unless it ends a comment.
            before = text[: item.start]
            start = item.start if "//" in before.rstrip().rpartition("\n")[2] else len(before.rstrip())
            cuts = [(start, item.end)] + ([] if comma is None else [(comma, comma + 1)])
            for first, after in sorted(cuts, reverse=True):
                text = text[:first] + text[after:]
            break
    return text
