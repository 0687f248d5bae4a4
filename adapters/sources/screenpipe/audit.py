"""Finding rows that were deleted or overwritten after they were read, without reading them all again."""

from msgspec import Struct

from ....events.model import INPUT, SNAPSHOT
from ....events.time import LATEST, parse_timestamp
from .cursor import BLOCK, Block, CursorHead
from .layout import TABLES, Layout, id_list

# (block number, kind)
BlockName = tuple[int, int]


class Horizon(Struct, frozen=True):
    """A missing row older than every survivor, by time or by id, went to retention."""

    time: int
    id: int


def miscounted(layout: Layout, head: CursorHead, blocks: dict[BlockName, Block]) -> dict[BlockName, int]:
    """The blocks whose number of rows has changed, with that number. Reads only an index."""
    changed: dict[BlockName, int] = {}
    for kind in layout.kinds:
        table, last = TABLES[kind], head.edges[kind].last_id
        known = {name: block.count for name, block in blocks.items() if name[1] == kind}
        total = f"(SELECT count(*) FROM {table}) - (SELECT count(*) FROM {table} WHERE id > {last})"
        if layout.select([total])[0][0] == sum(known.values()):
            continue
        # The plus keeps SQLite off the table itself, whose rows are fat.
        grouped = layout.select([f"id / {BLOCK}", "count(*)"], f"FROM {table} WHERE +id <= {last} GROUP BY 1")
        found = {(number, kind): count for number, count in grouped}
        changed |= {name: found.get(name, 0) for name in {*known, *found} if known.get(name) != found.get(name)}
    return changed


def horizons(layout: Layout, blocks: dict[BlockName, Block], counts: dict[BlockName, int]) -> dict[int, Horizon]:
    found = {kind: _horizon(layout, kind) for kind in TABLES}
    frames = found[SNAPSHOT]
    for name, count in counts.items():
        block = blocks.get(name)
        if name[1] == SNAPSHOT and block and count < min(block.count, block.last_id - frames.id + 1):
            # The user deleted a range. Its input may have been the table's oldest, but goes with it.
            found[INPUT] = Horizon(min(frames.time, found[INPUT].time), -1)
    return found


def _horizon(layout: Layout, kind: int) -> Horizon:
    if kind not in layout.kinds:
        return Horizon(LATEST, 2**62)
    # Text order is not time order, so several candidates of both orders are parsed.
    rows = [
        row
        for order in ("id", "timestamp")
        for row in layout.select(["id", "timestamp"], f"FROM {TABLES[kind]} ORDER BY {order}", 50)
    ]
    times = [time for row in rows if (time := parse_timestamp(row[1])) is not None]
    return Horizon(min(times, default=LATEST), rows[0][0] if rows else 2**62)


def is_same_capture(layout: Layout, kind: int, blocks: dict[BlockName, Block]) -> bool:
    """Whether the first rows of recent blocks, where they still exist, have the times that they had."""
    firsts = dict([blocks[name].first for name in sorted(blocks) if name[1] == kind][-500:])
    if not firsts or kind not in layout.kinds:
        return True
    rows = layout.select(["id", "timestamp"], f"FROM {TABLES[kind]} WHERE id IN ({id_list(firsts)})")
    return all(parse_timestamp(stamp) == firsts[row] for row, stamp in rows)


def next_in_round(head: CursorHead, blocks: dict[BlockName, Block], count: int) -> list[BlockName]:
    """Each table's newest block, where a redactor works, and the next `count` of a round through all."""
    names = sorted(blocks)
    newest = list({name[1]: name for name in names}.values())
    ahead = [name for name in names if name >= head.next_check] + [name for name in names if name < head.next_check]
    if len(ahead) > count:
        head.next_check = ahead[count]
    return ahead[:count] + newest
