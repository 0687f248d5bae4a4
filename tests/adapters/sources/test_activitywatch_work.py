"""What a window's time is for, where its own title does not say: by its neighbours, other watchers and rules."""

import pytest
from activitywatch import Export, cli_of, minutes_by, with_config
from captures import NINE

EDITOR = ("Code.exe", "main.py - tide-tables - Visual Studio Code")
PROMPT = ("kitty", "kim@desk: ~/src/orchard")
AGENT = ("kitty", "✳ Mend the tail")
NONE = "(no project)"


@pytest.fixture
def watch(tmp_path):
    return Export(tmp_path / "export.json")


def show(watch, *windows, host="desk"):
    """Each is (minutes, app, title), one after the other from nine o'clock. Minutes alone are time away."""
    at = NINE
    for minutes, *window in windows:
        if window:
            watch.window(at, minutes * 60, *window, host=host)
        watch.afk(at, minutes * 60, "not-afk" if window else "afk", host=host)
        at += minutes * 60


def timesheet(watch, *flags):
    rows = cli_of(watch).json("timesheet", "--from=2001-01-01", *flags)["projects"]
    return {row["project"]: row["minutes"] for row in rows}


@pytest.mark.parametrize(
    ("app", "document", "dialog"),
    [
        ("WINWORD.EXE", "Lease - Word", "Kommentare"),
        ("Microsoft Excel", "Lease - Excel", "Format Cells"),
        ("Microsoft Excel", "Lease - Excel", ""),
        ("soffice.bin", "Lease - LibreOffice Writer", "Save As"),
        ("quill.exe", "Lease - Quill", "Insert Table"),
    ],
)
def test_a_dialogs_time_goes_to_the_document_behind_it(watch, app, document, dialog):
    show(watch, (10, app, document), (2, app, dialog), (1, "slack.exe", "design - Acme - Slack"), (3, app, dialog))
    assert minutes_by(watch, "subject") == {"Lease": 15, "design": 1}
    # The minute of chat is inferred.
    assert timesheet(watch, with_config(watch, '[[projects]]\nname = "Flat"\ntitles = ["lease"]'))["Flat"] == 16
    assert cli_of(watch).json("verify")["passed"]


@pytest.mark.parametrize(
    ("app", "first", "second"),
    [
        ("WINWORD.EXE", "Lease - Word", "Comments - Word"),
        ("Microsoft Word", "Lease", "Comments"),
        ("ONENOTE.EXE", "Lease - OneNote", "Comments"),
        ("chrome.exe", "Lease - Google Chrome", "Comments"),
    ],
)
def test_a_second_document_is_no_dialog(watch, app, first, second):
    show(watch, (10, app, first), (2, app, second))
    assert minutes_by(watch, "subject") == {"Lease": 10, "Comments": 2}


def test_a_dialog_of_an_excluded_document_neither_names_it_nor_goes_to_another(watch):
    show(watch, *[(5, "WINWORD.EXE", title) for title in ("Lease - Word", "Payslip - Word", "Comments")])
    config = with_config(watch, '[exclude]\ntitles = ["payslip"]')
    assert minutes_by(watch, "subject", config) == {"Lease": 5, "Comments": 5}


def test_a_terminal_that_shortens_its_title_to_the_folders_name_stays_in_it(watch):
    show(watch, (5, *PROMPT), (10, "kitty", "orchard> make"), (5, "kitty", "🔍 orchard"), (3, "kitty", "htop"))
    assert minutes_by(watch, "project") == {"orchard": 20, NONE: 3}


@pytest.mark.parametrize(
    ("between", "last", "minutes"),
    [
        ([(70, *AGENT)], PROMPT, 72),
        ([(20, *AGENT), (9,), (20, *AGENT), (5, "vlc", "knots.mkv"), (20, *AGENT)], PROMPT, 62),
        ([(70, *AGENT)], ("kitty", "kim@desk: ~/src/mill"), 1),
        ([(70, "foot", "✳ Mend the tail")], PROMPT, 2),
        ([(1, "kitty", "kim@desk: ~"), (70, *AGENT)], PROMPT, 2),
        ([(60,), (70, *AGENT)], PROMPT, 2),
    ],
)
def test_a_program_between_two_prompts_in_one_project_is_of_that_project(watch, between, last, minutes):
    show(watch, (1, *PROMPT), *between, (1, *last))
    assert timesheet(watch)["orchard"] == minutes
    assert minutes_by(watch, "project")["orchard"] <= 2


@pytest.mark.parametrize(
    ("app", "title", "minutes"),
    [
        ("chrome.exe", "Tide Tables · Overview - Google Chrome", 55),
        ("firefox", "Log in | TideTables — Mozilla Firefox", 55),
        ("tide_tables.exe", "Today", 55),
        ("chrome.exe", "Tide tables - Wikipedia - Google Chrome", 5),
        ("chrome.exe", "Tide Tables - YouTube - Google Chrome", 5),
        ("chrome.exe", "Who prints tide tables today - Google Chrome", 5),
    ],
)
def test_a_window_that_bears_the_projects_name_is_its_work(watch, app, title, minutes):
    show(watch, (20, app, title), (5, *EDITOR), (30, app, title), (60,), (7, app, title))
    assert timesheet(watch) == {"tide-tables": minutes, NONE: 62 - minutes}


def test_an_overleaf_project_and_a_team_are_one_project(watch):
    paper = ("chrome.exe", "Orchard poster - Online LaTeX Editor Overleaf - Google Chrome")
    show(watch, (30, *paper), (10, "Teams.exe", "General (Orchard) | Microsoft Teams"))
    assert timesheet(watch) == {"Orchard": 40}


def pane(watch, minute, minutes, folder):
    data = {"title": "0", "session_name": "0", "pane_current_command": "zsh", "pane_current_path": folder}
    watch.add("aw-watcher-tmux", "tmux.sessions", "desk", NINE + minute * 60, minutes * 60, **data)


@pytest.mark.parametrize(
    ("app", "title", "expected"),
    [
        ("Alacritty", "Alacritty", {"mill": 20, "barn": 20}),
        (*PROMPT, {"orchard": 3, "mill": 17, "barn": 20}),
        ("slack.exe", "design - Acme - Slack", {NONE: 40}),
    ],
)
def test_tmux_gives_a_terminal_its_folder(watch, app, title, expected):
    show(watch, (40, app, title))
    for minute, minutes, folder in ((0, 0, "mill"), (3, 15, "mill/src"), (20, 20, "barn")):
        pane(watch, minute, minutes, f"/home/kim/src/{folder}")
    assert minutes_by(watch, "project") == expected


@pytest.mark.parametrize(
    ("app", "title", "minutes"),
    [
        ("mstsc.exe", "barn - Remote Desktop Connection", 30),
        ("vmware.exe", "Windows 11 - VMware Workstation", 30),
        ("chrome.exe", "barn - Chrome Remote Desktop - Google Chrome", 30),
        ("slack.exe", "design - Acme - Slack", 0),
    ],
)
def test_a_window_that_shows_another_device_yields_to_it(watch, app, title, minutes):
    show(watch, (10, "kitty", "htop"), (50, app, title))
    show(watch, (9,), (31, *EDITOR), host="barn")
    assert timesheet(watch) == {"tide-tables": 1 + minutes, NONE: 59 - minutes}


def test_a_remote_desktop_does_not_yield_to_a_phone(watch):
    show(watch, (10,), (20, "mstsc.exe", "barn - Remote Desktop Connection"))
    watch.add("aw-watcher-android-test", "currentwindow", "unknown", NINE, 1800, app="Maps", package="a.maps")
    rows = cli_of(watch).json("summary", "--from=2001-01-01", "--by=device")["rows"]
    assert {row["device"]: row["wall_minutes"] for row in rows} == {"desk": 20, "phone": 10}


@pytest.mark.parametrize(
    ("match", "expected"), [("", {"Lee": 45}), ('match = "all"', {"Lee": 10, "Berg": 15, NONE: 20})]
)
def test_a_rule_can_ask_for_an_app_and_a_title(watch, match, expected):
    show(watch, (10, "Signal", "Kim Lee"), (15, "Signal", "Ola Berg"), (20, "Safari", "Kim Lee - Wikipedia"))
    rules = "".join(
        f'[[{table}]]\nname = "{name}"\napps = ["Signal"]\ntitles = ["{name}"]\n{match}\n'
        for table in ("projects", "categories")
        for name in ("Lee", "Berg")
    )
    assert timesheet(watch, with_config(watch, rules)) == expected
    assert minutes_by(watch, "category", with_config(watch, rules))["Lee"] == expected["Lee"]


@pytest.mark.parametrize(
    ("app", "title", "minutes"),
    [
        ("Workrave.exe", "Rest break", 20),
        ("io.github.slgobinath.SafeEyes", "SafeEyes-0", 20),
        ("electron", "Zeit für eine Pause!", 20),
        ("Workrave.exe", "Preferences", 30),
        ("WINWORD.EXE", "Time to take a break - Word", 30),
    ],
)
def test_a_break_reminders_screen_is_time_away(watch, app, title, minutes):
    show(watch, (10, *EDITOR), (10, app, title), (10, *EDITOR))
    assert sum(minutes_by(watch).values()) == minutes


@pytest.mark.parametrize(
    ("window", "quiet", "idle"),
    [
        (EDITOR, [(5, 70, 0)], 70),
        (EDITOR, [(minute, 1, 0) for minute in range(58, 62)], 4),
        (EDITOR, [(5, 2, 0), (7, 1, 40), (8, 2, 0)], 0),
        (EDITOR, [(5, 70, 40)], 0),
        (EDITOR, [], 0),
        (("Zoom.exe", "Zoom Meeting"), [(5, 70, 0)], 0),
    ],
)
def test_minutes_in_which_the_input_watcher_counted_nothing_are_idle(watch, window, quiet, idle):
    show(watch, (80, *window))
    for minute, minutes, presses, scrolled in [(0, 5, 90, 0), *[(*each[:2], 0, each[2]) for each in quiet]]:
        data = {"presses": presses, "clicks": 0, "deltaX": 0, "deltaY": 0, "scrollX": 0, "scrollY": scrolled}
        watch.add("aw-watcher-input_desk", "os.hid.input", "desk", NINE + minute * 60, minutes * 60, **data)
    [row] = cli_of(watch).json("summary", "--from=2001-01-01")["rows"]
    assert (row["minutes"], row["idle_minutes"]) == (80, idle)


@pytest.mark.parametrize(
    ("rule", "minutes"),
    [
        ('apps = ["steam_app_*"]', 90),
        ('titles = ["moss racer"]', 90),
        ('apps = ["steam_app_*"]\ntitles = ["chess"]\nmatch = "all"', 4),
    ],
)
def test_a_rule_makes_a_window_count_while_nothing_is_touched(watch, rule, minutes):
    watch.window(NINE, 5400, "steam_app_12", "Moss Racer")
    for start, seconds, status in ((0, 120, "not-afk"), (120, 5160, "afk"), (5280, 120, "not-afk")):
        watch.afk(NINE + start, seconds, status)
    assert minutes_by(watch) == {"steam_app_12": 4}
    assert minutes_by(watch, "app", with_config(watch, f"[[presence_rules]]\n{rule}")) == {"steam_app_12": minutes}
    assert minutes_by(watch) == {"steam_app_12": 4}


@pytest.mark.parametrize("text", ["[[presence_rules]]", 'presence = false\n[[presence_rules]]\napps = ["a"]'])
def test_a_presence_rule_that_could_do_nothing_is_refused(watch, text):
    show(watch, (1, *EDITOR))
    assert "presence_rules" in cli_of(watch).refused("summary", with_config(watch, text))


@pytest.mark.parametrize(
    ("activity", "is_call"),
    [
        ("com.android.incallui.InCallActivity", True),
        ("com.whatsapp.voipcalling.VoipActivityV2", True),
        ("org.example.calls.WebRtcCallActivity", True),
        ("com.android.dialer.calllog.CallLogActivity", False),
        ("org.example.incall.MissedCallActivity", False),
    ],
)
def test_a_phones_call_is_a_call(watch, activity, is_call):
    watch.add("aw-watcher-android-test", "currentwindow", "unknown", NINE, 600, app="Anruf", classname=activity)
    assert minutes_by(watch, "app", "--kind=meeting") == ({"Anruf": 10} if is_call else {})
