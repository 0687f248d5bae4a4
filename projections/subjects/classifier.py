"""From a snapshot's app, title and URL to its subject."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from ...events.model import View
from ...events.text import clip
from .model import Subject, TitleRule
from .pages import PageClassifier

if TYPE_CHECKING:
    from .user_rules import UserRule

MAX_NAME = 120
_CACHED_VIEWS = 16_384


class SubjectClassifier:
    """`classify(view)` gives the subject by the first of the user's rules that fits, or else by the built-in ones.

    It is pure and total. The readers of titles load with the first view, since queries read stored subjects.
    """

    def __init__(self, pages: PageClassifier, title_rules: Sequence[TitleRule] = ()) -> None:
        self._pages = pages
        self._rules: list[UserRule] = []
        if title_rules:
            from . import user_rules

            self._rules = [user_rules.UserRule(number, rule) for number, rule in enumerate(title_rules, 1)]
        self.classify = lru_cache(_CACHED_VIEWS)(self._classify)
        self.lies_over = lru_cache(_CACHED_VIEWS)(self._lies_over)

    def _classify(self, view: View) -> Subject:
        from .titles.windows import read_view

        found = read_view(view, self._pages)
        found = next(filter(None, (rule.apply(view, found) for rule in self._rules)), found)
        texts = (found.name, found.project, found.site_name, view.branch)
        return Subject(found.kind, *(clip(text.strip(), MAX_NAME) for text in texts))

    def _lies_over(self, view: View, behind: View) -> bool:
        """Whether the view has the subject of `behind`, which its program showed before, as a dialog has."""
        from .titles.dialogs import lies_over

        own, theirs = self.classify(view), self.classify(behind)
        is_ruled = any(rule.apply(view, own) for rule in self._rules)
        return bool(theirs.name) and not is_ruled and lies_over(view, own, behind, theirs)
