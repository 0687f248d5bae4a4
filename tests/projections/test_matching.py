import pytest

from dayfold.events.views import view_of
from dayfold.projections.settings.matching import Exclusions

SITES = [
    ("*bank*", "https://www.mybank.example/", "https://shop.example/bank"),
    ("mybank.*", "https://login.mybank.co.uk/", "https://notmybank.example/"),
    (".mybank.example", "https://mybank.example/", "https://mybank.example.org/"),
    ("*.mybank.example", "https://a.b.mybank.example/", "https://notmybank.example/"),
    ("HTTPS://www.MyBank.example/", "http://mybank.example/a", "https://bank.example/"),
    ("mybank.example/*", "https://mybank.example/", "https://bank.example/"),
    ("bücher.example", "https://xn--bcher-kva.example/", "https://bucher.example/"),
    ("xn--bcher-kva.example", "https://shop.bücher.example/", "https://bucher.example/"),
    ("reddit.com/r/one", "https://old.reddit.com/r/One/comments/abc", "https://www.reddit.com/r/onetwo"),
    ("reddit.com/r/one/", "https://www.reddit.com/r/one", "https://www.reddit.com/"),
    ("github.com/*/secret", "https://github.com/ann/secret/pulls", "https://github.com/ann/open"),
    ("wiki.example/Café", "https://wiki.example/Caf%C3%A9", "https://wiki.example/Tea"),
    ("app.example/#/pay", "https://app.example/#/pay/now", "https://app.example/#/home"),
    ("localhost:3000", "http://localhost:3000/a", "http://localhost:8080/a"),
    ("[::1]:3000", "http://[::1]:3000/a", "http://[::1]:8080/a"),
    ("::1", "http://[::1]:3000/a", "http://[::2]:3000/a"),
    ("youtube.com/watch?v=abcdefghijk", "https://youtube.com/watch?v=abcdefghijk", "https://youtube.com/watch?v=other"),
]


@pytest.mark.parametrize(("rule", "covered", "spared"), SITES)
def test_a_site_rule_matches_what_it_says_and_no_more(rule, covered, spared):
    rules = Exclusions(sites=(rule,)).matcher()
    assert [rules.view(view_of("Chrome", "Page", url)) for url in (covered, spared)] == [True, False]


@pytest.mark.parametrize("rule", ["\u200eOffer letter", "offer  letter", "Offer\u00a0letter\u200f", "off*\tletter"])
def test_a_pasted_title_matches(rule):
    rules = Exclusions(titles=(rule,)).matcher()
    assert [rules.view(view_of("Word", title, None)) for title in ("My offer letter", "My offer")] == [True, False]


@pytest.mark.parametrize(
    "rules",
    [
        *({"titles": (each,)} for each in ("*", "**", " * ", "\u200e*", " ")),
        *({"apps": (each,)} for each in ("*", "*.exe")),
        *({"sites": (each,)} for each in ("*", "*.*", ".", "https://", "*/*")),
    ],
    ids=str,
)
def test_a_rule_that_matches_everything_is_refused(rules):
    with pytest.raises(ValueError, match="would match everything"):
        Exclusions(**rules)


def test_a_site_rule_that_can_match_nothing_is_refused():
    with pytest.raises(ValueError, match="is not a site"):
        Exclusions(sites=("bank.example, shop.example",))


@pytest.mark.parametrize("rule", ["code", "Code.exe", "VS Code"])
def test_an_app_matches_as_recorded_and_as_answers_name_it(rule):
    rules = Exclusions(apps=(rule,)).matcher()
    assert [rules.view(view_of(app, "main.py", None)) for app in ("Code.exe", "Xcode")] == [True, False]
