"""The same promises for a recorder of intervals."""

from contextlib import closing

import pytest
from activitywatch import Export, RustServer
from captures import DAY, NINE
from running import dayfold

MARK = "zqxmarker"
forms = pytest.mark.parametrize(
    ("form", "suffix"), [(RustServer, ".db"), (Export, ".json")], ids=["database", "export"]
)


def record(watch, *, others_first=0):
    with closing(watch):
        for _ in range(others_first):
            watch.delete(watch.window(0, 1))
        watch.afk(NINE, 1800)
        watch.window(NINE, 600)
        watch.window(NINE + 600, 300, "Chat", MARK)
        watch.window(NINE + 900, 302, "firefox", f"{MARK} savings — Mozilla Firefox")
        # The browser's watcher is late.
        watch.tab(NINE + 910, 292, "https://bank.example/", f"{MARK} savings")
        watch.window(NINE + 1202, 598, "Shell")
    return watch.path


def run(path, *arguments):
    result = dayfold(*arguments, f"--db={path}")
    assert result.status == 0, result.err
    return result.out


def minutes(path):
    lines = run(path, "summary", f"--day={DAY}", "--by=app", "-f", "csv").splitlines()[1:]
    return {line.split(",")[0]: round(float(line.split(",")[1])) for line in lines}


def stored(home):
    return b"".join(path.read_bytes() for path in (home / "dayfold" / "stores").iterdir())


@forms
def test_what_is_forgotten_stays_so_through_a_move_and_new_ids(tmp_path, private_home, form, suffix):
    path = record(form(tmp_path / f"first{suffix}"))
    run(path, "forget", "--app=Chat")
    run(path, "forget", "--site=bank.example")
    path = path.rename(tmp_path / f"second{suffix}")
    assert minutes(path) == {"Editor": 10, "Shell": 10}

    path.unlink()
    record(form(path, "2026-02-02") if form is RustServer else form(path), others_first=3)
    run(path, "sync", "--adopt")
    assert minutes(path) == {"Editor": 10, "Shell": 10}
    assert MARK.encode() not in stored(private_home)


@forms
@pytest.mark.parametrize("missing", [False, True])
def test_a_query_erases_only_what_the_capture_can_give_again(tmp_path, private_home, form, suffix, missing):
    path, config = record(form(tmp_path / f"capture{suffix}")), private_home / "dayfold" / "config.toml"
    everything = minutes(path)
    if missing:
        path.unlink()
    config.write_text('[exclude]\napps = ["Chat"]\nsites = ["bank.example"]')
    assert minutes(path) == {"Editor": 10, "Shell": 10}
    assert (MARK.encode() in stored(private_home)) == missing
    config.write_text("")
    if not missing:
        run(path, "rebuild")
    assert minutes(path) == everything
