"""From a snapshot's app, title and URL to its subject."""

from collections.abc import Sequence

from ...events.model import View
from .model import NO_SUBJECT, Subject, TitleRule
from .pages import PageClassifier


class SubjectClassifier:
    def __init__(self, pages: PageClassifier, title_rules: Sequence[TitleRule] = ()) -> None:
        self._pages, self._rules = pages, title_rules

    def classify(self, view: View) -> Subject:
        if not view.title:
            return NO_SUBJECT
        return Subject(self._pages.parse(view.url).kind if view.url else "page", view.title)


def app_name(app: str) -> str:
    """The name by which people know a recorded app."""
    return app.removesuffix(".exe")
