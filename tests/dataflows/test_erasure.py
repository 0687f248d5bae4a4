"""What exclusions and `forget` erase, when they may, and how far they reach."""

import threading
from contextlib import closing
from pathlib import Path

import pytest
from captures import DAY, NEXT_DAY, NINE, stamp
from homes import bytes_under
from running import Cli, wait_until

import dayfold
from dayfold.adapters.app.bootstrap import open_session
from dayfold.adapters.app.live import keep_live
from dayfold.adapters.config.options import Options
from dayfold.dataflows.flow import run
from dayfold.store.location import Location
from dayfold.store.locks import WriterLock

MARK = "zqxmarker"
NO_CHAT = '[exclude]\napps = ["Chat"]'


def a_day(capture, start=NINE):
    capture.stay(start, 300)
    capture.stay(start + 300, 120, "Chat", MARK)
    capture.stay(start + 420, 310)
    capture.click(start + 350, f"{MARK} label", app_name="Chat", window_title=MARK)


def apps(cli, day=DAY):
    return [frame["app"] for frame in cli.day(day)["frames"]]


def label(cli, frame, text, *flags):
    uid = cli.day(DAY, *flags)["frames"][frame]["uid"]
    cli.ok("infer", "add", "--namespace=t", f"--label={text}", "--confidence=high", f"--evidence={uid}", *flags)


def labels(cli, *flags):
    return [each["label"] for each in cli.json("infer", "list", *flags)]


# Exclusions


@pytest.mark.parametrize("loss", ["pruned", "missing"])
def test_a_query_only_hides_what_cannot_be_read_again_and_sync_erases_it(capture, cli, configure, loss):
    a_day(capture)
    capture.stay(NINE + NEXT_DAY, 100)
    before = apps(cli)
    if loss == "pruned":
        for table in ("frames", "ui_events"):
            capture.sql(f"DELETE FROM {table} WHERE timestamp < ?", stamp(NEXT_DAY))
    else:
        capture.close()
        capture.path.unlink()
    configure(NO_CHAT)
    assert any("hides 2.0 minutes" in note for note in cli.json("status")["sources"][0]["notes"])
    assert apps(cli) == ["Editor", "Editor"]
    assert MARK not in cli.ok("patterns", f"--from={DAY}T09:01", f"--to={DAY}T10:00")

    configure("")
    assert apps(cli) == before
    assert MARK in cli.ok("steps", "--frame=f-0002", f"--day={DAY}")

    configure(NO_CHAT)
    assert "erased for good 2.0 minutes" in cli("sync").out
    assert MARK.encode() not in cli.store_bytes()
    configure("")
    assert apps(cli) == ["Editor", "Editor"]


def test_a_rule_that_matches_everything_erases_nothing(capture, cli, configure):
    a_day(capture)
    cli.ok("sync")
    configure('[exclude]\ntitles = ["*"]')
    assert "would match everything" in cli.refused("status")
    assert MARK.encode() in cli.store_bytes()


def test_a_new_exclusion_reaches_labels_and_the_report(capture, cli, configure):
    a_day(capture)
    label(cli, 0, "writing")
    label(cli, 1, f"read {MARK}")
    report = Path(cli.ok("report", DAY).strip())
    configure(NO_CHAT)
    lock = WriterLock(Location(cli.store), "local")
    assert lock.take()
    assert labels(cli) == ["writing"]
    lock.free()
    assert labels(cli) == ["writing"]
    assert not report.exists()
    configure("")
    assert labels(cli) == ["writing", f"read {MARK}"]
    configure(NO_CHAT)
    assert "erased 1 label(s)" in cli.ok("sync")
    assert labels(cli) == ["writing"]
    assert MARK.encode() not in cli.store_bytes()


@pytest.mark.parametrize("synced", [False, True], ids=["at once", "row by row"])
@pytest.mark.parametrize("how", ["rule", "later rule", "forget"])
def test_a_site_takes_the_snapshots_that_lack_its_url_with_it(capture, cli, configure, how, synced):
    rule = '[exclude]\nsites = ["bank.example"]'
    configure(rule * (how == "rule"))
    capture.stay(NINE, 30, "Chrome", "News")
    for index, url in enumerate([None, None, "https://bank.example/", None, None]):
        capture.snapshot(NINE + 30 + index, "Chrome", MARK, url)
        if synced:
            cli.ok("sync")
    capture.stay(NINE + 100, 30, "Chrome", "News")
    cli.ok("sync")
    configure(rule * (how != "forget"))
    for command in [["forget", "--site=bank.example"] if how == "forget" else ["sync"], ["rebuild"], ["verify"]]:
        cli.ok(*command)
        assert MARK.encode() not in cli.store_bytes()
    assert [frame["windows"] for frame in cli.day()["frames"]] == [["News"]]


# A changed config


def test_a_live_run_takes_a_new_exclusion_unasked(capture, cli, configure, monkeypatch):
    monkeypatch.setattr("dayfold.adapters.app.live.CONFIG_SECONDS", 0.05)
    a_day(capture)
    with closing(open_session(Options(str(cli.db), str(cli.store)))) as session:
        thread = threading.Thread(target=keep_live, args=(session, run))
        thread.start()
        try:
            wait_until(lambda: MARK.encode() in cli.store_bytes())
            configure(NO_CHAT)
            wait_until(lambda: MARK.encode() not in cli.store_bytes())
            a_day(capture, NINE + 1000)
            capture.snapshot(NINE + 2000, "Newest")
            wait_until(lambda: b"Newest" in cli.store_bytes())
            assert MARK.encode() not in cli.store_bytes()
        finally:
            session.live.job.stop()
            thread.join()


def test_the_python_api_takes_a_new_exclusion_and_keeps_it_when_the_file_goes(capture, cli, configure, home):
    a_day(capture)
    with dayfold.ActivityLog(cli.db, store=cli.store) as log:
        assert MARK in log.day(DAY).to_json()
        configure(NO_CHAT)
        assert MARK not in log.day(DAY).to_json()
        (home / "config.toml").unlink()
        a_day(capture, NINE + 1000)
        assert MARK not in log.day(DAY).to_json()


# Forgetting


@pytest.mark.parametrize(
    "page",
    [
        ("Results", f"https://www.google.com/search?q={MARK}+offer+letter"),
        ("Files", f"https://files.example/{MARK}/Offer%20Letter.pdf"),
        ("Files", f"https://files.example/{MARK}/offer-letter"),
        (f"Letter about the offer {MARK}", "https://files.example/"),
    ],
)
def test_forgetting_words_erases_what_search_finds_for_them(capture, cli, page):
    capture.stay(NINE, 60, "Chrome", *page)
    capture.stay(NINE + 60, 60, "Chrome", "An offer", "https://files.example/")
    assert len(cli.json("search", "offer letter")["hits"]) == 1
    assert "6 snapshots (1.0 minutes)" in cli.ok("forget", "--title=offer letter")
    assert MARK.encode() not in cli.store_bytes()
    assert [hit["title"] for hit in cli.json("search", "offer")["hits"]] == ["An offer"]


@pytest.mark.parametrize("how", ["rule", "forget"])
def test_a_site_is_known_by_the_title_where_the_recorder_gives_no_url(capture, cli, configure, how):
    names = ["MyBank", "mybank.co.uk", "Other Bank", "Google"]
    for index, name in enumerate(names):
        capture.stay(NINE + 60 * index, 60, "Google Chrome", f"Page {index} - {name} - Google Chrome")
    capture.stay(NINE + 300, 60, "Word", "Page 4 - MyBank")
    if how == "rule":
        configure('[exclude]\nsites = ["mybank.co.uk", "mail.google.com"]')
    else:
        cli.ok("forget", "--site=mybank.co.uk", "--site=mail.google.com")
    assert sorted(hit["title"][:6] for hit in cli.json("search", "page")["hits"]) == ["Page 2", "Page 3", "Page 4"]


def test_a_whole_pasted_title_is_forgotten_however_many_its_words(capture, cli):
    capture.stay(NINE, 60, "Chrome", title := f"{MARK} and more " * 9)
    cli.ok("forget", f"--title={title.strip()}")
    assert MARK.encode() not in cli.store_bytes()


def test_forgetting_a_part_of_a_site_leaves_the_rest(capture, cli):
    for index, name in enumerate(("one", "two", "oneself")):
        capture.stay(NINE + 60 * index, 60, "Chrome", f"On {name}", f"https://www.reddit.com/r/{name}/")
    cli.ok("forget", "--site=reddit.com/r/one")
    assert sorted(hit["title"] for hit in cli.json("search", "reddit")["hits"]) == ["On oneself", "On two"]


def test_what_is_forgotten_while_a_rule_hides_it_stays_forgotten(capture, cli, configure):
    a_day(capture)
    configure(NO_CHAT)
    cli.ok("forget", f"--title={MARK}")
    configure("")
    cli.ok("rebuild")
    assert MARK.encode() not in cli.store_bytes()


def test_a_label_goes_with_its_evidence_after_a_change_of_zone(capture, cli):
    # One frame in UTC, and two in Tokyo, where midnight falls within it.
    capture.stay(15 * 3600 - 60, 60, "Chat", "plans")
    capture.stay(15 * 3600, 60, "Chat", MARK)
    capture.stay(15 * 3600 + 60, 60)
    label(cli, 0, f"read {MARK}")
    label(cli, 1, "writing")
    cli.ok("forget", "--app=Chat", "--day=2026-05-08", "--tz=Asia/Tokyo")
    assert labels(cli) == ["writing"]
    assert MARK.encode() not in cli.store_bytes()


def test_a_correction_goes_with_its_time_and_not_with_a_part_of_what_was_in_it(capture, cli):
    a_day(capture)
    for name, start, end in (("whole", "09:00", "09:12"), ("chat", "09:05", "09:07"), ("late", "09:10", "09:11")):
        cli.ok("infer", "add", f"--project={name}", f"--day={DAY}", f"--from={start}", f"--to={end}")
    cli.ok("rebuild")
    cli.ok("forget", "--app=Chat")
    assert labels(cli) == ["whole", "late"]
    cli.ok("forget", f"--day={DAY}", "--from=09:00", "--to=09:10")
    assert labels(cli) == ["late"]


# The built-in recorder's capture


@pytest.mark.parametrize("how", [[f"--title={MARK}"], ["--app=Chat"], [f"--from={DAY}T09:05", "--to=09:07"], None])
def test_erasure_reaches_the_recorders_capture_while_it_runs(recorder, home, configure, how):
    cli = recorder.cli
    recorder.stay(NINE, 300)
    recorder.stay(NINE + 300, 120, "Chat", MARK)
    recorder.stay(NINE + 420, 310)
    cli.ok("sync")
    if how:
        assert "erased from the built-in recorder's capture" in cli.ok("forget", *how)
    else:
        configure(NO_CHAT)
        cli.ok("status")
        assert MARK.encode() in bytes_under(home)
        assert "recorder's capture 2.0 minutes" in cli.ok("sync")
    assert MARK.encode() not in bytes_under(home)
    assert b"notes typed" in bytes_under(home)
    cli.ok("verify")
    configure("")
    recorder.stay(NINE + 1500, 70, "Later")
    for each in (cli, Cli(None, home / "new.sqlite")):
        minutes = [(frame["app"], frame["duration_min"]) for frame in each.day()["frames"]]
        assert minutes == [("Editor", 5.0), ("Editor", 5.0), ("Later", 1.0)]


def test_a_rule_that_was_dropped_before_sync_erases_nothing_in_the_capture(recorder, configure):
    recorder.stay(NINE, 120, "Chat", MARK)
    recorder.stay(NINE + NEXT_DAY, 120)
    configure(NO_CHAT)
    assert apps(recorder.cli) == []
    recorder.cli.ok("certify")
    configure("")
    recorder.cli.ok("sync")
    recorder.cli.ok("rebuild")
    assert apps(recorder.cli) == ["Chat"]


def test_forgetting_a_subject_takes_its_dialog_and_leaves_what_only_shares_its_words(capture, cli):
    capture.stay(NINE, 120, "WINWORD.EXE", "Offer.docx - Word")
    capture.stay(NINE + 120, 60, "WINWORD.EXE", "Save As")
    capture.click(NINE + 131, "Offer final")
    capture.stay(NINE + 180, 120, "WINWORD.EXE", "Counter Offer.docx - Word")
    capture.stay(NINE + 300, 70, "WINWORD.EXE", "Save As")
    assert "did you mean 'Offer.docx'" in cli.refused("forget", "--subject=Ofer.docx")
    assert "(3.0 minutes)" in cli.ok("forget", "--subject=offer.docx")
    rows = cli.json("summary", "--day", DAY, "--by=subject")["rows"]
    assert [(row["subject"], row["minutes"]) for row in rows] == [("Counter Offer.docx", 3.0)]
    assert b"Offer final" not in cli.store_bytes()
