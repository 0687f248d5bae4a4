"""Clicks, keys and text in the shapes that screenpipe writes: two rows a click, and text that names no window."""

import json
import struct

import pytest
from captures import NINE

MARK = "zqxmarker"
PAGE = ("Vivaldi", "Konto - Vivaldi", "https://shop.example/konto")


def click(capture, when, role=None, name=None, window=PAGE[:2], **more):
    """As on macOS: the element comes a moment later, in a row of its own."""
    tags = {"app_name": window[0], "window_title": window[1], "x": 9, "y": 9} | more
    capture.event(NINE + when, "click", click_count=1, **tags)
    if role:
        capture.event(NINE + when + 0.02, "click", click_count=0, element_role=role, element_name=name, **tags)


def steps(cli, *flags):
    uid = cli.day()["frames"][0]["uid"]
    return cli.json("steps", f"--frame={uid}", "--include-text", *flags)["steps"]


def texts(cli):
    return [step.get("text") for step in steps(cli) if "chars" in step]


@pytest.mark.parametrize(
    ("role", "name"),
    [("Edit", "Kennwort"), ("Edit", "Hasło:"), ("AXTextField", "[password field]"), ("PasswordText", None)],
)
def test_text_belongs_to_the_field_that_was_clicked_last(capture, cli, role, name):
    capture.stay(NINE, 100, *PAGE)
    click(capture, 1, role, name)
    capture.type(NINE + 2, MARK)
    capture.event(NINE + 50, "clipboard", modifiers=118, text_content=MARK)
    click(capture, 60, "Edit", "Stadt")
    capture.type(NINE + 61, "Kiel")
    assert texts(cli) == [None, None, "Kiel"]


def test_a_password_stays_private_past_a_click_beside_it_and_when_it_is_written_late(capture, cli):
    capture.stay(NINE, 100, *PAGE)
    click(capture, 1, "Edit", "Mot de passe")
    click(capture, 3, "Button", "Afficher")
    capture.type(NINE + 5, MARK)
    click(capture, 10, "Edit", "Ville")
    capture.type(NINE + 10.3, MARK)
    capture.type(NINE + 12, "Kiel")
    assert texts(cli) == [None, "Kiel"]


def test_what_is_typed_after_a_tab_is_in_an_unknown_field(capture, cli):
    capture.stay(NINE, 100, *PAGE)
    click(capture, 1, "Edit", "Name")
    capture.type(NINE + 2, f"noor\t{MARK}")
    capture.type(NINE + 3, f"{MARK}\n")
    click(capture, 10, "AXTextArea", "Notiz")
    capture.type(NINE + 11, "a\t")
    capture.type(NINE + 12, "b")
    assert texts(cli) == ["noor\t…", "a\tb"]


def test_on_a_sign_in_page_text_needs_a_field_that_is_known_to_be_ordinary(capture, cli):
    capture.stay(NINE, 100, "Vivaldi", "Shop", "https://shop.example/login")
    capture.type(NINE + 2, MARK)
    click(capture, 10, "Edit", "E-Mail", ("Vivaldi", "Shop"))
    capture.type(NINE + 11, "noor")
    click(capture, 20, "Edit", "Geheimzahl", ("Vivaldi", "Shop"))
    capture.type(NINE + 21, MARK)
    assert texts(cli) == [None, "noor", None]


@pytest.mark.parametrize("title", ["Befund - Vivaldi", "Befund — Mozilla Firefox Private Browsing"])
def test_input_to_a_window_that_has_no_snapshot_is_given_to_no_page(capture, cli, title):
    capture.stay(NINE, 30, *PAGE)
    click(capture, 30, "AXLink", MARK, ("Vivaldi", title))
    capture.type(NINE + 33, MARK)
    capture.event(NINE + 36, "clipboard", modifiers=99, text_content=MARK)
    capture.stay(NINE + 100, 30, *PAGE)
    click(capture, 101, "AXTextField", "Stadt", ("Vivaldi", "(2) Konto"))
    capture.event(NINE + 102, "clipboard", modifiers=118, text_content=MARK)
    capture.type(NINE + 103, "Kiel")
    assert [(step["op"], step.get("target"), step.get("text")) for step in steps(cli)] == [
        ("click", "Stadt", None),
        ("paste", None, None),
        ("type", None, "Kiel"),
    ]
    assert cli.day()["frames"][0]["input"] == {"keys": 4, "clicks": 1, "pastes": 1}
    assert MARK.encode() not in cli.store_bytes()


def test_a_click_gets_its_name_back_when_its_windows_snapshot_comes_late(capture, cli):
    capture.stay(NINE, 30, *PAGE)
    click(capture, 30, "AXButton", "Senden", ("Vivaldi", "Kasse - Vivaldi"))
    assert steps(cli) == []
    capture.snapshot(NINE + 31, "Vivaldi", "Kasse - Vivaldi", PAGE[2])
    assert [step["target"] for step in steps(cli)] == ["Senden"]


@pytest.mark.parametrize(("name", "expected"), [("Drucken", "Drucken"), (None, None)])
def test_on_windows_the_first_row_names_the_element_that_had_the_focus(capture, cli, name, expected):
    capture.stay(NINE, 30, "opera.exe", "Liste")
    capture.click(NINE + 1, "Löschen", "Button", x=5, y=5, app_name="opera.exe", window_title="Liste")
    capture.event(NINE + 1, "click", click_count=0, x=5, y=5, element_role="Image", element_name=name)
    assert [(step.get("target"), step["role"]) for step in steps(cli)] == [(expected, "Image")]


@pytest.mark.parametrize(
    ("app", "role", "codes", "expected"),
    [
        ("Pages", "AXButton", [(1, 8), (125, 0), (0, 1)], ["Meta+S", "ArrowDown", None]),
        ("writer.exe", "Button", [(83, 3), (27, 0), (81, 6)], ["Ctrl+Shift+S", "Escape", None]),
        ("writer", "Entry", [(31, 2), (59, 0), (30, 0)], ["Ctrl+S", "F1", None]),
        ("writer", None, [(31, 2)], [None]),
    ],
)
def test_control_keys_are_named_by_their_systems_codes_and_characters_never(capture, cli, app, role, codes, expected):
    capture.sql("ALTER TABLE ui_events ADD key_code INTEGER")
    capture.stay(NINE, 30, app)
    click(capture, 0, role, "Text", (app, "notes"))
    for when, (code, modifiers) in enumerate(codes, 1):
        capture.event(NINE + when, "key", key_code=code, modifiers=modifiers, app_name=app, window_title="notes")
    assert [step.get("key") for step in steps(cli)[1:]] == expected


def as_float32(number):
    return struct.unpack("f", struct.pack("f", number))[0]


def toolbar(capture, frame, size, role="AXButton", digits=None):
    """Five buttons side by side. Returns the middle of each, by name."""
    middles = {}
    for place, name in enumerate(["Neu", "Öffnen", "Sichern", "Teilen", "Fertig"]):
        box = (601 + 83 * place, 403 + place, 77, 31)
        shares = [value / length for value, length in zip(box, size * 2, strict=True)]
        left, top, width, height = (round(share, digits) if digits else as_float32(share) for share in shares)
        bounds = {"left_bound": left, "top_bound": top, "width_bound": width, "height_bound": height}
        capture.insert("elements", frame_id=frame, source="accessibility", role=role, text=name, **bounds)
        middles[name] = {"x": box[0] + 38, "y": box[1] + 15}
    return middles


def named(cli):
    return [(step.get("target"), step["resolution"]) for step in steps(cli)]


def screen_check(cli):
    findings = json.loads(cli("doctor", "-f", "json").out)["findings"]
    return next((each["status"], each["detail"]) for each in findings if each["check"] == "screen")


@pytest.mark.parametrize("size", [(1512, 982), (1366, 768), (2560, 1440), (1280, 720), (3840, 2160)])
def test_the_screens_size_is_told_from_bounds_that_are_whole_points(capture, cli, size):
    middles = toolbar(capture, capture.snapshot(NINE), size)
    for when, point in enumerate(middles.values()):
        capture.click(NINE + when, **point)
    assert named(cli) == [(name, "exact") for name in middles]
    assert screen_check(cli) == ("ok", f"clicks are named at {size[0]}x{size[1]}, told from the capture")


def test_until_the_size_is_known_a_name_is_a_guess(capture, cli):
    middles = toolbar(capture, capture.snapshot(NINE), (2048, 1152), digits=4)
    capture.click(NINE, x=700, y=410)
    assert named(cli)[0][1] == "guess"
    assert "is a guess" in screen_check(cli)[1]
    for when, (name, point) in enumerate(middles.items(), 1):
        click(capture, when, "AXButton", name, ("Editor", "notes"), **point)
    capture.click(NINE + 9, **middles["Teilen"])
    assert named(cli)[-1] == ("Teilen", "exact")
    assert named(cli) == named(cli.fresh())


def test_on_windows_a_clicks_own_bounds_give_the_size(capture, cli):
    capture.sql("ALTER TABLE ui_events ADD element_bounds TEXT")
    middles = toolbar(capture, capture.snapshot(NINE, "writer.exe"), (2222, 1234), "Button")
    for when, name in enumerate(["Neu", "Fertig"]):
        box = json.dumps({"x": 0, "y": 0, "width": 77.0, "height": 31.0})
        click(capture, when, "Button", name, ("writer.exe", "notes"), element_bounds=box, **middles[name])
    capture.click(NINE + 9, **middles["Teilen"])
    assert named(cli)[-1] == ("Teilen", "exact")


def test_on_linux_bounds_are_shares_of_a_window_so_no_name_is_exact(capture, cli, monkeypatch):
    monkeypatch.setenv("DAYFOLD_SCREEN", "1920x1080")
    capture.click(NINE, **toolbar(capture, capture.snapshot(NINE), (1920, 1080), "ToggleButton")["Neu"])
    assert named(cli) == [("Neu", "guess")]
