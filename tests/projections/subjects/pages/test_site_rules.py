"""Rules from the user's config."""

import msgspec
import pytest

from dayfold.events.errors import DayfoldError
from dayfold.projections.subjects.pages import PageClassifier, PageRef, SiteRule, parse_url


def test_a_rule_is_read_from_toml() -> None:
    config = """
    [[rules]]
    host = "*.corp.example"
    path = "/cases/{number:int}/**"
    kind = "ticket"
    entity = "{sub} #{number}"
    """
    classifier = PageClassifier(msgspec.toml.decode(config, type=dict[str, list[SiteRule]])["rules"])
    assert classifier.parse("desk.corp.example/Cases/7/notes") == PageRef("ticket", "desk.corp.example", "desk #7")
    assert classifier.parse("desk.corp.example/cases/new").kind == "page"
    assert classifier.parse("notcorp.example/cases/7").kind == "page"


def test_a_misspelt_field_is_refused() -> None:
    with pytest.raises(msgspec.ValidationError, match="patth"):
        msgspec.convert({"host": "a.example", "kind": "x", "patth": "/"}, SiteRule)


def test_the_first_matching_user_rule_wins_over_all_others() -> None:
    classifier = PageClassifier([SiteRule("*", "mine", "/acme/**"), SiteRule("www.GitHub.com", "forge")])
    assert classifier.parse("github.com/acme/api").kind == "mine"
    assert classifier.parse("github.com/other/api").kind == "forge"
    assert parse_url("github.com/acme/api").kind == "repo"


@pytest.mark.parametrize(
    ("path", "entity", "tail", "expected"),
    [
        ("/show?id", "{id}", "/show?id=7", "7"),
        ("/#/rooms/{name}", "{name:words}", "/#/rooms/big-hall", "big hall"),
        ("/files/{rest:**}", "{rest}", "/files/a/b", "a/b"),
        ("/**/case-{n}.html", "{n}", "/a/b/case-9.html", "9"),
        ("/{state:open|shut}", "{host} {state}", "/shut", "a.example shut"),
        ("/commit/{sha}", "{sha:short}", "/commit/9fceb02d0ae598e95dc9", "9fceb02"),
        ("/invite/{code}", "{code}", "/invite/sesame", None),
    ],
)
def test_captures(path: str, entity: str, tail: str, expected: str | None) -> None:
    page = PageClassifier([SiteRule("a.example", "mine", path, entity)]).parse(f"https://a.example{tail}")
    assert page == PageRef("mine", "a.example", expected)


@pytest.mark.parametrize(
    ("rule", "cure"),
    [
        (SiteRule("https://a.example", "x"), "no scheme"),
        (SiteRule("", "x"), "no scheme"),
        (SiteRule("a.example", "Two Words"), "lower-case"),
        (SiteRule("a.example", "x", "cases"), "start with /"),
        (SiteRule("a.example", "x", r"/(\d+)+"), "regular expression"),
        (SiteRule("a.example", "x", "/{a}{b}"), "one {name}"),
        (SiteRule("a.example", "x", "/{a:float}"), "unknown shape"),
        (SiteRule("a.example", "x", "/**/a/**/b/**"), "at most 2"),
        (SiteRule("a.example", "x", "/a?id=1"), "name only the parameter"),
        (SiteRule("a.example", "x", "/a?ticket"), "scrubbed"),
        (SiteRule("a.example", "x", "/{a}", "{b}"), "does not capture"),
        (SiteRule("a.example", "x", "/{a}", "{a:loud}"), "unknown style"),
        (SiteRule("a.example", "x", "/{a}", "{a.__class__}"), "write fields"),
    ],
)
def test_a_bad_rule_is_named_with_its_cure(rule: SiteRule, cure: str) -> None:
    with pytest.raises(DayfoldError, match="Site rule 2") as raised:
        PageClassifier([SiteRule("ok.example", "ok"), rule])
    assert cure in str(raised.value)
