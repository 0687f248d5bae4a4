"""The web UI's CSV, as it is written and as spreadsheets save it."""

import pytest
from activitywatch import Export
from captures import DAY, NINE
from running import Cli

WRITTEN = (
    "timestamp,duration,app,title\r\n"
    '2026-05-07T09:01:30.000Z,1230.0,Writer,"Bücher; neu, ""alt"""\r\n'
    "2026-05-07T09:00:00.000Z,89.5,Shell,ls\r\n"
)
SEMICOLONS = WRITTEN.replace("; neu, ", "\0").replace(",", ";").replace("\0", "; neu, ").replace("89.5", "89,5")
SAVED = {
    "as written": WRITTEN.encode(),
    "byte-order mark": WRITTEN.encode("utf-8-sig"),
    "legacy code page": WRITTEN.encode("cp1252"),
    "semicolons": SEMICOLONS.replace("1230.0", "1.230,00").encode("cp1252"),
    "separator line": f"sep=;\r\n{SEMICOLONS};;;\r\n".encode(),
    "Unicode text": WRITTEN.replace("r; neu, ", "\0").replace(",", "\t").replace("\0", "r; neu, ").encode("utf-16"),
    "flattened": WRITTEN.replace("app,title", '"data/app","Data.Title"').encode(),
    "German dates": SEMICOLONS.replace("2026-05-07T", "07.05.2026 ").replace(".000Z", "").encode(),
    "US dates": WRITTEN.replace("2026-05-07T0", "5/7/2026 ").replace(".000Z", " AM").encode(),
}


def frames(cli, key="windows"):
    return [(each["app"], each.get(key), each["duration_min"]) for each in cli.day()["frames"]]


@pytest.mark.parametrize("how", SAVED)
def test_a_csv_reads_the_same_however_it_was_saved(how, tmp_path):
    (tmp_path / "renamed").write_bytes(SAVED[how])
    cli = Cli(tmp_path / "renamed", tmp_path / "store.sqlite")
    assert frames(cli) == [("Shell", ["ls"], 1.5), ("Writer", ['Bücher; neu, "alt"'], 20.5)]


def test_a_legacy_code_page_is_told_from_enough_text(tmp_path):
    titles = [f"Отчёт о работе за неделю и план на следующий месяц, часть {number}" for number in range(8)]
    rows = [f'2026-05-07T09:0{n}:00Z,60,Word,"{title.replace(",", "")}"' for n, title in enumerate(titles)]
    (tmp_path / "a.csv").write_bytes("\n".join(["timestamp,duration,app,title", *rows]).encode("cp1251"))
    assert frames(Cli(tmp_path / "a.csv", tmp_path / "store.sqlite"))[0][1][0].startswith("Отчёт о работе")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["05/07/2026 09:00:00,60,A"], "the day from the month"),
        (["25/07/2026 09:00,6,A", "25/07/2026 09:00,6,B"], "lost their seconds"),
        (["00:00.0,60,A"], "bad_timestamp"),
    ],
)
def test_times_that_a_spreadsheet_has_spoilt_are_refused(rows, cause, tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(["timestamp,duration,app", *rows]))
    assert cause in Cli(tmp_path / "a.csv", tmp_path / "store.sqlite").refused("sync")


def test_a_folder_joins_csv_with_json_and_names_every_file_that_it_did_not_read(tmp_path):
    folder = tmp_path / "exports"
    (folder / "older").mkdir(parents=True)
    Export(folder / "windows.json").window(NINE, 3600, "Firefox", "Tides - Firefox")
    (folder / "more windows.csv").write_text("timestamp,duration,app,title\n2026-05-07T10:00:00Z,600,Shell,ls")
    (folder / "away.csv").write_text(
        "id,timestamp,duration,data/status\n7,2026-05-07T09:50:00Z,900,not-afk\n6,2026-05-07T09:00:00Z,3000,afk"
    )
    (folder / "aw-events-export-aw-watcher-web-firefox-2026-05-08 (1).csv").write_text(
        "timestamp;duration;url;title;audible;incognito\n2026-05-07T09:30:00Z;1800;https://t.example/;Tides;WAHR;FALSCH"
    )
    strangers = ["budget.csv", "week.xlsx", "notes.txt", "photo.png"]
    for name in strangers:
        (folder / name).write_text("a,b\n1,2\n")
    cli = Cli(folder, tmp_path / "store.sqlite")
    assert frames(cli, "site") == [("Firefox", "t.example", 30.0), ("Shell", None, 5.0)]
    for told in (cli.ok("status"), cli("doctor").out):
        assert all(name in told for name in [*strangers, "older/"])
    assert "budget.csv, older/, week.xlsx" in cli.ok("summary", f"--day={DAY}")


@pytest.mark.parametrize(("title", "encoding"), [("Отчёт", "cp1251"), ("予算表", "cp932"), ("Übergröße", "cp1252")])
def test_one_word_tells_another_script(tmp_path, title, encoding):
    (tmp_path / "a.csv").write_bytes(
        f"timestamp,duration,app,title\n2026-05-07T09:00:00Z,60,Word,{title} - Word".encode(encoding)
    )
    assert frames(Cli(tmp_path / "a.csv", tmp_path / "store.sqlite"))[0][1] == [f"{title} - Word"]
