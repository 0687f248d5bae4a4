"""Clicks named from element trees, and typed text on the operator's opt-in."""

import pytest
from captures import DAY, NINE


def steps_of(cli, *flags):
    return cli.json("steps", "--frame", cli.day()["frames"][0]["uid"], *flags)["steps"]


def named(cli):
    return [(step.get("target"), step["resolution"]) for step in steps_of(cli)]


def test_each_way_to_name_a_click(capture, cli):
    frame = capture.snapshot(NINE)
    capture.element(frame, "Toolbar", (0, 0, 400, 100), "AXGroup")
    capture.element(frame, "Save", (100, 20, 60, 30))
    capture.element(frame, None, (110, 25, 10, 10), "AXImage")
    capture.element(frame, "as read by OCR", (110, 25, 10, 10), source="ocr")
    capture.click(NINE + 1, "Open", x=115, y=30)
    for when, (x, y) in enumerate([(115, 30), (300, 50), (439, 50), (442, 50), (1700, 1100), (2500, 50), (-5, 50)], 2):
        capture.click(NINE + when, x=x, y=y)
    assert named(cli) == [
        ("Open", "native"),
        ("Save", "exact"),
        ("Toolbar", "exact"),
        ("Toolbar", "tolerance"),
        ("top-left", "zone"),
        ("bottom-right", "zone"),
        (None, "unresolved"),
        (None, "unresolved"),
    ]
    assert [step["distance_ms"] for step in steps_of(cli)[:2]] == [1000, 2000]


@pytest.mark.parametrize(("distance", "expected"), [(5, ("Save", "exact")), (5.001, (None, "unresolved"))])
def test_a_tree_within_five_seconds_stands_in(capture, cli, distance, expected):
    capture.element(capture.snapshot(NINE), "Save", (100, 20, 60, 30))
    capture.snapshot(NINE + distance)
    capture.click(NINE + distance, x=115, y=30)
    assert named(cli) == [expected]


def test_a_tree_may_belong_to_an_earlier_frame(capture, cli):
    first = capture.snapshot(NINE)
    capture.element(first, "Save", (100, 20, 60, 30))
    capture.snapshot(NINE + 60, elements_ref_frame_id=first)
    capture.click(NINE + 60, x=115, y=30)
    assert named(cli) == [("Save", "exact")]


def test_the_screen_size_is_the_configured_one(capture, cli, monkeypatch):
    monkeypatch.setenv("AFRAMES_SCREEN", "3456x2234")
    capture.element(capture.snapshot(NINE), "Save", (1000, 20, 60, 30))
    capture.click(NINE, x=2050, y=60)
    assert named(cli) == [("Save", "exact")]


def test_a_tree_that_arrives_late_still_names_the_click(capture, cli):
    frame = capture.snapshot(NINE)
    capture.click(NINE, x=115, y=30)
    assert named(cli) == [(None, "unresolved")]
    capture.element(frame, "Save", (100, 20, 60, 30))
    assert named(cli) == [("Save", "exact")]


def test_a_label_outlives_its_tree_through_a_rebuild(capture, cli):
    capture.element(capture.snapshot(NINE), "Save", (100, 20, 60, 30))
    capture.click(NINE, x=115, y=30)
    cli.ok("sync")
    capture.sql("DELETE FROM elements")
    cli.ok("rebuild")
    assert named(cli) == [("Save", "exact")]


@pytest.mark.parametrize(
    ("layout", "captured", "typed"),
    [
        (None, "sqlut", "sqlut"),
        ("azerty", "sqlut ;on q;im", "salut mon ami,"),
        ("qwertz", "Yeit f[r Bzte", "Zeit für Byte"),
    ],
)
def test_keyboard_maps_repair_typing_but_not_the_clipboard(capture, cli, layout, captured, typed):
    capture.snapshot(NINE)
    capture.type(NINE, captured)
    capture.event(NINE + 1, "clipboard", modifiers=118, text_content="qy")
    assert [step["text"] for step in steps_of(cli, "--include-text", *["--layout", layout] * bool(layout))] == [
        typed,
        "qy",
    ]


def test_a_keyboard_map_may_be_a_file(capture, cli, tmp_path):
    capture.snapshot(NINE)
    capture.type(NINE, "ghb")
    (tmp_path / "map.json").write_text('{"g": "п", "h": "р", "b": "и"}', encoding="utf-16")
    assert cli.day(DAY, "--include-text", "--layout", tmp_path / "map.json")["frames"][0]["input"]["text"] == ["при"]
    assert "azerty" in cli.refused("day", "--layout=dvorak")
