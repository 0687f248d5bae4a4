"""The size of the screen that element bounds are shares of. A capture does not state it, but often gives it away.

Only rows from before a click are taken as evidence, so that a click gets the same name whenever it is read.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import msgspec

from .layout import Layout
from .rows import is_number

Size = tuple[int, int]
DEFAULT_SIZE = (1728, 1117)
# In points on macOS and in pixels on Windows. Where several fit equally, the first is the guess.
_COMMON = """
1728x1117 1920x1080 1512x982 1440x900 2560x1440 1470x956 1536x864 1366x768 1920x1200 1680x1050 1280x800 1280x720
3840x2160 3440x1440 2560x1600 2560x1080 1600x900 1710x1112 1710x1107 1800x1169 2056x1329 1792x1120 2048x1280 1536x960
1352x878 1496x967 1312x848 1280x832 1440x932 1280x828 1920x1243 1147x745 1168x755 1024x665 1024x640 1152x720 1344x840
2240x1260 2048x1152 2304x1296 2880x1620 3008x1692 3200x1800 3360x1890 3840x1600 3840x1080 5120x1440 5120x2160 5120x2880
2880x1800 2880x1920 2256x1504 2736x1824 2496x1664 2400x1600 2160x1440 1920x1280 3000x2000 3072x1920 3200x2000 3456x2160
3840x2400 2240x1400 1280x1024 1024x768 1600x1200 1360x768 1080x1920 1200x1920 1440x2560
"""
_SIZES = [(int(width), int(height)) for width, height in re.findall(r"(\d+)x(\d+)", _COMMON)]
# Each monitor is measured anew in every run of this many snapshots, from its first elements there.
_RUN, _SAMPLE = 2048, 300
_SHARES, _CLICKS_BACK = 24, 500
# Bounds are computed as 32-bit floats.
_PRECISION = 2e-7
_WINDOWS_ROLES = {"Pane", "Edit", "Hyperlink", "Document", "TabItem", "Group", "TitleBar", "DataItem", "TreeItem"}


class Screen(NamedTuple):
    size: Size
    is_known: bool


class Tree(NamedTuple):
    id: int
    monitor: object
    app: object


class _Element(NamedTuple):
    frame: int
    role: str
    text: object
    left: float
    top: float
    width: float
    height: float


class _Bounds(msgspec.Struct):
    width: float
    height: float


class _Sample(NamedTuple):
    # The sizes at which the bounds are whole points, and whether that leaves no doubt of the first.
    sizes: list[Size]
    is_sure: bool
    is_of_screen: bool
    # The elements whose text no other one has.
    by_text: dict[object, _Element]


def _share_whole(shares: Sequence[float], length: int) -> float:
    return sum(abs(share * length - round(share * length)) <= _PRECISION * length for share in shares) / len(shares)


def _telling(shares: Sequence[float]) -> list[float]:
    """A round share, such as a half, is whole on most screens."""
    return [share for share in dict.fromkeys(shares) if not _share_whole([share], 200)][:_SHARES]


@lru_cache(64)
def _study(elements: tuple[_Element, ...]) -> _Sample:
    across = _telling([share for each in elements for share in (each.left, each.width)])
    down = _telling([share for each in elements for share in (each.top, each.height)])
    fit: dict[Size, float] = {}
    for width, height in _SIZES if across and down else ():
        # On a Retina screen some bounds are half points.
        if (wide := _share_whole(across, width)) >= 0.75 and (high := _share_whole(down, height)) >= 0.75:
            fit[width, height] = min(wide, high)
    sizes, is_sure = list(fit), False
    if fit and fit[least := min(fit)] >= 0.9 and all(size[0] % least[0] == size[1] % least[1] == 0 for size in fit):
        # Twice the size always fits too, and is the true one only if every bound happens to be even.
        is_sure = len(across) + len(down) >= (3 if len(fit) == 1 else 8)
        sizes.sort()
    places = Counter(text for text, _ in {(each.text, each[3:]) for each in elements})
    is_of_screen = any(each.role.startswith("AX") or each.role in _WINDOWS_ROLES for each in elements)
    return _Sample(sizes, is_sure, is_of_screen, {each.text: each for each in elements if places[each.text] == 1})


def _stated_size(element: _Element, bounds: object) -> Size | None:
    """On Windows a click carries its element's box in pixels."""
    try:
        box = msgspec.json.decode(str(bounds), type=_Bounds)
        return round(box.width / element.width), round(box.height / element.height)
    except (msgspec.DecodeError, ZeroDivisionError, OverflowError):
        return None


def _from_clicks(sample: _Sample, clicks: Sequence[Any]) -> Screen:
    """The size at which the clicks that the recorder named itself fall on the elements of those names."""
    named = [(sample.by_text[name], x, y, bounds) for _, name, x, y, bounds in clicks if name in sample.by_text]
    stated = Counter(_stated_size(element, bounds) for element, _, _, bounds in named if bounds)
    agreed = [size for size, count in stated.most_common(1) if size and min(size) >= 480 and count > stated.total() / 2]
    if agreed and (agreed[0] in _SIZES or stated[agreed[0]] > 1):
        return Screen(agreed[0], True)
    hits = {
        (width, height): sum(
            0 <= x / width - element.left <= element.width and 0 <= y / height - element.top <= element.height
            for element, x, y, _ in named
        )
        for width, height in sample.sizes or _SIZES
    }
    best = max(hits, key=hits.__getitem__)
    return Screen(best, sum(count >= max(3, 0.8 * len(named)) for count in hits.values()) == 1)


class Screens:
    def __init__(self, configured: Size | None) -> None:
        self.configured = configured
        # Samples that are full, and so can no longer change.
        self._full: dict[tuple[object, int], tuple[tuple[_Element, ...], _Sample]] = {}

    def of(self, layout: Layout, clicks: Sequence[tuple[int, Tree]]) -> list[Screen]:
        """For each click, given by its id with the tree that is to name it."""
        fetched: dict[tuple[object, int], tuple[_Element, ...]] = {}
        named: list[Any] | None = None
        screens: list[Screen] = []
        for click, tree in clicks:
            sample = self._sample(layout, tree, fetched)
            if self.configured or sample.is_sure:
                screen = Screen(self.configured or sample.sizes[0], True)
            else:
                if named is None:
                    ids = [row for row, _ in clicks]
                    named = _named_clicks(layout, min(ids) - _CLICKS_BACK, max(ids))
                first, after = (bisect_right(named, edge, key=itemgetter(0)) for edge in (click - _CLICKS_BACK, click))
                screen = _from_clicks(sample, named[first:after])
            # On Linux, bounds are shares of a window whose place is not recorded.
            is_of_screen = sample.is_of_screen or str(tree.app).lower().endswith(".exe")
            screens.append(screen if is_of_screen else Screen(self.configured or DEFAULT_SIZE, False))
        return screens

    def _sample(self, layout: Layout, tree: Tree, fetched: dict[tuple[object, int], tuple[_Element, ...]]) -> _Sample:
        key = (tree.monitor, tree.id // _RUN)
        if key in self._full:
            elements, sample = self._full[key]
            if elements[-1].frame <= tree.id:
                return sample
        else:
            elements = fetched[key] = fetched.get(key) or _first_elements(layout, tree)
            if len(elements) == _SAMPLE:
                self._full = {**dict(list(self._full.items())[-7:]), key: (elements, _study(elements))}
        return _study(elements[: bisect_right(elements, tree.id, key=itemgetter(0))])


def _first_elements(layout: Layout, tree: Tree) -> tuple[_Element, ...]:
    first = tree.id // _RUN * _RUN
    same = [
        f"AND f.{name} IS (SELECT {name} FROM frames WHERE id = {tree.id})"
        for name in ("device_name", "machine_id")
        if layout.has("frames", name)
    ]
    boxes = ["e.left_bound", "e.top_bound", "e.width_bound", "e.height_bound"]
    rest = (
        f"FROM frames f CROSS JOIN elements e ON e.frame_id = f.id WHERE f.id BETWEEN {first} AND {first + _RUN - 1} "
        f"{' '.join(same)} AND {layout.accessible} AND {' AND '.join(f'{box} BETWEEN -9 AND 9' for box in boxes)} "
        "ORDER BY f.id, e.rowid"
    )
    return tuple(
        map(_Element._make, layout.select(["f.id", "'' || coalesce(e.role, '')", "e.text", *boxes], rest, _SAMPLE))
    )


def _named_clicks(layout: Layout, after: int, until: int) -> list[Any]:
    if not layout.has("ui_events", "element_name", "x", "y", "click_count", "app_name"):
        return []
    # On Windows the first row of a click names another element.
    rest = (
        f"FROM ui_events WHERE id > {after} AND id <= {until} AND +event_type = 'click' AND element_name != '' "
        "AND (click_count = 0 OR coalesce(app_name, '') NOT LIKE '%.exe') ORDER BY id"
    )
    rows = layout.select(["id", "element_name", "x", "y", layout.column("ui_events", "element_bounds")], rest)
    return [row for row in rows if is_number(row[2]) and is_number(row[3])]
