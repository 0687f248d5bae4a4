"""All that is settled before a browser opens."""

import json
import re
import sys

import pytest
from running import dayfold

from dayfold.adapters.replay.addresses import fits
from dayfold.adapters.replay.browser import find_chromium
from dayfold.adapters.replay.consent import kinds_in

NAME, ZIP = ("type", "textbox", "Name", "first_name"), ("type", "textbox", "Zip", "zip")
SEND, GO = ("click", "button", "Review and send"), ("click", "button", "Go")
KEY = ("key", "", "", {"not_replayable": "which key was pressed is not recorded"})
EXCEL = {"url": "", "guards": {"app": "Microsoft Excel"}, "not_replayable": "it is not in a browser"}


@pytest.fixture
def refused(site, saved):
    def run(plan, *flags):
        result = dayfold("replay", saved(plan), *flags)
        assert (result.status, result.out, result.err.count("\n"), site.visits) == (2, "", 1, []), result
        return result.err

    return run


@pytest.fixture
def dry(site, saved):
    def run(plan, *flags):
        result = dayfold("replay", saved(plan), "--dry-run", *flags)
        assert (result.status, site.visits) == (0, []), result.err
        return json.loads(result.out)

    return run


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (
            "send",
            "Review and send|SEND|re-send|send_mail|Nachricht absenden|Envoyer|Отправить|メールを送信|Se\u200bnd|Post",
        ),
        ("pay", "Place order|Place your order|payNow|Ｐａｙ $5|Jetzt kaufen|立即支付|Zapłać|결제하기|भुगतान करें"),
        ("delete", "Yes, delete it|btn_delete2|Löschen|Cancel my subscription|Supprimer|删除"),
        ("submit", "btnSubmit|ctl00$SUBMITButton|Save and close|Bestätigen|提交"),
        ("", "Sender|Payroll|Sent|Deleted items|Order 17|Order history|Post code|Cancel|Display|Submissions|Next"),
    ],
)
def test_verbs_are_found_by_words(kind, names):
    assert {name: kinds_in(name) for name in names.split("|")} == dict.fromkeys(names.split("|"), {kind} - {""})


@pytest.mark.parametrize(
    ("url", "guard", "expected"),
    [
        ("https://www.shop.test/orders/17/?x=1#top", "shop.test/orders/{id}", True),
        ("https://shop.test/users/ada", "shop.test/users/{id}", True),
        ("https://shop.test/orders/17", "https://shop.test/orders/17/", True),
        ("https://shop.test/app#/orders/17", "shop.test/app#/orders/{id}", True),
        ("https://shop.test/caf%C3%A9", "shop.test/café", True),
        ("https://shop.test/app#/users/17", "shop.test/app#/orders/{id}", False),
        ("https://shop.test/orders/18", "shop.test/orders/17", False),
        ("https://shop.test/orders/17/edit", "shop.test/orders/{id}", False),
        ("https://shop.test:8443/", "shop.test", False),
        ("https://shop.test.other.test/", "shop.test", False),
        ("https://shop.test@other.test/", "shop.test", False),
        ("file:///form", "", False),
    ],
)
def test_url_guards(url, guard, expected):
    assert fits(url, guard) is expected


def test_slots_must_be_known_and_filled(site, refused):
    plan = site.plan(NAME, ZIP)
    assert "no value for the slot first_name, zip" in refused(plan)
    assert "no value for the slot zip" in refused(plan, "--slot=first_name=Ada", "--slot=zip= ")
    assert "no slot 'city'; its slots are: first_name, zip" in refused(plan, "--slot=city=Rome")
    assert "twice" in refused(plan, "--slot=zip=1", "--slot=zip=2")
    assert "hunter2" not in refused(plan, "--slot=hunter2")


def test_permission_is_by_kind_and_covers_slots_rows_and_enter(site, refused, dry, saved):
    assert "step 2 ('Review and send') may send; pass --allow send" in refused(site.plan(GO, SEND), "--allow=pay")
    chosen = site.plan(("click", "button", "{button}"), slots=["button"])
    rows = saved("button\nOpen\nDelete all\n", "rows.csv")
    assert "step 1 of row 2 ('{button}') may delete" in refused(chosen, "--rows", rows, "--allow=submit")
    assert "(Enter) may submit" in refused(site.plan(ZIP, KEY), "--slot=zip=1", "--enter=2")
    fields = site.plan(("click", "textbox", "Send to"), ("type", "textbox", "Send to", "to"))
    assert dry(fields, "--slot=to=delete")["needs"] == []


def test_only_steps_that_matter_are_handed_over(site, refused, dry):
    fetching = site.plan(("click", "cell", "B4", EXCEL), ("copy", "cell", "B4", EXCEL), NAME, KEY, ZIP)
    values = ("--slot=first_name=Ada", "--slot=zip=1")
    assert [each["step"] for each in dry(fetching, *values)["skipped"]] == [1, 2, 4]
    for step in [("click", "", "", {"not_replayable": "no name"}), ("paste", "cell", "B4", EXCEL)]:
        assert [each["op"] for each in dry(site.plan(step, GO))["steps"]] == ["manual", "click"]
        assert [each["step"] for each in dry(site.plan(step, GO), "--skip=1")["steps"]] == [2]
    assert "nothing to do" in refused(site.plan(("click", "cell", "B4", EXCEL)))


UNNAMED = {"not_replayable": "its element has no name"}


@pytest.mark.parametrize(
    ("steps", "named", "flag"),
    [
        ((ZIP, KEY), "step 2 (key after 'Zip')", "--enter 2"),
        ((ZIP, KEY, (*GO, {"url": "/done"})), "step 2 (key after 'Zip')", "--enter 2"),
        ((ZIP, KEY, ("click", "checkbox", "", UNNAMED)), "step 2 (key after 'Zip')", "--enter 2"),
        ((ZIP, KEY, ("type", "textbox", "", UNNAMED), SEND), "step 3 (type on an unnamed textbox after 'Zip')", ""),
        ((ZIP, ("click", "button", "", UNNAMED), GO), "step 2 (click on an unnamed button after 'Zip')", ""),
        ((GO, ("click", "checkbox", "", UNNAMED), SEND), "step 2", ""),
        ((GO, ("click", "", "", UNNAMED)), "step 2", ""),
        ((("paste", "cell", "B4", EXCEL), GO), "step 1 (paste 'B4')", ""),
        ((("click", "", "", UNNAMED), ZIP), "step 1", "--skip 1"),
    ],
)
def test_advice_never_drops_a_submit_or_a_value_nor_takes_tab_for_enter(site, saved, steps, named, flag):
    values = ["--slot=zip=1"] * (ZIP in steps)
    [told] = [
        each
        for each in dayfold("replay", saved(site.plan(*steps)), "--dry-run", *values).err.splitlines()
        if named in each
    ]
    assert re.findall(r"--(?:skip|enter) [\d,]+", told) == [flag] * bool(flag)


def test_an_unknown_key_before_the_forms_own_button_was_tab(site, dry):
    assert [each["step"] for each in dry(site.plan(ZIP, KEY, KEY, SEND), "--slot=zip=1")["steps"]] == [1, 4]


@pytest.mark.parametrize(
    ("step", "needs"),
    [
        (("key", "textbox", "Zip", {"key": "Enter"}), ["submit"]),
        (("key", "", "", {"key": "Ctrl+S"}), ["submit"]),
        (("key", "", "", {"key": "Delete"}), ["delete"]),
        (("key", "button", "Pay now", {"key": "Space"}), ["pay"]),
        (("key", "", "", {"key": "Escape"}), []),
        (("click", "button", ""), ["submit"]),
        (("double_click", "", "Remove"), ["delete"]),
    ],
)
def test_keys_and_double_clicks_need_permission(site, dry, step, needs):
    assert dry(site.plan(step))["needs"] == needs


def test_an_upload_needs_permission_and_a_file_beside_the_rows(site, refused, saved):
    plan, rows = site.plan(("upload", "button", "Photo", "photo")), saved("photo\nme.png\n", "rows.csv")
    assert "row 1 (line 2): the slot photo names 'me.png', which is no file" in refused(plan, "--rows", rows)
    saved("picture", "me.png")
    assert "pass --allow upload" in refused(plan, "--rows", rows, "--allow=submit")


def test_a_checkbox_takes_yes_or_no_before_the_first_row_runs(site, refused, saved):
    plan, rows = site.plan(("choose", "checkbox", "Paid", "paid")), saved("paid\nTRUE\nmaybe\n", "rows.csv")
    assert "row 2 (line 3): the slot paid is for a checkbox" in refused(plan, "--rows", rows)


def test_a_value_for_an_optional_section_takes_its_buttons_too(site, dry, refused):
    section = {"optional": True, "section": 1}
    plan = site.plan(NAME, (*GO, section), (*ZIP, section), (*SEND, section))
    taken = [dry(plan, "--slot=first_name=Ada", *flags)["steps"] for flags in ([], ["--slot=zip=1"])]
    assert [[each["step"] for each in steps] for steps in taken] == [[1], [1, 2, 3, 4]]
    assert "no value for the slot zip" in refused(plan, "--slot=first_name=Ada", "--include=2")


def test_an_optional_choice_from_a_list_that_is_opened_must_be_decided(site, refused, dry):
    plan = site.plan(("click", "combobox", "Country"), ("click", "menuitem", "France", {"optional": True}))
    assert "--include 2" in refused(plan)
    assert "--skip" not in refused(plan)
    assert [len(dry(plan, flag)["steps"]) for flag in ("--include=2", "--skip=2")] == [2, 1]


@pytest.mark.parametrize("guards", [{"element": "Stop"}, {"role": "link"}, {"app": "Microsoft Excel"}])
def test_guards_that_cannot_hold(site, refused, guards):
    assert "can never pass its guards" in refused(site.plan((*GO, {"guards": guards})))


def test_a_slot_cannot_choose_the_host_or_the_scheme(site, refused, dry):
    whole = site.plan(GO, start="{page}", slots=["page"])
    here, there = site.host, site.other_host
    for url in (f"http://{there}/form", f"http://{here}@{there}/form", f"http://{here}/else", "javascript:1", here):
        assert "the slot page" in refused(whole, "--dry-run", f"--slot=page={url}")
    assert dry(whole, f"--slot=page=http://{here}/form?id=1")["runs"][0]["open"] == f"http://{here}/form?id=1"
    part = site.plan(GO, start="/{page}", slots=["page"])
    assert dry(part, "--slot=page=/a?b#c")["runs"][0]["open"] == f"http://{here}/%2Fa%3Fb%23c"
    assert "another page" in refused(part, "--dry-run", "--slot=page=..")
    assert "slot in its host" in refused(site.plan(GO, start="http://{h}/", slots=["h"]), "--dry-run", "--slot=h=x")
    assert "http or https" in refused(site.plan(GO, start="file:///form"), "--dry-run")
    assert "does not name" in refused(site.plan(GO), "--dry-run", f"--url=http://{there}/form")


def test_a_new_browser_does_not_resume_in_the_middle_of_a_form(site, refused, dry):
    plan = site.plan(NAME, SEND, ZIP, (*GO, {"url": "/done"}))
    assert "lacks what step 1 entered" in refused(plan, "--from-step=2", "--slot=zip=1", "--allow=send")
    assert "not on the plan's first page" in refused(plan, "--from-step=4")
    assert [each["step"] for each in dry(plan, "--from-step=3", "--slot=zip=1")["steps"]] == [3, 4]


@pytest.mark.parametrize(
    "flags",
    ["--from-step=9", "--skip=x", "--allow=all", "--timeout=nan", "--from-row=1", "--tab=A", "--enter=1", "--attach=x"],
)
def test_mistaken_flags(site, refused, flags):
    assert flags.partition("=")[0] in refused(site.plan(GO), flags, "--dry-run")


@pytest.mark.parametrize(
    "content",
    [
        'first_name,zip\n"Zoë, B",007\nAda,1.50\n',
        "\ufeffFirst Name;ZIP;\r\nZoë, B;007;\r\n;;\r\nAda;1.50;\r\n",
        "zip\tfirst_name\r\n007\tZoë, B\r\n1.50\tAda".encode("utf-16"),
        'sep=|\nfirst_name|zip\nZoë, B|="007"\nAda|1.50',
        'Pupils, by zip\n\nfirst_name , zip\n "Zoë, B" , 007\nAda , 1.50\n\n',
    ],
)
def test_rows_as_spreadsheets_save_them(site, dry, saved, content):
    runs = dry(site.plan(NAME, ZIP), "--rows", saved(content, "rows.csv"))["runs"]
    assert [(run["row"], run["values"]) for run in runs] == [
        (1, {"first_name": "Zoë, B", "zip": "007"}),
        (2, {"first_name": "Ada", "zip": "1.50"}),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("first_name,zip\nAda,1\n\nBob,\n", "row 2 (line 4): no value for the slot zip"),
        ("first_name,zip,Zip\nAda,1,2", "two columns"),
        ("first_name,zip\nAda,B,1", "value under no column"),
        ('first_name,zip\nAda,"1\nBob,2', "line 2"),
        ("first_name,zip\nAda,1\nfirst_name,zip\n", "repeats the header"),
        ("first_name,zip\n", "no row"),
        ("Ada,1\n", "no header"),
        ("first_name,zip\nSøren,1".encode("cp1252"), "could say 'Søren' (cp1252) or 'Sřren' (cp1250)"),
        (b"PK\x03\x04\x14\x00\xff\xfe", "is a workbook"),
        pytest.param("first_name,zip," * 633_000, "a line of over 500,000 characters", id="one line"),
        pytest.param("first_name,zip\n" + "," * 20_000, "16,384 columns", id="wide"),
        pytest.param("first_name,zip\n" + "Ada,1\n" * 10_001, "10,000 rows", id="long"),
    ],
)
def test_one_bad_row_refuses_all(site, refused, saved, content, message):
    assert message in refused(site.plan(NAME, ZIP), "--rows", saved(content, "rows.csv"))


@pytest.mark.parametrize(
    ("names", "page"),
    [
        ("Zoë|Müller|José|François|Straße|O’Neil|€5", "cp1252"),
        ("€5", "cp1252"),
        ("Łukasz|Żaneta", "cp1250"),
        ("Иван Петров|Ольга", "cp1251"),
        ("Γιώργος|Ελένη", "cp1253"),
        ("山田 太郎|さくら", "cp932"),
        ("José|Zoë", "mac_roman"),
    ],
)
def test_a_legacy_code_page_is_read_where_it_has_one_reading(site, dry, saved, names, page):
    rows = saved(("first_name\r\n" + names.replace("|", "\r\n")).encode(page), "rows.csv")
    assert [run["values"]["first_name"] for run in dry(site.plan(NAME), "--rows", rows)["runs"]] == names.split("|")


def test_an_ambiguous_code_page_is_read_once_it_is_named(site, dry, refused, saved):
    flags = ("--rows", saved("first_name\nDvořák".encode("cp1250"), "rows.csv"))
    assert "--encoding" in refused(site.plan(NAME), *flags)
    assert "cannot be read as klingon" in refused(site.plan(NAME), *flags, "--encoding=klingon")
    assert dry(site.plan(NAME), *flags, "--encoding=cp1250")["runs"][0]["values"] == {"first_name": "Dvořák"}


def test_an_extra_column_is_ignored_with_a_remark(site, saved):
    rows = saved("first_name,Notes\nAda,call first\n", "rows.csv")
    result = dayfold("replay", saved(site.plan(NAME)), "--dry-run", "--rows", rows)
    assert json.loads(result.out)["runs"][0]["values"] == {"first_name": "Ada"}
    assert "ignoring the column 'Notes'" in result.err


def test_the_dry_run_hides_passwords_and_needs_no_playwright(site, refused, dry, monkeypatch):
    monkeypatch.setitem(sys.modules, "playwright.sync_api", None)
    plan = site.plan(("type", "textbox", "Password", "password"), SEND)
    told = dry(plan, "--slot=password=hunter2")
    assert (told["needs"], told["runs"][0]["values"]) == (["send"], {"password": "(hidden)"})
    assert "pip install '.[replay]'" in refused(plan, "--slot=password=hunter2", "--allow=send")


def test_the_browser_is_looked_for_in_the_usual_places(site, refused, private_home, monkeypatch):
    monkeypatch.setenv("PATH", str(private_home))
    monkeypatch.setenv("LOCALAPPDATA", str(private_home))
    assert "--browser" in refused(site.plan(GO), f"--browser={private_home / 'none'}")
    for place in ("Google/Chrome/Application/chrome.exe", "Applications/Chromium.app/Contents/MacOS/Chromium"):
        (program := private_home / place).parent.mkdir(parents=True)
        program.touch(0o700)
        assert find_chromium() == str(program)
