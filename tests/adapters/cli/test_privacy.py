"""Typed text, secrets in URLs, exclusions and forgetting, each checked in the store's bytes."""

import os
import stat
from pathlib import Path

import pytest
from captures import DAY, NEXT_DAY, NINE
from running import Cli, dayfold, posix_only, tool_text, wait_until

from dayfold.store.location import Location
from dayfold.store.locks import WriterLock

MARK = "zqxmarker"


def plant_typed_text(capture):
    frame, *_ = capture.stay(NINE, 200, "Chrome", "Form", "https://forms.example/new")
    capture.element(frame, f"{MARK} value", (100, 100, 300, 40), "AXTextField")
    capture.element(frame, f"{MARK} line", (500, 100, 80, 20), "AXStaticText")
    capture.element(frame, None, (490, 90, 300, 200), "AXTextArea")
    capture.element(frame, f"Name {MARK} value", (0, 95, 450, 60), "AXGroup")
    capture.element(frame, f"{MARK} ocr", (1000, 600, 80, 20), source="ocr")
    for repeat in range(4):
        when = NINE + repeat / 10
        for x, y in [(110, 110), (510, 105), (80, 120), (1010, 605)]:
            capture.click(when, x=x, y=y)
        capture.click(when, f"{MARK} echo", "AXTextField", element_value=f"{MARK} echo")
        capture.type(when, f"{MARK} typed")
        capture.event(when, "clipboard", modifiers=118, text_content=f"{MARK} pasted")


def test_typed_text_is_in_no_default_output_log_or_byte_of_the_store(capture, cli):
    plant_typed_text(capture)
    uid = cli.day()["frames"][0]["uid"]
    commands = [
        *(["day", DAY, "--debug", "-f", form] for form in ("yaml", "json", "md", "context")),
        *([name, "--day", DAY] for name in ("patterns", "comms", "summary")),
        *(["steps", "--frame", uid], ["apps", DAY], ["search", "form"], ["status"], ["rebuild"], ["verify"]),
    ]
    for command in commands:
        result = cli(*command)
        assert result.status == 0
        assert MARK not in result.out + result.err, command
    assert MARK in cli.ok("steps", "--frame", uid, "--include-text")
    assert MARK in cli.ok("patterns", "--day", DAY, "--include-text")
    assert b"forms.example" in cli.store_bytes()
    assert MARK.encode() not in cli.store_bytes()


@pytest.mark.parametrize("allowed", [False, True])
def test_an_agent_gets_typed_text_only_if_the_operator_allows_and_it_asks(capture, cli, allowed):
    plant_typed_text(capture)

    async def talk(client):
        return [
            await tool_text(client, tool, **arguments, include_text=asks)
            for asks in (True, False)
            for tool, arguments in [("get_steps", {"frame": "f-0001", "day": DAY}), ("get_patterns", {"start": DAY})]
        ]

    answers = cli.with_mcp(talk, *["--include-text"] * allowed)
    assert [MARK in answer for answer in answers] == [allowed, allowed, False, False]
    assert ("--include-text" in answers[0]) != allowed


def test_text_typed_into_a_password_field_or_hidden_window_is_never_shown(capture, cli):
    capture.snapshot(NINE, "1Password")
    capture.stay(NINE + 10, 100)
    capture.type(NINE + 9, f"{MARK} master")
    capture.type(NINE + 20, f"{MARK} login", element_role="AXSecureTextField")
    capture.type(NINE + 30, "ordinary")
    assert cli.day(DAY, "--include-text")["frames"][0]["input"]["text"] == ["ordinary"]


def test_secrets_in_urls_do_not_reach_the_store(capture, cli):
    for index, url in enumerate(
        [
            f"https://ann:{MARK}@git.example/a/b",
            f"https://app.example/cb?code={MARK}#access_token={MARK}",
            f"https://app.example/password/reset/{MARK}",
            f"https://app.example/users/{MARK}@mail.example",
        ]
    ):
        capture.snapshot(NINE + index, "Chrome", url, url)
    cli.ok("sync")
    assert b"app.example" in cli.store_bytes()
    assert MARK.encode() not in cli.store_bytes()


@posix_only
def test_the_default_store_is_private(capture, private_home):
    capture.snapshot(NINE)
    previous = os.umask(0)
    try:
        assert dayfold("sync", "--db", capture.path).status == 0
    finally:
        os.umask(previous)
    stores = private_home / "dayfold" / "stores"
    assert {stat.S_IMODE(file.stat().st_mode) for file in stores.iterdir()} == {0o600}
    assert stat.S_IMODE(stores.stat().st_mode) == 0o700


def a_day_with(capture, app, title, url=None, start=NINE):
    """Five minutes of editing, two of something private with input, and five more of editing."""
    capture.stay(start, 300)
    frame, *_ = capture.stay(start + 300, 120, app, title, url)
    capture.stay(start + 420, 310)
    capture.element(frame, f"{MARK} from the tree", (0, 0, 50, 50))
    capture.click(start + 301, x=10, y=10, app_name=app)
    capture.click(start + 350, f"{MARK} label", app_name=app)
    # Nearer to the editor's next snapshot than to its own window's.
    capture.click(start + 419, f"{MARK} last", app_name=app)


def assert_hidden(cli, reason):
    document = cli.day()
    assert [(frame["app"], frame["duration_min"]) for frame in document["frames"]] == [("Editor", 5.0), ("Editor", 5.0)]
    assert document["coverage"]["skipped_rows"][reason] >= 14
    assert cli.json("search", MARK)["hits"] == []
    assert MARK.encode() not in cli.store_bytes().lower()


@pytest.mark.parametrize(
    "window",
    [
        ("1Password 8", MARK),
        ("KeePassXC.exe", MARK),
        ("Chrome", MARK, "https://my.1password.com/vaults"),
        ("Chrome", f"{MARK} - Google Chrome (Incognito)"),
        ("Firefox", f"{MARK} — Mozilla Firefox Private Browsing"),
        ("Edge", f"{MARK} - [InPrivate] - Microsoft Edge"),
    ],
)
def test_password_managers_and_private_windows_are_excluded_by_default(capture, cli, window):
    a_day_with(capture, *window)
    assert_hidden(cli, "excluded")


def test_an_article_about_private_browsing_is_not(capture, cli):
    capture.stay(NINE, 60, "Chrome", "How private browsing and incognito mode work")
    assert len(cli.day()["frames"]) == 1


def test_a_new_exclusion_erases_the_past_and_rebuild_undoes_a_dropped_one(capture, cli, tmp_path):
    a_day_with(capture, "Chrome", MARK, "https://www.bank.example/accounts")
    before = cli.day()
    (tmp_path / "config.toml").write_text('[exclude]\nsites = ["Bank.example"]')
    strict = Cli(cli.db, cli.store)
    strict.flags.append(f"--config={tmp_path / 'config.toml'}")
    assert_hidden(strict, "excluded")
    assert b"bank.example" not in cli.store_bytes().lower()
    cli.ok("rebuild")
    assert cli.day() == before


@pytest.mark.parametrize("window", [[f"--from={DAY}"], [f"--from={DAY}T09:06", f"--to={DAY}T10:00"]])
def test_a_new_exclusion_hides_what_borrows_its_app_before_the_store_is_rewritten(capture, cli, tmp_path, window):
    capture.stay(NINE, 60)
    capture.click(NINE + 350, app_name="Ledger")
    for visit in range(8):
        capture.snapshot(NINE + 361 + visit, "", "Accounts", f"https://{MARK}.example/{'ab'[visit % 2]}")
    cli.ok("sync")
    assert MARK in cli.ok("patterns", *window)
    (tmp_path / "config.toml").write_text('[exclude]\napps = ["Ledger"]')
    lock = WriterLock(Location(cli.store), "local")
    assert lock.take(preempt=False)
    try:
        assert MARK not in cli.ok("patterns", *window, f"--config={tmp_path / 'config.toml'}")
        assert MARK.encode() in cli.store_bytes()
    finally:
        lock.free()


SELECTIONS = [
    ["--app", f"{MARK}*"],
    ["--site", f"{MARK}.example"],
    ["--title", MARK.upper()],
    ["--from", f"{DAY}T09:05", "--to", "09:07"],
    ["--day", DAY, "--site", f"{MARK}.example"],
]


@pytest.mark.parametrize("selection", SELECTIONS)
def test_forgotten_text_leaves_every_byte_and_stays_gone(capture, cli, selection):
    app = f"{MARK} Browser" if "--app" in selection or "--from" in selection else "Chrome"
    a_day_with(capture, app, f"{MARK} results", f"https://portal.{MARK}.example/results")
    capture.stay(NINE + NEXT_DAY, 100)
    cli.ok("sync")
    # A late row, so that the text also stands in an older revision.
    capture.snapshot(NINE + 305, app, f"{MARK} results", f"https://portal.{MARK}.example/results")
    uid = cli.day()["frames"][1]["uid"]
    cli.ok("infer", "add", "--namespace=t", f"--label=read {MARK}", "--confidence=high", f"--evidence={uid}")

    assert "Would forget 13 snapshots" in cli.ok("forget", *selection, "--dry-run")
    assert len(cli.day()["frames"]) == 3
    assert MARK.encode() in cli.store_bytes()

    output = cli.ok("forget", *selection)
    assert "Forgot 13 snapshots" in output
    assert "capture is untouched" in output
    assert_hidden(cli, "forgotten")
    cli.ok("rebuild")
    cli.ok("sync", "--tz=Asia/Tokyo")
    assert_hidden(cli, "forgotten")
    cli.ok("verify")


def test_forgetting_reaches_rows_not_yet_read_and_rows_that_come_late(capture, cli):
    a_day_with(capture, "Chat", MARK)
    cli.ok("forget", "--from", f"{DAY}T09:05", "--to", f"{DAY}T09:07")
    capture.snapshot(NINE + 333, "Chat", MARK)
    assert_hidden(cli, "forgotten")


def test_forgetting_works_beside_watch_and_without_the_capture(capture, cli):
    a_day_with(capture, "Chat", MARK)
    with cli.process("watch"):
        wait_until(lambda: MARK.encode() in cli.store_bytes())
        capture.close()
        capture.path.unlink()
        cli.ok("forget", "--app=chat")
        assert_hidden(cli, "forgotten")


def test_forgetting_deletes_the_default_report(capture, cli):
    a_day_with(capture, "Chat", MARK)
    report = Path(cli.ok("report", DAY).strip())
    assert MARK in report.read_text("utf-8")
    cli.ok("forget", "--app=chat")
    assert not report.exists()


def test_a_forgotten_flicker_leaves_its_host_whole_and_no_richer(capture, cli):
    capture.stay(NINE, 130)
    capture.snapshot(NINE + 54, "Chat")
    (before,) = cli.day()["frames"]
    cli.ok("forget", "--app=Chat")
    del before["interruptions"]
    assert cli.day()["frames"] == [before]


@pytest.mark.parametrize("selection", [[], ["--title="], ["--app=*"], ["--to", DAY]])
def test_forgetting_everything_by_accident_is_refused(capture, cli, selection):
    capture.stay(NINE, 100)
    cli.refused("forget", *selection)
    assert cli.day()["frames"]
