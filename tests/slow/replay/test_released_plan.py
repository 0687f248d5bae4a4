"""A version 1 plan, as the first release wrote it, on the Django admin."""

import json
from pathlib import Path

import pytest
from running import dayfold
from web_apps import python_app


@pytest.fixture
def club(tmp_path):
    with python_app("club", tmp_path / "app") as app:
        yield app


def test_a_released_plan_on_the_django_admin(club, tmp_path):
    plan, rows = tmp_path / "plan.json", tmp_path / "rows.csv"
    released = Path(__file__).with_name("released_plan.json").read_text()
    plan.write_text(released.replace("127.0.0.1:8711", club.url.removeprefix("http://")))
    rows.write_text(
        "name,email,joined\nZoe,zoe@club.test,2025-01-02\nYan,yan@club.test,soon\nXia,x@club.test,2025-01-04"
    )

    def replay(*flags):
        result = dayfold("replay", plan, "--rows", rows, "--headless", "--allow=submit", "--include=7", *flags)
        assert result.status == 1, result.err
        return json.loads(result.out), result.err, [name for (name,) in club.rows("SELECT name FROM club_member")][6:]

    told, _, added = replay("--timeout=3", f"--url={club.url}/admin/club/member/1/change/")
    assert (told["reason"], told["steps_done"], added) == ("wrong_page", [], [])

    (club.folder / "renamed").touch()
    told, _, added = replay("--timeout=15")
    assert (told["reason"], told["step_failed"]["target"], told["acted"], added) == ("not_found", "Save", False, [])
    (club.folder / "renamed").rename(club.folder / "logged-out")
    told, said, added = replay("--timeout=3")
    assert ("login page" in said, told["steps_done"], added) == (True, [], [])
    (club.folder / "logged-out").unlink()

    told, said, added = replay("--timeout=20")
    assert (told["reason"], told["rows_done"], told["rows_unconfirmed"], added) == ("rejected", 1, 0, ["Zoe"])
    assert "Enter a valid date." in said
    rows.write_text(rows.read_text().replace("soon", "2025-01-03"))
    assert (
        dayfold("replay", plan, "--rows", rows, "--headless", "--allow=submit", "--include=7", *told["resume"])[0] == 0
    )
    assert club.rows("SELECT name FROM club_member WHERE id > 6") == [("Zoe",), ("Yan",), ("Xia",)]
