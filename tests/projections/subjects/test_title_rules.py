"""The user's `[[title_rules]]`."""

import pytest

from dayfold.adapters.config.file import read_config
from dayfold.events.errors import DayfoldError
from dayfold.events.model import View
from dayfold.projections.subjects import NO_SUBJECT, Subject, SubjectClassifier, TitleRule
from dayfold.projections.subjects.pages import PageClassifier


def classify(view, *rules):
    return SubjectClassifier(PageClassifier(), rules).classify(view)


def test_a_rule_from_the_config_reads_a_programs_titles(tmp_path):
    path = tmp_path / "config.toml"
    path.write_text(
        '[[title_rules]]\napp = "casebook*"\ntitle = "Case {number:int}: {name} - {project}"\n'
        'kind = "case"\nname = "{number} {name}"\n'
    )
    rules = read_config(path).title_rules
    view = View("CaseBook.exe", "● Case 12: Late rent — Orchard Ltd - CaseBook 4.1")
    assert classify(view, *rules) == Subject("case", "12 Late rent", "Orchard Ltd")
    assert classify(View("Other", "Case 12: Late rent - Orchard Ltd"), *rules).kind == "window"


def test_what_a_rule_leaves_open_is_as_the_built_in_rules_found_it():
    view = View("Code.exe", "main.py - orchard - Visual Studio Code")
    assert classify(view, TitleRule(app="VS Code", kind="source")) == Subject("source", "main.py", "orchard")


def test_a_site_covers_its_subdomains_only():
    rule = TitleRule(site="acme.example", title="Room {name}", kind="meeting")
    assert classify(View("Safari", "Room 4", "call.acme.example"), rule) == Subject("meeting", "4")
    assert classify(View("Safari", "Room 4", "notacme.example"), rule).kind == "page"


def test_the_first_rule_that_fits_wins_and_none_takes_the_subject_away():
    rules = TitleRule(title="Score *", kind="none"), TitleRule(kind="game")
    assert classify(View("Tetris", "Score 120"), *rules) == NO_SUBJECT
    assert classify(View("Tetris", "Level 3"), *rules) == Subject("game", "Level 3")


def test_a_rule_with_many_wildcards_does_not_backtrack():
    assert classify(View("Quill", "a" * 1000), TitleRule(title="*a" * 60 + "b", kind="x")).kind == "window"


@pytest.mark.parametrize(
    ("rule", "cure"),
    [
        (TitleRule(title="{name", kind="a"), "stray brace"),
        (TitleRule(title="{name} {name}"), "twice"),
        (TitleRule(title="{name:float}"), "no shape"),
        (TitleRule(title="{Name}"), "write a field"),
        (TitleRule(title="{a}", name="{b}"), "does not capture"),
        (TitleRule(title="^(.*) - Quill", kind="a"), "regular expression"),
        (TitleRule(kind="My Kind"), "no kind"),
        (TitleRule(title="", kind="a"), "empty"),
        (TitleRule(site="a b", kind="a"), "no site"),
        (TitleRule(app="Quill"), "changes nothing"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_number_and_the_cure(rule, cure):
    with pytest.raises(DayfoldError, match=f"Title rule 2 .*{cure}"):
        SubjectClassifier(PageClassifier(), [TitleRule(kind="a"), rule])
