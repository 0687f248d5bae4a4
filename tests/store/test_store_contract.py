"""What every kind of store must do. Each test runs on SQLite and on PostgreSQL."""

import hashlib
import json
import os
import re
import subprocess
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pytest
from captures import DAY, NEXT_DAY, NINE
from msgspec.structs import replace
from running import Cli, dayfold, posix_only, wait_until

from dayfold.events.errors import StoreError
from dayfold.store import records, schema
from dayfold.store.location import Location
from dayfold.store.locks import WriterLock
from dayfold.store.reader import StoreReader
from dayfold.store.records import Commit
from dayfold.store.views import VIEWS
from dayfold.store.views.model import DayView, ViewTable, Written
from dayfold.store.writer import StoreWriter

SECRET = "zqxmarker"


@pytest.fixture(params=["sqlite", "postgres"])
def cli(request, capture, tmp_path):
    store = tmp_path / "store.sqlite" if request.param == "sqlite" else request.getfixturevalue("postgres_url")
    for day in range(3):
        capture.stay(NINE + day * NEXT_DAY, 300, "Editor", "Квартальный отчёт 100%_done")
        capture.stay(
            NINE + day * NEXT_DAY + 300, 300, "Chrome", f"{SECRET} 東京", "https://github.com/acme/api/pull/12"
        )
        capture.click(NINE + day * NEXT_DAY + 400, "Merge")
    return Cli(capture.path, store)


def sql(cli, statement):
    with closing(Location(cli.store).connect()) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def test_it_serves_the_same_bytes_as_any_other(cli):
    assert cli.day() == cli.fresh().day()
    assert cli.day(DAY, "--from=09:03") == cli.fresh().day(DAY, "--from=09:03")
    assert cli.json("summary", "--from", DAY, "--by=kind") == cli.fresh().json("summary", "--from", DAY, "--by=kind")
    cli.ok("verify")


def test_a_seal_is_the_digest_that_a_user_can_compute(cli):
    measured = {key: value for key, value in cli.day().items() if key in ("coverage", "frames", "window")}
    canonical = json.dumps(measured, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()
    digests = sql(cli, "SELECT digest FROM dayfold_days ORDER BY day")
    assert (digests[0], digests[2]) == ((hashlib.sha256(canonical).hexdigest(),), ("",))


def test_projections_are_only_appended_to(cli, capture):
    cli.ok("sync")
    before = set(sql(cli, "SELECT * FROM dayfold_closings"))
    capture.snapshot(NINE + 105, "Late")
    for start in range(700, 9000, 1000):
        capture.stay(NINE + 2 * NEXT_DAY + start, 100, f"App {start}")
        cli.ok("sync")
    cli.ok("rebuild")
    assert before < set(sql(cli, "SELECT * FROM dayfold_closings"))
    assert sql(cli, "SELECT revision FROM dayfold_days ORDER BY day") == [(2,), (1,), (1,)]


@pytest.mark.parametrize(
    ("query", "hits"), [("ОТЧЕТ", 3), ("東", 3), ("acme/api#12", 3), ("0%_d", 3), ("0%d", 0), ("東京 отчёт", 0)]
)
def test_search_is_by_literal_text_in_any_script(cli, query, hits):
    assert len(cli.json("search", query)["hits"]) == hits


def table_files(cli, request):
    if not Location(cli.store).url:
        return cli.store_bytes()
    sql(cli, "CHECKPOINT")
    ((oid,),) = sql(cli, "SELECT oid FROM pg_database WHERE datname = current_database()")
    return b"".join(
        file.read_bytes() for file in (request.getfixturevalue("postgres")[1] / "base" / str(oid)).iterdir()
    )


def test_erased_text_leaves_the_tables_files(cli, request):
    cli.ok("sync")
    assert SECRET.encode() in table_files(cli, request)
    cli.ok("forget", "--title", SECRET)
    assert SECRET.encode() not in table_files(cli, request)
    cli.ok("rebuild")
    assert cli.json("search", SECRET)["hits"] == []


def test_a_commit_that_does_not_follow_the_last_changes_nothing(cli):
    cli.ok("sync")
    location = Location(cli.store)
    with closing(StoreReader(location)) as reader, closing(StoreWriter(location)) as writer:
        state, marks = reader.state("local"), reader.cursor_parts("local")
        for position in (1, state.position, state.position + 2):
            with pytest.raises(StoreError):
                writer.commit(Commit("local", replace(state, position=position), {"head": b"x"}, drop_projections=True))
        assert (reader.state("local"), reader.cursor_parts("local")) == (state, marks)
        assert len(reader.day_records("local")) == 3


def test_one_writer_at_a_time_for_each_source(cli):
    cli.ok("sync")
    first, second, other = (WriterLock(Location(cli.store), name) for name in ("a", "a", "b"))
    assert (first.take(), second.take(), other.take(), first.is_wanted()) == (True, False, True, False)
    assert (second.take(preempt=True), first.is_wanted()) == (False, True)
    first.free()
    assert (first.take(), second.take(preempt=True)) == (False, True)
    second.free()
    other.free()


def test_a_standby_takes_over_when_the_writer_dies(cli, capture):
    def holds(app):
        return dayfold("verify", *cli.flags).status == 0 and any(
            app.encode() in body for (body,) in sql(cli, "SELECT body FROM dayfold_events")
        )

    with cli.process("watch") as first:
        wait_until(lambda: holds("Chrome"))
        with cli.process("watch") as second:
            assert any("waiting to take over" in line for line in iter(second.stderr.readline, ""))
            first.kill()
            capture.snapshot(NINE + 2 * NEXT_DAY + 700, "Afterwards")
            wait_until(lambda: holds("Afterwards"))


def test_a_store_from_a_newer_release_is_left_alone(cli):
    cli.ok("sync")
    sql(cli, "UPDATE dayfold_format SET version = 99")
    before = sql(cli, "SELECT * FROM dayfold_sources")
    for command in ("today", "rebuild"):
        assert "upgrade Dayfold" in cli.refused(command)
    assert sql(cli, "SELECT * FROM dayfold_sources") == before


def test_a_migration_happens_whole_or_not_at_all(cli, monkeypatch):
    before, version = cli.day(), records.FORMAT_VERSION

    def migrate(connection):
        connection.exec_driver_sql("ALTER TABLE dayfold_days ADD COLUMN added INTEGER")

    def fail(connection):
        migrate(connection)
        connection.exec_driver_sql("SELECT * FROM nowhere")

    monkeypatch.setattr(records, "FORMAT_VERSION", version + 1)
    monkeypatch.setitem(schema.MIGRATIONS, version, fail)
    assert "nowhere" in cli.day()["stale"]
    assert sql(cli, "SELECT version FROM dayfold_format") == [(version,)]
    monkeypatch.setitem(schema.MIGRATIONS, version, migrate)
    assert cli.day() == before
    assert sql(cli, "SELECT version FROM dayfold_format") == [(version + 1,)]


@posix_only
def test_a_backup_taken_beside_watch_opens_by_itself(cli, tmp_path):
    with cli.process("watch"):
        before = cli.day()
        cli.ok("backup", tmp_path / "copy.sqlite")
    assert os.stat(tmp_path / "copy.sqlite").st_mode & 0o777 == 0o600
    assert "already exists" in cli.refused("backup", tmp_path / "copy.sqlite")
    subprocess.run(["mv", cli.db, tmp_path / "gone"], check=True)
    restored = Cli(None, tmp_path / "copy.sqlite").day()
    assert "it is a backup" in restored.pop("stale")
    assert restored == before


@posix_only
def test_changed_settings_re_project_from_the_log_alone(cli, tmp_path, monkeypatch):
    (tmp_path / "config.toml").write_text("dwell_cap_s = 5\nday_start_hour = 4")
    changed = [f"--config={tmp_path / 'config.toml'}", "--tz=Pacific/Honolulu"]
    before, expected = cli.day(), cli.fresh().day("2026-05-06", *changed)
    assert expected["frames"][0]["duration_min"] == 2.5
    subprocess.run(["mv", cli.db, tmp_path / "gone"], check=True)
    assert cli.day("2026-05-06", *changed)["frames"] == expected["frames"]
    assert cli.json("status", *changed)["sources"][0]["settings"]["timezone"] == "Pacific/Honolulu"
    assert sql(cli, "SELECT min(day), count(*) FROM dayfold_days") == [("2026-05-06", 3)]

    monkeypatch.setattr("dayfold.projections.settings.settings.RULES_VERSION", 99)
    assert cli.day()["frames"] == before["frames"]
    assert cli.json("status")["sources"][0]["settings"]["rules_version"] == 99


def test_a_reader_with_other_settings_folds_the_log_while_a_writer_is_live(cli):
    with cli.process("watch"):
        wait_until(lambda: dayfold("verify", *cli.flags).out.count("ok:") == 3)
        for command in (["day", DAY], ["search", SECRET], ["summary", "--from", DAY]):
            ours, theirs = (each.json(*command, "--tz=Asia/Tokyo") for each in (cli, cli.fresh()))
            assert ours | {"generated_at": 0} == theirs | {"generated_at": 0}
        assert cli.json("status", "--tz=Asia/Tokyo")["sources"][0]["settings"]["timezone"] == "UTC"


def test_labels_are_kept_apart_and_survive_a_rebuild(cli):
    measured = cli.day()
    uid = measured["frames"][0]["uid"]
    added = cli.json("infer", "add", "--namespace=a.b", "--label=report", "--confidence=medium", "--evidence", uid)
    cli.ok("rebuild")
    document = cli.day(DAY, "--inferred")
    (kept,) = document.pop("inferred")["a.b"]
    assert (kept["id"], kept["label"], kept["confidence"], kept["evidence"]) == (added["id"], "report", "medium", [uid])
    assert document == measured == cli.day()
    assert "a.b" not in cli.day("2026-05-08", "--inferred")["inferred"]
    cli.ok("infer", "remove", added["id"])
    assert cli.json("infer", "list") == []


def test_plain_sql_reads_the_spans_of_every_day_and_gets_what_export_gives(cli):
    exported = [json.loads(line) for line in cli.ok("export", "--spans", "-f", "jsonl").splitlines()]
    columns = list(exported[0])[:-2]
    stored = sql(cli, f"SELECT {', '.join(columns)} FROM dayfold_spans ORDER BY start_utc")
    assert stored == [tuple(row[name] for name in columns) for row in exported]
    assert len({row["day"] for row in exported}) == 3
    ((seconds,),) = sql(cli, "SELECT sum(seconds) FROM dayfold_spans")
    assert seconds / 60 == cli.json("summary", "--from", DAY)["total_minutes"] == 29.5


def test_the_queries_in_the_docs_run(cli):
    cli.ok("sync")
    page = Path(__file__).parents[2] / "docs" / "export.md"
    queries = re.findall(r"```sql\n(.*?)```", page.read_text(), re.DOTALL)
    assert len(queries) == 3
    assert all(sql(cli, query) for query in queries)


class LengthRow(NamedTuple):
    title: str
    length: int


def lengths(version, written=Written.SEALED):
    def rows_of(day):
        return [[LengthRow(span.title.text, version * len(span.title.text)) for span in day.spans]]

    return DayView("lengths", version, [ViewTable("dayfold_lengths", LengthRow)], rows_of, written)


@pytest.fixture
def views():
    """The list of views, which a test may change as a new release would."""
    released = list(VIEWS)
    yield VIEWS
    VIEWS[:] = released


@pytest.mark.parametrize(("written", "days"), [(Written.SEALED, 2), (Written.LIVE, 3)])
@posix_only
def test_a_new_view_is_filled_from_the_log_checked_erased_and_dropped(cli, views, request, tmp_path, written, days):
    cli.ok("sync")
    released = len(views)
    for version in (1, 2):
        views[released:] = [lengths(version, written)]
        subprocess.run(["mv", cli.db, tmp_path / "away"], check=True)
        cli.day()
        subprocess.run(["mv", tmp_path / "away", cli.db], check=True)
        assert sql(cli, f"SELECT length FROM dayfold_lengths WHERE title = '{SECRET} 東京'") == [(12 * version,)] * days
    assert sql(cli, "SELECT max(revision) FROM dayfold_days") == [(1,)]
    sql(cli, f"UPDATE dayfold_lengths SET length = 0 WHERE day = '{DAY}'")
    assert "the view `lengths`" in cli("verify").out
    cli.ok("forget", "--title", SECRET)
    assert SECRET.encode() not in table_files(cli, request)
    cli.ok("verify")
    del views[released:]
    cli.day()
    with pytest.raises(Exception, match="dayfold_lengths"):
        sql(cli, "SELECT * FROM dayfold_lengths")


def test_a_writer_that_does_not_know_a_view_stops(cli, capture, views):
    with cli.process("watch") as older:
        wait_until(lambda: dayfold("verify", *cli.flags).out.count("ok:") == 3)
        views.append(lengths(1))
        StoreWriter(Location(cli.store)).close()
        capture.snapshot(NINE + 2 * NEXT_DAY + 700, "Afterwards")
        assert older.wait(60) == 2
        assert "another release of Dayfold has changed the store" in older.stderr.read()
