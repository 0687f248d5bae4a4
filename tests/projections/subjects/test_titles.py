"""The built-in reading of titles."""

from pathlib import Path

import pytest

from dayfold.events.model import View
from dayfold.events.text import clean
from dayfold.projections.subjects import Subject, SubjectClassifier
from dayfold.projections.subjects.pages import PageClassifier

classify = SubjectClassifier(PageClassifier()).classify
LINES = (Path(__file__).parent / "titles.txt").read_text(encoding="utf-8").splitlines()
CASES = [[clean(field) for field in line.split("¦")] for line in LINES if "¦" in line and line[0] != "#"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case[:2]))
def test_a_title_gives_its_subject(case):
    app, title, *subject = case
    assert classify(View(app, title)) == Subject(*subject)
