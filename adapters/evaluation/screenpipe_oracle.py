"""Ground truth from screenpipe's raw rows: SQL, with nothing from `projections`.

The rows are copied to a database in memory in short reads, so that the capture is never held. Only the
spelling of names and URLs is Dayfold's: questions must name things as the prompts do, and hold no secret.
"""

import sqlite3
from collections.abc import Sequence
from datetime import tzinfo

from msgspec import Struct

from ...events.model import SNAPSHOT
from ...events.text import clean
from ...events.views import view_of
from ..sources.screenpipe.layout import Layout, id_list
from ..sources.screenpipe.transport import Transport
from .facts import CAP_SECONDS, Facts, Look, day_bounds, facts_of

_STAMPS_A_READ, _ROWS_A_READ = 5000, 500

_SCHEMA = """
CREATE TABLE arrived(id, stamp);
CREATE TABLE stamps(origin, id, at, PRIMARY KEY (origin, at, id));
CREATE TABLE cleared(origin, id, at, PRIMARY KEY (origin, id, at));
CREATE TABLE raw(id PRIMARY KEY, app, title, url, focused, machine, monitor);
CREATE TABLE lenders(id PRIMARY KEY, at, app, machine);
CREATE TABLE looks(id, at, machine, monitor, withheld, app, title, site, url);
CREATE INDEX lenders_by_time ON lenders(machine, at);
CREATE INDEX looks_by_time ON looks(machine, at);
"""

# The fraction is cut off and added back, since SQLite would round 23:59:59.9996 into the next day.
_INSTANTS = """
WITH spelt AS (SELECT id, replace(upper(trim(CAST(stamp AS TEXT))), ' UTC', '') AS t FROM arrived),
split AS (
  SELECT id, t, CAST(t AS REAL) AS n,
    CASE WHEN substr(t, 20, 1) IN ('.', ',') THEN CAST('0.' || substr(t, 21, 6) AS REAL) ELSE 0 END AS fraction,
    trim(ltrim(substr(t, 20), '.,0123456789')) AS zone
  FROM spelt),
dated AS (
  SELECT id, CAST(round(CASE
    WHEN t NOT GLOB '*[^0-9.E+]*' THEN n * CASE WHEN n < 1e11 THEN 1e6 WHEN n < 1e14 THEN 1e3
                                                WHEN n < 1e17 THEN 1 ELSE 1e-3 END
    WHEN t GLOB '[0-9][0-9][0-9][0-9]-*' THEN 1e6 * fraction + 1e6 * strftime('%s', substr(t, 1, 19) || CASE
      WHEN zone GLOB '[+-][0-9][0-9]' THEN zone || ':00'
      WHEN zone GLOB '[+-][0-9][0-9][0-9][0-9]' THEN substr(zone, 1, 3) || ':' || substr(zone, 4)
      ELSE zone END)
    END) AS INTEGER) AS at
  FROM split)
INSERT OR IGNORE INTO stamps SELECT :origin, id, at FROM dated WHERE at >= :start AND at < :end
"""
_IS_CLEARED = "EXISTS (SELECT 1 FROM cleared c WHERE c.origin = s.origin AND c.id = s.id AND abs(c.at - s.at) < 1000)"
_IN_DAY = "s.at >= :start AND s.at < :end"

_LOOKS = f"""
INSERT INTO looks
SELECT id, at, name(machine), name(monitor), NOT {_IS_CLEARED}, name(app), title(title), site(url), url(url)
FROM stamps s JOIN raw USING (id)
WHERE origin = 'frames' AND {_IN_DAY} AND coalesce(focused, 1) NOT IN (0, '0', 'false')
"""
# A row with no app takes that of the last input, unless another monitor's row shows where the focus was.
_TIMED = f"""
WITH named AS (
  SELECT id, at, machine, title, site, url, withheld, CASE WHEN withheld THEN '' WHEN app != '' THEN app
    WHEN NOT EXISTS (SELECT 1 FROM looks o WHERE o.machine = l.machine AND o.at BETWEEN l.at - 90e6 AND l.at + 90e6
                     AND o.monitor != l.monitor AND o.app != '')
    THEN (SELECT e.app FROM lenders e WHERE e.machine = l.machine AND e.at BETWEEN l.at - 300e6 AND l.at
          AND e.app != '' ORDER BY e.at DESC, e.id DESC LIMIT 1) END AS app
  FROM looks l),
credited AS (
  SELECT *, coalesce(min((lead(at) OVER stream - at) / 1e6, {CAP_SECONDS}), 0) AS seconds,
    app IS lag(app) OVER stream AND site IS lag(site) OVER stream
      AND at - lag(at) OVER stream <= {CAP_SECONDS}e6 AS continues
  FROM named WHERE app IS NOT NULL WINDOW stream AS (PARTITION BY machine ORDER BY at, id))
SELECT at, machine, app, title, url, seconds, continues FROM credited WHERE NOT withheld ORDER BY at, id
"""


class Cleared(Struct):
    """The rows that may be named, as (id, microseconds). Any other only ends the dwell of the one before it."""

    frames: Sequence[tuple[int, int]]
    ui_events: Sequence[tuple[int, int]]


def _title(raw: object) -> str:
    return view_of("", raw, None).title


def _site(raw: object) -> str:
    return view_of("", "", raw).site


def _url(raw: object) -> str:
    return view_of("", "", raw).url


class ScreenpipeOracle:
    """Answers for the days from `first` to `last`."""

    def __init__(self, transport: Transport, zone: tzinfo, start_hour: int, first: str, last: str) -> None:
        self._transport, self._zone, self._start_hour = transport, zone, start_hour
        self._range = {"start": self._bounds(first)["start"], "end": self._bounds(last)["end"]}
        self._indexed: set[str] = set()
        self._db = sqlite3.connect(":memory:")
        self._db.executescript(_SCHEMA)
        self._db.create_function("name", 1, clean)
        for function in (_title, _site, _url):
            self._db.create_function(function.__name__.lstrip("_"), 1, function)

    def close(self) -> None:
        self._db.close()

    def _bounds(self, day: str) -> dict[str, int]:
        start, end = day_bounds(day, self._zone, self._start_hour)
        return {"start": start, "end": end}

    def _index(self, table: str) -> None:
        """Dates every row: with mixed forms of timestamp, the capture's own index cannot find a day."""
        after = ""
        while table not in self._indexed:
            with self._transport.session() as select:
                rows = select(["id", "timestamp"], f"FROM {table} {after} ORDER BY id", _STAMPS_A_READ)
            self._db.executemany("INSERT INTO arrived VALUES (?, ?)", rows)
            self._db.execute(_INSTANTS, {"origin": table, **self._range})
            self._db.execute("DELETE FROM arrived")
            if rows:
                after = f"WHERE id > {int(rows[-1][0])}"
            else:
                self._indexed.add(table)

    def _batches(self, table: str, bounds: dict[str, int], condition: str = "1") -> list[dict[int, int]]:
        self._index(table)
        sql = f"SELECT id, at FROM stamps s WHERE origin = '{table}' AND {_IN_DAY} AND {condition}"
        rows = self._db.execute(sql, bounds).fetchall()
        return [dict(rows[first : first + _ROWS_A_READ]) for first in range(0, len(rows), _ROWS_A_READ)]

    def _copy_frames(self, bounds: dict[str, int]) -> None:
        for batch in self._batches("frames", bounds):
            with self._transport.session() as select:
                rows = Layout(select, self._transport.location).rows(SNAPSHOT, f"id IN ({id_list(batch)})")
            self._db.executemany("INSERT INTO raw VALUES (?, ?, ?, ?, ?, ?, ?)", [(row[0], *row[2:8]) for row in rows])

    def _copy_lenders(self, bounds: dict[str, int]) -> None:
        for batch in self._batches("ui_events", bounds, _IS_CLEARED):
            with self._transport.session() as select:
                layout = Layout(select, self._transport.location)
                columns = [layout.column("ui_events", name) for name in ("id", "app_name", "machine_id")]
                rows = select(columns, f"FROM ui_events WHERE id IN ({id_list(batch)})")
            self._db.executemany(
                "INSERT INTO lenders VALUES (?, ?, name(?), name(?))",
                [(row, batch[row], app, machine) for row, app, machine in rows],
            )

    def facts(self, day: str, cleared: Cleared) -> Facts:
        db, bounds = self._db, self._bounds(day)
        for table in ("cleared", "raw", "lenders", "looks"):
            db.execute(f"DELETE FROM {table}")
        db.executemany("INSERT OR IGNORE INTO cleared VALUES ('frames', ?, ?)", cleared.frames)
        db.executemany("INSERT OR IGNORE INTO cleared VALUES ('ui_events', ?, ?)", cleared.ui_events)
        self._copy_frames(bounds)
        db.execute(_LOOKS, bounds)
        if cleared.ui_events and db.execute("SELECT 1 FROM looks WHERE app = '' AND NOT withheld").fetchone():
            self._copy_lenders(bounds)
        looks = [Look(*row) for row in db.execute(_TIMED)]
        found_sql = f"SELECT count(*) FROM stamps s WHERE origin = 'frames' AND {_IN_DAY} AND {_IS_CLEARED}"
        missing = len(cleared.frames) - db.execute(found_sql, bounds).fetchone()[0]
        return facts_of(day, looks, self._zone, missing)
