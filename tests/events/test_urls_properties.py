"""Promises that hold for any text."""

import base64
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from dayfold.events.urls.scrub import MAX_URL, clean_url, scrub_title, site_of

quick = settings(derandomize=True, max_examples=400, deadline=None, database=None)

STARTS = [
    "",
    "https://a.example",
    "a.com/",
    "https://www.google.com/url?q=",
    "https://a.example/?q=",
    "file:///",
]
STARTS += ["https://mail.google.com/#search/", "https://zoom.us/", "chrome://a/", "https://a.example/#/"]
PIECES = [*"/?#&=@:;.%+*…\\ \n\ud800é-_,)", "%25", "%40", "%2F", "%3F", "%20", "https://", "https%3A%2F%2F"]
PIECES += ["a.com", "reset", "s", "q=", "id=", "url", "token=", "12", "x7Kq9ZpL", "Abc", "Meet - ", "[::1]"]
urls = st.builds(
    lambda start, rest: start + "".join(rest),
    st.sampled_from(STARTS),
    st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=14),
)


@quick
@given(urls)
def test_cleaning_is_idempotent_and_gives_one_bounded_line(raw: str) -> None:
    cleaned = clean_url(raw)
    assert clean_url(cleaned) == cleaned
    assert len(cleaned) <= MAX_URL
    assert cleaned.isprintable()
    assert site_of(cleaned) == site_of(raw)


@quick
@given(urls)
def test_scrubbing_a_title_is_idempotent(title: str) -> None:
    assert scrub_title(scrub_title(title)) == scrub_title(title)


@quick
@given(urls, st.sampled_from(["@", "%40", "%2540"]))
def test_an_email_address_survives_in_no_context(start: str, at: str) -> None:
    assert "annika" not in clean_url(f"{start}/annika{at}mail.example")


def test_nearly_all_random_tokens_are_masked_with_no_hint_from_the_path() -> None:
    source = random.Random(1)
    secrets = [source.randbytes(16) for _ in range(500)]
    tokens = [secret.hex() for secret in secrets]
    tokens += [base64.urlsafe_b64encode(secret).decode().rstrip("=") for secret in secrets]
    assert sum(token in clean_url(f"https://a.example/x/{token}") for token in tokens) <= 10
