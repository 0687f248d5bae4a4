"""Forgiving search, what was near, habits, weeks and comparisons."""

import json

import pytest
from homes import clock_ahead
from running import tool_json
from sorting import ALL_DAYS, ESSAY, FIRST_DAY, INBOX, MOON, PLAN, VIDEO, YIELDS

from dayfold import ActivityLog
from dayfold.events.time import MINUTE, now, parse_timestamp


def page(title):
    return "chrome.exe", f"{title} - Google Chrome"


def found(desk, *words):
    answer = desk.cli.json("search", *words)
    return [hit["subject"] for hit in answer["hits"]], [each["subject"] for each in answer.get("similar", ())]


def on(day):
    """The clock at noon of that day."""
    return clock_ahead((parse_timestamp(f"{day}T12:00:00Z") - now()) / MINUTE / 1440)


ASKED_FOR = {
    "hotels": "Cheap hotel in Porto",
    "cholesky decomposition": "Block Cholesky method",
    "Cholseky": "Block Cholesky method",
    "detecting workarounds": "On workaround detection",
    "workaround detection paper": "On workaround detection",
    "drzewa splay": "Wstawianie w drzewie splay",
    "erklärungen fristen": "Steuererklärung und Fristen",
    "сборка мусор": "Про сборку мусора",
    "parse headers": "Using parseHeader2 safely",
    "timetable": "Bus time table",
    "机器学习入门": "机器学习基础教程",
}
FOLDED = {"ışık": "Işık raporu", "do an": "Đồ án vườn", "كتاب": "كِتَاب الحديقة", "lodz": "Łódź nocą"}


def test_a_half_remembered_title_comes_first_and_what_was_never_seen_gives_advice(desk):
    desk.sit(1, 0, *[(page(title), 2) for title in {*ASKED_FOR.values(), *FOLDED.values(), "Results of lab12"}])
    assert {query: found(desk, query) for query in ASKED_FOR} == {
        query: ([], [title]) for query, title in ASKED_FOR.items()
    }
    assert all(title in found(desk, query)[0] for query, title in FOLDED.items())
    for query in ("saxophone lessons", "cheap saxophone", "lab13", "%", "l_b", "cheap volcano tours online"):
        assert found(desk, query) == ([], [])
    assert "were seen: cheap" in desk.cli.json("search", "cheap volcano tours online")["advice"]
    assert "history runs from 2026-05-07" in desk.cli("search", "hotel", "--day=2026-01-01").err


def test_similar_has_each_subject_once_over_all_days_and_leaves_the_totals_alone(desk):
    for day in (1, 2, 5):
        desk.tab(day * 86_400 + 9 * 3600, 600, "https://inn.example/porto", "Hotel Douro", "chrome")
        desk.sit(day, 0, (page("Hotel Douro"), 10), (page("Hotels compared"), 1))
    answer = desk.cli.json("search", "hotels")
    assert (answer["total_hits"], answer["total_minutes"]) == (3, 3)
    times = {"first": "2026-05-08T09:00", "last": "2026-05-12T09:10", "url": "https://inn.example/porto"}
    assert answer["similar"] == [{"subject": "Hotel Douro", "where": "inn.example", "minutes": 30, "days": 3, **times}]
    assert desk.cli.json("search", "hotels", "--from=2026-05-09T09:05", "--to=2026-05-09")["similar"][0]["minutes"] == 5
    assert "similar" not in desk.cli.json("search", "hotel")
    desk.sit(6, 0, (page("Hotel Lima"), 4), host="laptop")
    assert found(desk, "hotels", "--device=laptop") == ([], ["Hotel Lima"])
    summary = desk.cli.json("summary", "--match=hotels", *ALL_DAYS)
    assert summary["wall_minutes"] == 3
    assert "leaves out 34 minutes on near spellings: hotel" in summary["warnings"][0]
    assert "warnings" not in desk.cli.json("summary", "--match=hotels", "--app=Word", *ALL_DAYS)
    assert "(3.0 minutes)" in desk.cli.ok("forget", "--title=hotels", "--dry-run")


def test_whole_and_rare_words_rank_first_and_wordings_add_up(desk):
    desk.sit(
        1, 0, (page("Modern art"), 1), (page("Start here"), 9), *[(page(f"Recipe number {n}"), 2) for n in range(9)]
    )
    desk.sit(2, 0, (page("Start here"), 9), (page("Quince jam"), 1), (page("Quince recipe"), 1), (page("Pigwa"), 1))
    assert found(desk, "art")[0] == ["Start here", "Start here", "Modern art"]
    assert found(desk, "art", "--order=best")[0] == ["Modern art", "Start here", "Start here"]
    assert found(desk, "art", "--order=best", "--offset=2")[0] == ["Start here"]
    assert found(desk, "quince recipes")[1][:2] == ["Quince recipe", "Quince jam"]
    assert found(desk, "quince", "--or=pigwa", "--or=modren") == (
        ["Pigwa", "Quince recipe", "Quince jam"],
        ["Modern art"],
    )


def test_a_running_server_forgets_and_hides_what_it_had_indexed(desk, configure):
    desk.sit(2, 0, (PLAN, 1))

    async def talk(client):
        async def similar():
            answer = await tool_json(client, "search_activity", query="esssay", also=["yeilds"])
            return sorted(each["subject"] for each in answer.get("similar", ()))

        assert await similar() == ["Tides essay.docx", "Yields.xlsx"]
        desk.cli.ok("forget", "--title=tides")
        assert await similar() == ["Yields.xlsx"]
        configure('[exclude]\napps = ["EXCEL.EXE"]')
        assert await similar() == []

    desk.cli.with_mcp(talk)
    assert b"essay" not in desk.cli.store_bytes()


def test_near_keeps_five_minutes_of_what_else_was_there(desk):
    desk.sit(1, 0, (VIDEO, 20), (page("Pruning guide"), 2), (page("Orchard notebook"), 10), (MOON, 30), (INBOX, 5))
    rows = desk.cli.json("summary", "--near=notebook", "--by=subject", *ALL_DAYS)["rows"]
    assert {row["subject"]: row["minutes"] for row in rows} == {"moon.pdf": 5, "Cats": 3, "Pruning guide": 2}
    assert desk.minutes("--near=notebook", "--kind=video", *ALL_DAYS) == {"(no project)": 3}
    exported = desk.cli.ok("export", "--spans", "--near=notebook", "-f", "jsonl").splitlines()
    assert sum(json.loads(line)["seconds"] for line in exported) == 600
    assert len(desk.cli.day("2026-05-08", "--near=pruning", "--app=Acrobat")["frames"]) == 0
    # What is meant may lie outside the period.
    assert desk.cli.json("summary", "--near=notebook", "--from=2026-05-08T09:34", "--to=10:00")["wall_minutes"] == 3


def test_a_day_says_when_it_began_and_how_broken_up_it_was(desk):
    desk.sit(1, 1, (PLAN, 30))
    desk.sit(1, 14.5, (VIDEO, 60))
    desk.sit(2, 2, (ESSAY, 5))
    answer = desk.cli.json("summary", "--by=day", *ALL_DAYS)
    names = ("first", "last", "switches", "longest_stay_minutes", "longest_stay_on", "longest_stretch_minutes")
    assert [answer["rows"][0][name] for name in names] == ["09:00:00", "12:13:00", 20, 20, "Cats", 73]
    assert (answer["rows"][2]["first"], answer["rows"][2]["first_after_night"]) == ("00:00:00", "11:00:00")
    assert (answer["usual_first"], answer["usual_last"]) == ("10:00", "12:13")
    thursday, friday, _ = desk.cli.json("summary", "--by=weekday", *ALL_DAYS)["rows"]
    assert (thursday["weekday"], friday["usual_last"]) == ("Thursday", "00:30")
    (part,) = desk.cli.json("summary", "--by=day", "--app=Word", *FIRST_DAY, "--from=11:00")["rows"]
    assert (part["first"], part["switches"]) == ("11:13:00", 0)


@pytest.mark.parametrize(
    ("flags", "first", "last"),
    [
        (["--week"], "05-11", "05-17"),
        (["--week", "last"], "05-04", "05-10"),
        (["--week", "2026-05-10"], "05-04", "05-10"),
        (["--month"], "05-01", "05-31"),
        (["--month", "last"], "04-01", "04-30"),
        (["--month", "Feb"], "02-01", "02-28"),
        (["--day", "Thursday"], "05-07", "05-07"),
        (["--day", "wednesday"], "05-13", "05-13"),
        (["--from", "last wednesday", "--to", "monday"], "05-06", "05-11"),
        (["--from", "2026-03", "--to", "last week"], "03-01", "05-10"),
    ],
)
def test_weeks_months_and_weekdays_are_periods(desk, flags, first, last):
    with on("2026-05-13"):
        answer = desk.cli.json("summary", *flags)
    assert (answer["from"], answer["to"]) == (f"2026-{first}", f"2026-{last}")


def test_the_first_weekday_is_a_setting_and_a_bad_period_is_refused(desk, configure):
    desk.sit(3, 0, (PLAN, 5))
    assert [row["week"] for row in desk.cli.json("summary", "--by=week", *ALL_DAYS)["rows"]] == ["2026-05-04"]
    configure('first_weekday = "Sunday"')
    assert [row["week"] for row in desk.cli.json("summary", "--by=week", *ALL_DAYS)["rows"]] == [
        "2026-05-03",
        "2026-05-10",
    ]
    assert desk.minutes("--week=2026-05-12") == {"(no project)": 5}
    assert "bad week" in desk.cli.refused("forget", "--week=soon")
    assert "give one" in desk.cli.refused("summary", "--week", *FIRST_DAY)


@pytest.mark.parametrize("limit", [[], ["--limit=50"]])
def test_a_comparison_marks_what_is_new_or_gone(desk, limit):
    desk.sit(7, 0, (PLAN, 10), (page("Frost"), 3))
    desk.sit(8, 0, (PLAN, 5))
    answer = desk.cli.json("summary", "--week=2026-05-14", "--by=subject", "--compare", *limit)
    rows = [(row["subject"], row["minutes"], row["previous_minutes"], row.get("change")) for row in answer["rows"]]
    assert rows[:3] == [
        ("Harvest plan.docx", 15, 40, None),
        ("Frost", 3, 0, "new"),
        ("Tides essay.docx", 0, 24, "gone"),
    ]
    assert (answer["previous"]["from"], answer["previous"]["wall_minutes"]) == ("2026-05-04", 135)
    days = desk.cli.json("summary", "--week=2026-05-14", "--by=day", "--compare")["rows"]
    assert [row.get("previous_minutes") for row in days] == [135, None]


def test_an_agent_gets_the_figure_first_and_no_zero_for_what_is_unknown(desk):
    async def talk(client):
        month = await tool_json(client, "get_range_summary", month="2026-05", compare=True)
        assert next(iter(month.items())) == ("wall_minutes", 135)
        assert month["previous"] == {"from": "2026-04-01", "to": "2026-04-30", "recorded_days": 0}
        assert (month["rows"][0]["engaged_minutes"], month["rows"][0].get("previous_minutes")) == (None, None)
        assert (await tool_json(client, "get_range_summary", month="2026-04"))["wall_minutes"] is None
        assert (await tool_json(client, "get_range_summary", month="2026-05", match="zebra"))["wall_minutes"] == 0
        (mail,) = await tool_json(client, "get_communications", week="2026-05-07")
        assert (mail["first_day"], mail["first"], mail["titles"][0]["last_day"]) == (
            "2026-05-07",
            "09:24:00",
            "2026-05-07",
        )

    desk.cli.with_mcp(talk)


def test_a_weeks_block_has_each_days_projects_and_a_projects_says_where_it_was_left(desk):
    desk.tab(2 * 86_400 + 9 * 3600 + 600, 120, "https://trees.example/pruning", "Pruning guide", "chrome")
    desk.sit(2, 0, (PLAN, 10), (page("Pruning guide"), 2), (YIELDS, 10), (VIDEO, 9))
    with ActivityLog(desk.path, store=desk.cli.store) as log:
        log.assign_project("Orchard", subject=["Harvest plan.docx", "Yields.xlsx"])
        week, project = (
            log.context(week="2026-05-07", max_frames=0).splitlines(),
            log.context(project="orchard").splitlines(),
        )
    subjects = '"Harvest plan.docx" 10m, "Yields.xlsx" 10m, "Cats" 9m, "Pruning guide" 2m'
    assert f'- Sat 05-09 09:00-09:31, 31m: projects "Orchard" 22m; on {subjects}' in week
    assert project[-4:] == [
        "left off, newest first:",
        '- 2026-05-09 09:22 Excel "Yields.xlsx"',
        '- 2026-05-09 09:12 trees.example "Pruning guide" at "https://trees.example/pruning" (inferred)',
        '- 2026-05-09 09:10 Word "Harvest plan.docx"',
    ]
