"""An answer about projects goes with its subjects, and with nothing else."""

from homes import days_ago
from running import Cli
from sorting import PLAN, YIELDS


def stored(desk):
    return [(each["project"], each.get("subjects")) for each in desk.answers()]


def test_an_answer_loses_each_subject_with_its_last_minute(desk):
    desk.sit(1, 0, (YIELDS, 5))
    desk.assign("Orchard", "--suggestion", desk.suggestions()[0]["id"])
    desk.assign("Lunar", "--match=moon")
    desk.cli.ok("projects", "rename", "Orchard", "Farm")
    desk.cli.ok("projects", "enter", "Class", "--from=2026-05-08T15:00", "--to=16:00")
    assert "1 label(s) or answer(s)" in desk.cli.ok("forget", "--day=2026-05-07", "--dry-run")
    assert len(desk.answers()) == 4
    desk.cli.ok("forget", "--day=2026-05-07")
    assert stored(desk) == [("Farm", ["Yields.xlsx"]), ("Farm", None), ("Class", None)]
    desk.sit(2, 0, (PLAN, 5))
    assert desk.minutes() == {"Class": 60, "Farm": 5, "(no project)": 5}
    assert "2 label(s) or answer(s)" in desk.cli.ok("forget", "--app=EXCEL.EXE")
    assert stored(desk) == [("Class", None)]
    desk.cli.ok("forget", "--day=2026-05-08")
    assert stored(desk) == []


def test_forgotten_words_leave_no_answer_that_holds_them(desk):
    desk.assign("Harvest", "--app=Excel")
    desk.assign("Sea", "--match=moon")
    desk.cli.ok("projects", "enter", "Sea", "--from=2026-05-08T15:00", "--to=16:00", "--note=harvest talk")
    desk.cli.ok("forget", "--title=harvest")
    assert stored(desk) == [("Sea", None)]


def test_a_subject_that_another_source_still_has_keeps_its_answer(desk, tmp_path, configure):
    type(desk)(tmp_path / "other.json").sit(3, 0, (PLAN, 7), host="den")
    configure("".join(f'[[sources]]\nname = "{name}"\ndb = "{tmp_path}/{name}.json"\n' for name in ("export", "other")))
    desk.cli = Cli(None, tmp_path / "both.sqlite")
    desk.assign("Orchard", "--subject=Harvest plan.docx")
    assert "answer(s)" in desk.cli.ok("forget", "--app=WINWORD.EXE", "--dry-run")
    desk.cli.ok("forget", "--app=WINWORD.EXE", "--source=export")
    assert desk.minutes()["Orchard"] == 7


def test_an_exclusion_hides_an_answer_until_sync_erases_its_subject(recorder, configure):
    def count():
        return len(recorder.cli.json("projects")["answers"])

    recorder.stay(days_ago(1), 300, "Diary", "secret")
    recorder.days(2)
    recorder.cli.ok("projects", "assign", "Me", "--subject=secret")
    for command, left in (("context", 1), ("sync", 0)):
        configure('[exclude]\napps = ["Diary"]')
        recorder.cli.ok(command)
        assert count() == 0
        configure("")
        recorder.stay(days_ago(0), 300 * (not left), "Diary", "secret")
        recorder.cli.ok("rebuild")
        assert count() == left


def test_an_answer_expires_with_the_last_day_of_its_subject(recorder, configure):
    recorder.days(9, 1)
    for age in (9, 1):
        recorder.cli.ok("projects", "assign", "Work", f"--match=day {age}")
    configure("keep_days = 5")
    recorder.cli.ok("sync")
    assert [each["filter"] for each in recorder.cli.json("projects")["answers"]] == [{"match": "day 1"}]
