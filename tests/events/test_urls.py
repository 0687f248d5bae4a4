"""What the store may keep of a URL or a title."""

from urllib.parse import quote

import pytest

from dayfold.events.urls.scrub import MAX_URL, clean_url, scrub_title, site_of

TOKEN = "x7Kq9ZpL2mVb8RtY4wNc6HdJ"
UUID = "3f2b8c1e-9d4a-4e6b-8a7c-1b2c3d4e5f60"


@pytest.mark.parametrize(
    ("raw", "cleaned", "site"),
    [
        ("github.com/acme/api", "https://github.com/acme/api", "github.com"),
        (" HTTPS://WWW.Shop.Example:443/Cart ", "https://www.shop.example/Cart", "shop.example"),
        ("https://shop.example:8443", "https://shop.example:8443/", "shop.example"),
        ("https://shop.example./a", "https://shop.example/a", "shop.example"),
        ("https://ann:p@ss@shop.example/a", "https://shop.example/a", "shop.example"),
        ("localhost:3000/a", "http://localhost:3000/a", "localhost"),
        ("192.168.1.1", "http://192.168.1.1/", "192.168.1.1"),
        ("http://[::1]:8000/a", "http://[::1]:8000/a", "::1"),
        ("http://intranet/a", "http://intranet/a", "intranet"),
        ("MÜNCHEN.de/rathaus", "https://münchen.de/rathaus", "münchen.de"),
        ("xn--mnchen-3ya.de", "https://xn--mnchen-3ya.de/", "xn--mnchen-3ya.de"),
        ("https://a.example/b c\nd", "https://a.example/b%20c%0Ad", "a.example"),
        ("https://a.example\\@b.example/", "https://a.example/@b.example/", "a.example"),
        ("file:///docs/plan.pdf?x=1#page=2", "file:///docs/plan.pdf", ""),
        ("chrome://settings/passwords?search=bank", "chrome://settings/passwords", ""),
        ("about:config", "about:config", ""),
    ],
)
def test_addresses_get_one_form_and_one_site(raw: str, cleaned: str, site: str) -> None:
    assert (clean_url(raw), site_of(raw), site_of(cleaned)) == (cleaned, site, site)


@pytest.mark.parametrize(
    "text",
    [
        *("", "   ", "gith", "how to bake bread", "github.com is down", "and/or", "node.js", "3.14"),
        *("pin:1234", "ann@mail.example", "site:a.com", "www.goo", "https://", "http://[bad", "about:blank"),
        *("a.com:99999", "mailto:ann@a.com", "data:text/html,hi", "javascript:alert(1)", "zoommtg://a.us/j"),
    ],
)
def test_typed_text_and_non_pages_leave_nothing(text: str) -> None:
    assert (clean_url(text), site_of(text)) == ("", "")


SECRETS = [
    ("https://ann:{}@a.example/", "hunter2"),
    ("https://a.example/cb?code={}&state=1", "hunter2"),
    ("https://a.example/?never_heard_of={}", "hunter2"),
    ("https://a.example/#access_token={}", "hunter2"),
    ("https://a.example/#/reset/{}", "hunter2"),
    ("https://a.example/#/home?token={}", "hunter2"),
    ("https://a.example/reset-password/{}", "sesame"),
    ("https://a.example/accounts/reset/MQ/{}/", "5k2-abcdef"),
    ("https://a.example/ResetPassword.aspx?id={}", "481516"),
    ("https://a.example/index.php?id={}&page=reset", "481516"),
    ("https://a.example/invite/{}", "sesame"),
    ("https://a.example/auth/magic-link/{}", "sesame"),
    ("https://a.example/share/{}", "aB3dE9"),
    ("https://a.example/f?phoneNo={}", "481516"),
    ("https://a.example/f?user_id={}", "481516"),
    ("https://a.example/f?no={}", "4815162342108"),
    ("https://a.example/f?postSlug={}", TOKEN),
    ("https://a.example/cart;jsessionid={}", "hunter2"),
    ("https://a.example/x&token={}", "hunter2"),
    ("https://a.example/f/{}/report.pdf", TOKEN),
    ("https://a.example/f/{}", UUID),
    ("https://a.example/f?id={}", TOKEN),
    ("https://a.example/f/{}", "eyJhbGciOiJub25lIn0.eyJzdWIiOiJhbm4ifQ.abc"),
    ("https://bucket.example/a.zip?X-Amz-Signature={}", "deadbeef"),
    ("https://github.com/password_reset/{}", "sesame"),
    ("https://meet.google.com/{}?authuser=0", "abc-defg-hij"),
    ("https://acme.zoom.us/j/{}?pwd=x", "81234567890"),
    ("https://meet.jit.si/{}", "standup"),
    ("https://teams.microsoft.com/l/meetup-join/{}/0", "19%3ameeting_abc"),
    ("https://discord.gg/{}", "sesame"),
    ("https://t.me/+{}", "AbCdEf123"),
    ("https://www.dropbox.com/s/{}/a.pdf?dl=0", "a1b2c3d4e5f6g7h"),
    ("https://docs.google.com/document/d/{}/edit", "1AbcDefGhiJklMnoPqrStuVwxYzaBcd"),
    ("https://www.notion.so/Plan-{}", "0123456789abcdef0123456789abcdef"),
    ("https://a.example/users/{}@mail.example/edit", "annika"),
    ("https://a.example/users/{}%2540mail.example", "annika"),
    ("https://a.example/#/users/{}%40mail.example", "annika"),
    ("https://www.google.com/search?q=who+is+{}%2Bx%40mail.example", "annika"),
    ("https://www.google.com/search?q=https%3A%2F%2Fa.example%2Freset%2F{}", "sesame"),
    ("https://mail.google.com/mail/u/0/#search/from%3A{}%40mail.example", "annika"),
    ("https://chatgpt.com/?q={}", "diary"),
    ("https://translate.google.com/?text={}", "diary"),
    ("file:///mail/{}@mail.example/a.txt", "annika"),
]


@pytest.mark.parametrize(("shape", "secret"), SECRETS)
def test_no_secret_survives_anywhere_a_url_can_stand(shape: str, secret: str) -> None:
    url = shape.format(secret)
    cleaned = clean_url(url)
    assert cleaned
    assert secret not in cleaned
    assert clean_url(cleaned) == cleaned
    assert quote(secret) not in clean_url("https://www.google.com/url?q=" + quote(url, safe=""))
    assert secret not in scrub_title(f"{url} - Google Chrome")
    assert secret not in scrub_title(url.removeprefix("https://"))


@pytest.mark.parametrize(
    "url",
    [
        "https://www.google.com/search?q=100%2541+c%2B%2B",
        "https://www.youtube.com/watch?v=dQw4w9WgXcQ&list=PLx0sYbCqOb8TBPRdmBHs5Iftvv9TPboYG",
        "https://news.ycombinator.com/item?id=38912345",
        "https://board.example/board/view/?id=cats&no=101",
        "https://learn.example/course/lecture?courseSlug=an-introduction-to-sql-for-all&unitId=7",
        "https://shop.example/detail.html?product_no=88",
        "https://mail.google.com/mail/u/0/#inbox",
        "https://app.example/#/orders/12?tab=items",
        "https://github.com/acme/token/pull/12",
        "https://github.com/acme/api/commit/9fceb02d0ae598e95dc970b74767f19372d61af8",
        "https://open.spotify.com/track/4uLU6hMCjMI75M1A2tKUQC",
        "https://a.example/api/XMLHttpRequestEventTarget/getElementsByTagNameNS",
        "https://a.example/Apple-iPhone-15-Pro-A2848-256GB-5G/dp/B0CHX1W1XY",
        "https://a.example/@ann/logo@2x.png",
        "https://a.example/react@18.2.0/index.js",
        "https://a.example/password/reset",
        "https://ru.wikipedia.org/wiki/%D0%9A%D0%BE%D1%82",
    ],
)
def test_what_typing_needs_is_kept(url: str) -> None:
    assert clean_url(url) == url


def test_a_redirect_keeps_its_own_site_and_a_clean_target() -> None:
    url = "https://www.google.com/url?sa=t&q=https%3A%2F%2Fa.example%2Fb%3Fid%3D1%26key%3Dx&usg=abc"
    assert clean_url(url) == "https://www.google.com/url?url=https://a.example/b%3Fid%3D1"
    assert site_of(url) == "google.com"


@pytest.mark.parametrize("filler", ["a/", "a", "%25", "a@", "é", "a.", "?q=a&", "https://a.example/"])
@pytest.mark.parametrize("count", [3000, 1_000_000])
def test_long_urls_are_bounded_and_stable(filler: str, count: int) -> None:
    cleaned = clean_url("https://a.example/" + filler * count)
    assert cleaned.startswith("https://a.example/")
    assert len(cleaned) <= MAX_URL
    assert clean_url(cleaned) == cleaned


def test_clipping_shows() -> None:
    assert clean_url("https://a.example/" + "page/" * 1000).endswith("…")


def test_clipping_leaves_no_half_of_a_secret() -> None:
    for padding in range(MAX_URL - 40, MAX_URL - 15):
        assert "ann" not in clean_url(f"https://a.example/{'a' * padding}/annika@mail.example")


@pytest.mark.parametrize(
    ("title", "scrubbed"),
    [
        ("a.example/login?token=abc - Chromium", "a.example/login - Chromium"),
        ("Loading (https://a.example/b?key=1).", "Loading (https://a.example/b)."),
        ("a.example?token=abc", "a.example"),
        ("psql postgres://ann:pw@db.example/app", "psql postgres://db.example/app"),
        ("Meet - abc-defg-hij - Google Chrome", "Meet - *** - Google Chrome"),
        ("Meet \u2013 abc-defg-hij", "Meet \u2013 ***"),
        ("Zoom Meeting ID: 812 3456 7890 Passcode: x1", "Zoom Meeting ID: *** Passcode: ***"),
        ("Standup | Jitsi Meet", "*** | Jitsi Meet"),
    ],
)
def test_titles_lose_their_secrets(title: str, scrubbed: str) -> None:
    assert scrub_title(title) == scrubbed
    assert scrub_title(scrubbed) == scrubbed


@pytest.mark.parametrize(
    "title",
    [
        "Fix the tail · Pull Request #12 · acme/api",
        "ASP.NET/C# and Node.js/Express, 24/7?",
        "~/src/github.com/acme/api/main.py#L10",
        "Inbox (3) - ann@mail.example - Gmail",
        "Meet the one-stop-app team",
        "Meeting notes 2026-05-07",
        "See https://Docs.Example/a and https://b.example",
        "What is https://?",
        "E = mc2",
    ],
)
def test_other_titles_are_unchanged(title: str) -> None:
    assert scrub_title(title) == title
