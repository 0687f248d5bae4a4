"""Which of screenpipe's tables and columns a capture has, and the queries that follow from that."""

from collections.abc import Iterable
from typing import Any

from ....events.errors import SourceError
from ....events.model import AWAY, INPUT, SNAPSHOT, VOUCHED
from ....events.source import CaptureInfo
from .transport import MAX_ROWS, Select

TABLES = {SNAPSHOT: "frames", INPUT: "ui_events"}
NO_INPUT_THERE = "Where the recorder saw no clicks or keys, as on Wayland, input, steps and routines are unknown."
_ONLY_COUNTS = "On macOS keys and clicks are only counted, so steps and routines need `dayfold record --engine`."
_KNOWN = (
    "'frames', 'ui_events', 'elements', 'ocr_text', 'video_chunks', 'sqlite_sequence', "
    "'dayfold_recorder', 'dayfold_identity'"
)


def id_list(ids: Iterable[int]) -> str:
    return ", ".join(str(int(each)) for each in ids)


class Layout:
    def __init__(self, select: Select, location: str) -> None:
        self.select = select
        self._columns: dict[str, set[str]] = {}
        found = f"FROM sqlite_master m, pragma_table_info(m.name) p WHERE m.name IN ({_KNOWN})"
        for table, column in select(["m.name", "p.name"], found):
            self._columns.setdefault(table, set()).add(column.lower())
        names_apps = self.has("frames", "app_name") or self.has("ocr_text", "frame_id", "app_name")
        if not (self.has("frames", "id", "timestamp") and names_apps):
            raise SourceError(
                f"{location} is not a capture that Dayfold knows, or was emptied: it has no `frames` table with id, "
                "timestamp and app_name; point --db at a screenpipe or ActivityWatch database"
            )
        self.kinds = [SNAPSHOT, INPUT] if self.has("ui_events", "id", "timestamp", "event_type") else [SNAPSHOT]
        boxes = ("left_bound", "top_bound", "width_bound", "height_bound")
        self.has_trees = self.has("elements", "frame_id", "role", "text", *boxes)
        # OCR cannot tell a label from what the user typed. The plus keeps SQLite on the index by frame.
        self.accessible = "+e.source IS NOT 'ocr'" if self.has("elements", "source") else "1"

    def has(self, table: str, *columns: str) -> bool:
        return table in self._columns and self._columns[table].issuperset(columns)

    def column(self, table: str, name: str) -> str:
        return name if self.has(table, name) else "NULL"

    def has_input(self) -> bool:
        return INPUT in self.kinds and bool(self.select(["1"], "FROM ui_events", 1))

    def is_partly_blind(self) -> bool:
        """Whether the built-in recorder has run where it cannot see input."""
        return self.has("frames", "sees_input") and bool(self.select(["1"], "FROM frames WHERE sees_input = 0", 1))

    def _only_counts(self) -> bool:
        last = self.select(["event_type"], "FROM ui_events ORDER BY id DESC", 1) if self.has("dayfold_recorder") else []
        return any(row[0] in ("keys", "clicks") for row in last)

    def identity(self) -> str:
        """Only the built-in recorder writes one."""
        rows = self.select(["id"], "FROM dayfold_identity", 1) if self.has("dayfold_identity") else []
        return str(rows[0][0]) if rows else ""

    def describe(self, info: CaptureInfo) -> None:
        info.records_input, info.identity = self.has_input(), self.identity()
        if self.is_partly_blind():
            info.blind_spots.append(NO_INPUT_THERE)
        elif self._only_counts():
            info.blind_spots.append(_ONLY_COUNTS)
        elif INPUT not in self.kinds:
            info.blind_spots.append("This capture has no input events, so keys and clicks are unknown.")

    def rows(self, kind: int, where: str, limit: int = MAX_ROWS) -> list[Any]:
        """Rows by id, in the shape that `rows.py` takes. No column here holds typed text."""
        rest = f"FROM {TABLES[kind]} WHERE {where} ORDER BY id"
        if kind == INPUT:
            return self.select(self._input_columns(), rest, limit) if INPUT in self.kinds else []
        names = ("app_name", "window_name", "browser_url", "focused", "machine_id")
        columns = ["id", "timestamp", *(self.column("frames", name) for name in names), self._monitor()]
        columns.append(self._presence())
        return self._fill_from_ocr(self.select(columns, rest, limit))

    def _monitor(self) -> str:
        own = self.column("frames", "device_name")
        if self.has("frames", "video_chunk_id") and self.has("video_chunks", "id", "device_name"):
            of_video = "SELECT v.device_name FROM video_chunks v WHERE v.id = video_chunk_id"
            return f"coalesce(nullif({own}, ''), ({of_video}))"
        return own

    def _presence(self) -> str:
        """Only the built-in recorder says. In screenpipe's own rows these columns would be slow to reach."""
        if not self.has("dayfold_recorder"):
            return "NULL"
        trigger, sees_input = self.column("frames", "capture_trigger"), self.column("frames", "sees_input")
        return f"CASE WHEN {trigger} = 'pause' THEN '{AWAY}' WHEN {sees_input} = 0 THEN '{VOUCHED}' END"

    def _key(self) -> str:
        """What `keys.key_name` takes. screenpipe writes Tab and Enter as part of the text."""
        text, name = self.column("ui_events", "text_content"), self.column("ui_events", "key_name")
        in_text = f"CASE WHEN instr({text}, char(9)) THEN 'Tab' WHEN substr({text}, -1) = char(10) THEN 'Enter' END"
        if self.has("ui_events", "key_code", "modifiers", "app_name", "element_role"):
            # No row says which system wrote it, but the names of programs and of roles do.
            role = (
                "(SELECT p.element_role FROM ui_events p WHERE p.id BETWEEN ui_events.id - 200 AND ui_events.id "
                "AND p.element_role != '' ORDER BY p.id DESC LIMIT 1)"
            )
            if self.has_trees:
                newest = f"SELECT role, {self.column('elements', 'source')} AS s FROM elements ORDER BY rowid DESC"
                role = f"coalesce({role}, (SELECT role FROM ({newest} LIMIT 5000) WHERE s IS NOT 'ocr' LIMIT 1))"
            by_role = f"CASE {role} GLOB 'AX*' WHEN 1 THEN 'macos' WHEN 0 THEN 'linux' END"
            system = f"CASE WHEN app_name LIKE '%.exe' THEN 'windows' ELSE {by_role} END"
            name = f"coalesce({name}, {system} || ':' || key_code || ':' || coalesce(modifiers, 0))"
        return f"CASE event_type WHEN 'key' THEN {name} WHEN 'text' THEN {in_text} END"

    def _input_columns(self) -> list[str]:
        def column(name: str) -> str:
            return self.column("ui_events", name)

        name, role = column("element_name"), column("element_role")
        for typed in ("element_value", "text_content"):
            if self.has("ui_events", typed, "element_name"):
                # An editable field may be named after its own value, which is typed text.
                echo = f"length({typed}) > 2 AND (instr(element_name, {typed}) OR instr({typed}, element_name) = 1)"
                editable = " OR ".join(f"{role} LIKE '%{part}%'" for part in _EDITABLE_PARTS)
                typed_here = f"event_type != 'click' OR (({editable}) AND {role} NOT LIKE '%static%')"
                name = f"CASE WHEN {echo} AND ({typed_here}) THEN NULL ELSE {name} END"
        return [
            "id",
            "timestamp",
            "event_type",
            column("machine_id"),
            column("app_name"),
            f"coalesce({column('text_length')}, length({column('text_content')}))",
            f"CASE event_type WHEN 'clipboard' THEN {column('modifiers')} ELSE {column('click_count')} END",
            column("x"),
            column("y"),
            role,
            name,
            column("window_title"),
            column("browser_url"),
            self._key(),
            column("element_context"),
        ]

    def _fill_from_ocr(self, rows: list[Any]) -> list[Any]:
        """Before February 2025 the app, window and focus were in `ocr_text`, a row for each window."""
        if not self.has("ocr_text", "frame_id", "app_name"):
            return rows
        lacking = [row[0] for row in rows if not row[2]]
        if not lacking:
            return rows
        focused = self.column("ocr_text", "focused")
        # SQLite takes the other columns from the row that holds the maximum.
        columns = [
            "frame_id",
            "app_name",
            self.column("ocr_text", "window_name"),
            focused,
            f"max({focused} IS 1)",
        ]
        rest = f"FROM ocr_text WHERE frame_id IN ({id_list(lacking)}) AND app_name != '' GROUP BY frame_id"
        windows = {row[0]: row for row in self.select(columns, rest)}
        return [
            (*row[:2], old[1], old[2], row[4], old[3], *row[6:]) if (old := windows.get(row[0])) else row
            for row in rows
        ]


_EDITABLE_PARTS = ("text", "edit", "entry", "combo", "search", "document")
