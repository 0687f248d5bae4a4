"""Looking up the element trees that unnamed clicks need, and only those."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from ....events.model import Input
from ....events.source import Label
from ....events.time import parse_timestamp
from ....projections.recognise.clicks import TOLERANCE, Element, resolve_click
from .layout import Layout, id_list
from .screens import Screen, Screens, Tree
from .transport import MAX_ROWS

T = TypeVar("T")
_CLICKS_A_QUERY = 400


def _slices(items: Sequence[T], size: int) -> Iterator[Sequence[T]]:
    return (items[first : first + size] for first in range(0, len(items), size))


def _tree_id(layout: Layout) -> str:
    return "coalesce(f.elements_ref_frame_id, f.id)" if layout.has("frames", "elements_ref_frame_id") else "f.id"


def label_clicks(layout: Layout, clicks: Sequence[Input], screens: Screens) -> list[Label | None]:
    labels: list[Label | None] = [None] * len(clicks)
    if not layout.has_trees:
        return labels
    points = {
        index: (click.x, click.y)
        for index, click in enumerate(clicks)
        if click.x is not None and click.y is not None and click.x >= 0 and click.y >= 0
    }
    chosen = _choose_trees(layout, {index: clicks[index].trees for index in points})
    measured = screens.of(layout, [(clicks[index].id, tree) for index, tree in chosen.items()])
    by_screen: dict[Screen, list[tuple[int, int, float, float]]] = {}
    for (index, tree), screen in zip(chosen.items(), measured, strict=True):
        if points[index][0] <= screen.size[0] and points[index][1] <= screen.size[1]:
            by_screen.setdefault(screen, []).append((index, tree.id, *points[index]))
    for screen, on_it in by_screen.items():
        near: dict[int, list[Element]] = {each[0]: [] for each in on_it}
        for part in _slices(on_it, _CLICKS_A_QUERY):
            for index, role, text, left, top, right, bottom in _elements_near(layout, part, screen.size):
                near[index].append(Element(_text(role), _text(text).strip(), left, top, right, bottom))
        for index, elements in near.items():
            label = resolve_click(*points[index], elements, screen.size)
            labels[index] = (
                label if screen.is_known or label.resolution == "zone" else label._replace(resolution="guess")
            )
    return labels


def latest_screen(layout: Layout, screens: Screens) -> Screen | None:
    """That of the newest element tree, if there is one."""
    newest = [row for (row,) in layout.select(["id"], "FROM frames ORDER BY id DESC", 20)] if layout.has_trees else []
    trees = _choose_trees(layout, {0: tuple(newest)})
    last_input = layout.select(["max(id)"], "FROM ui_events")[0][0] if layout.has_input() else 0
    return screens.of(layout, [(last_input, trees[0])])[0] if trees else None


def _text(value: object) -> str:
    return value if isinstance(value, str) else ""


def _choose_trees(layout: Layout, candidates: dict[int, tuple[int, ...]]) -> dict[int, Tree]:
    """For each click the tree of its first candidate that has one. Stand-ins are looked up only at need."""
    tree, chosen = _tree_id(layout), dict[int, Tree]()
    machine, monitor, app = (layout.column("frames", name) for name in ("machine_id", "device_name", "app_name"))
    exists = f"EXISTS (SELECT 1 FROM elements e WHERE e.frame_id = {tree} AND {layout.accessible})"
    while candidates := {index: rest for index, rest in candidates.items() if rest and index not in chosen}:
        trees: dict[int, Tree] = {}
        for part in _slices(sorted({rest[0] for rest in candidates.values()}), 2000):
            rest = f"FROM frames f WHERE f.id IN ({id_list(part)}) AND {exists}"
            rows = layout.select(["f.id", tree, machine, monitor, app], rest)
            trees |= {row[0]: Tree(int(row[1]), row[2:4], row[4]) for row in rows}
        chosen |= {index: trees[rest[0]] for index, rest in candidates.items() if rest[0] in trees}
        candidates = {index: rest[1:] for index, rest in candidates.items()}
    return chosen


def _elements_near(
    layout: Layout, clicks: Sequence[tuple[int, int, float, float]], screen: tuple[int, int]
) -> list[tuple[int, object, object, float, float, float, float]]:
    width, height = screen
    # A point more than the tolerance, so that rounding here decides nothing.
    margin = TOLERANCE + 1
    values = ", ".join(
        f"({index}, {int(tree)}, {(x - margin) / width:.6f}, {(x + margin) / width:.6f}, "
        f"{(y - margin) / height:.6f}, {(y + margin) / height:.6f})"
        for index, tree, x, y in clicks
    )
    columns = [
        "c.column1",
        "e.role",
        "e.text",
        f"e.left_bound * {width}",
        f"e.top_bound * {height}",
        f"(e.left_bound + e.width_bound) * {width}",
        f"(e.top_bound + e.height_bound) * {height}",
    ]
    rows = layout.select(
        columns,
        f"FROM (VALUES {values}) c CROSS JOIN elements e ON e.frame_id = c.column2 "
        "WHERE e.top_bound <= c.column6 AND e.top_bound + e.height_bound >= c.column5 "
        f"AND e.left_bound <= c.column4 AND e.left_bound + e.width_bound >= c.column3 AND {layout.accessible}",
    )
    if len(rows) < MAX_ROWS or len(clicks) == 1:
        return rows
    half = len(clicks) // 2
    return _elements_near(layout, clicks[:half], screen) + _elements_near(layout, clicks[half:], screen)


def late_trees(layout: Layout, after: int, until: int, last_frame: int) -> dict[int, int]:
    """The times, by id, of snapshots up to `last_frame` whose trees gained the elements in this id range."""
    gained = f"SELECT frame_id FROM elements WHERE rowid > {after} AND rowid <= {until} AND +frame_id <= {last_frame}"
    rest = (
        f"FROM frames f WHERE f.id BETWEEN (SELECT min(frame_id) FROM ({gained})) AND {last_frame} "
        f"AND {_tree_id(layout)} IN ({gained}) ORDER BY f.id DESC"
    )
    rows = layout.select(["f.id", "f.timestamp"], rest)
    return {row: time for row, stamp in rows if (time := parse_timestamp(stamp)) is not None}
