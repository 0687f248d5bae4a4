"""What a rebuild is compared with. Run under the peer's Python: `baselines.py peer|read CAPTURE DAY...`."""

import sqlite3
import sys

_READS = (
    "SELECT id, timestamp, app_name, window_name, browser_url, focused, machine_id, device_name FROM frames",
    "SELECT id, timestamp, event_type, machine_id, app_name, text_length, click_count, modifiers, x, y, "
    "element_role, element_name, window_title, browser_url FROM ui_events",
)


def peer(capture: str, days: list[str]) -> None:
    from activity_frames import Database, build_day
    from activity_frames.enrich import enrich_events

    database = Database(capture)
    for day in days:
        window = build_day(database, day).window
        enrich_events(database, window["start_utc"], window["end_utc"])


def read(capture: str, days: list[str]) -> None:
    database = sqlite3.connect(f"file:{capture}?mode=ro", uri=True)
    for query in _READS:
        rows = database.execute(query)
        while rows.fetchmany(8192):
            pass


if __name__ == "__main__":
    {"peer": peer, "read": read}[sys.argv[1]](sys.argv[2], sys.argv[3:])
