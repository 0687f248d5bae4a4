import pytest
from hypothesis import given
from hypothesis import strategies as st

from dayfold.adapters.evaluation.answer_files import find_answers
from dayfold.adapters.evaluation.answer_values import read_clock, read_count, read_minutes, read_name, read_yes_no

APPS = ["Google Chrome", "Code", "Claude Code", "Microsoft Excel", "EXCEL-helper.exe", "1Writer", "微信"]
APPS += ["msedge.exe", "POWERPNT.EXE", "WindowsTerminal.exe", "Firefox Developer Edition"]


def read_app(text):
    return read_name(text, APPS)


READINGS = {
    read_minutes: {
        160: "160|about 2h 40m|2h40|2h40m|2 hours and 40 minutes|~160 min.|2:40|02:40:00|**160** minutes (2h 40m)"
        "|160 min, 2 h 40|150\u2013170 minutes|between 150 and 170|two hours forty minutes|a hundred and sixty|1.6E+02"
        "|On 2026-05-07, 1Writer had 160 active minutes|```160```|１６０|2 hrs, 40 mins|160,0|Answer: 160",
        150: "2.5 hours|2,5 h|two and a half hours|2-3 hours|2½ hours",
        90: "an hour and a half|ninety",
        25: "twenty-five minutes",
        1.5: "90 seconds|1 min 30 s",
        1234: "1,234 min",
        None: "unknown|10-500|-5|a while|",
    },
    read_clock: {
        545: "9:05 am|09:05|9.05|9h05|9:05:31 A.M.|0905|2026-05-07T09:05:00+02:00|around 9:05\u202fAM|0.378472"
        "|5/7/2026 9:05|May 7 at 9:05am|07.05.2026 09:05",
        1265: "9:05 pm|21:05|9:05 in the evening|9:05:00 PM",
        540: "9am|9|nine o'clock",
        570: "half past nine",
        10: "12:10 a.m.|0:10",
        720: "noon|12 pm",
        None: "25:00|9:75|early|",
    },
    read_count: {12: "12|12.0|Twelve.|about 12 apps|Over 5 minutes: 12 applications", 0: "None", None: "many|"},
    read_yes_no: {
        True: "Yes.|**Yes**, for 3 minutes|TRUE|y|1|Answer: yes|They did.|Yes, but not for long|It is listed, so yes",
        False: "No.|no, never|False|0|The user did not open it|Not in the record|No, I can't see it",
        None: "No idea|not sure|yes/no|yes or no|unknown|N/A|I don't know|Cannot be determined|yesterday|10|",
    },
    read_app: {
        "Google Chrome": "Google Chrome|chrome.|It was **Chrome** (161 min), ahead of Code|`google chrome`",
        "Code": "VS Code|Code",
        "Claude Code": "Claude Code, mostly",
        "微信": "是微信",
        "msedge.exe": "Edge|Microsoft Edge",
        "POWERPNT.EXE": "PowerPoint",
        "WindowsTerminal.exe": "Windows Terminal",
        "Firefox Developer Edition": "Firefox",
        "windows explorer": "Windows Explorer",
        "xcode": "Xcode",
        "microsoft word": "Microsoft Word",
        None: "Chrome or Code|unknown|",
    },
}


@pytest.mark.parametrize("read", READINGS)
def test_answers_are_read_as_they_are_written(read):
    expected = {text: value for value, texts in READINGS[read].items() for text in texts.split("|")}
    assert {text: read(text) for text in expected} == expected


PIECES = [*'0123456789,.:-e {}[]"\n|;', "h", "min", "pm", " to ", "yes", "id", "answer", "raw-20260507-01", "٣", "²"]


@given(st.lists(st.sampled_from(PIECES)).map("".join) | st.text())
def test_any_text_is_read_or_found_unreadable(text):
    assert (read_minutes(text) or 0) >= 0
    assert (read_count(text) or 0) >= 0
    assert 0 <= (read_clock(text) or 0) <= 1440
    assert all(name for name, _ in find_answers(text).pairs)


@pytest.mark.parametrize(
    "layout",
    [
        '{"@1": "Yes, often", "@2": 12}',
        'Sure!\n```json\n{\n "@1": "Yes, often",\n "@2": 12,\n}\n```\nFor @2 I rounded [1].',
        '{"id": "@1", "answer": "Yes, often"}\n\n{"ID": "@2", "Answer": 12, "note": "x"}\n',
        '{"answers": [{"id": "@1", "answer": "Yes, often"}, {"id": "@2", "answer": 12}]}',
        '{"@1": {"answer": "Yes, often", "why": "seen"}, "@2": [12]}',
        'id,question,answer\n@1,"Did ""A"" run?","Yes, often"\n,,\n@2,,12\n',
        "sep=;\nMy answers;;\n\nAnswer;Question ID;\nYes, often;@1;\n12; @2 ;\n",
        "id\tanswer\n@1\tYes, often\n@2\t12",
        "| id | answer |\n|---|---|\n| @1 | Yes, often |\n| @2 | 12 |",
        "1. **@1**: Yes, often\n- @2 = 12",
        '@1,"Yes, often"\n@2,12',
    ],
)
def test_each_layout_gives_the_same_pairs(layout):
    found = find_answers(layout.replace("@", "raw-20260507-0"))
    assert (found.pairs, found.broken) == ([("raw-20260507-01", "Yes, often"), ("raw-20260507-02", "12")], [])


@pytest.mark.parametrize(
    ("layout", "line"),
    [
        ('{"id": "@1", "answer": 1}\n{"id": "@2", "answer": "cut', 2),
        ("id,answer\n@1,2,5 hours\n", 2),
        ('id,answer\n@1,"yes\n@2,no', 3),
    ],
)
def test_a_damaged_line_is_named(layout, line):
    assert find_answers(layout.replace("@", "raw-20260507-0")).broken == [line]
