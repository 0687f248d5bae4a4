"""The built-in rules, layer by layer."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dayfold.events.urls.scrub import clean_url
from dayfold.projections.subjects.pages import PageClassifier, PageRef, parse_url, url_template
from dayfold.projections.subjects.pages.catalog import rules_for, sections
from dayfold.projections.subjects.pages.patterns import MAX_ENTITY

CASES = """
gitlab.com/acme/tools/api.git repo acme/tools/api
zh.wikipedia.org/zh-tw/梨 wiki 梨
docs.corp.example/de/anmelden sign_in
shop.example.fr/connexion sign_in
forum.example.de/viewtopic.php?f=2&t=55 thread 55
talk.example/t/123456 thread 123456
linkedin.com/in/jane-doe/ profile jane-doe
uk.linkedin.com/company/acme/people company acme
linkedin.com/search/results/people/?keywords=cto+paris people_search cto paris
linkedin.com/messaging/thread/2-abc/ messaging
x.com/messages messages
x.com/jack/status/20 post jack
x.com/i/flow/login sign_in
github.com/acme/api repo acme/api
github.com/acme/api/pull/12/files pull_request acme/api#12
github.com/acme/api/issues/3 issue acme/api#3
github.com/acme/login/blob/main/a.py code acme/login
github.com/login sign_in
github.com/notifications notifications
github.com/pricing page pricing
github.com/settings/keys settings
docs.github.com/en/actions docs actions
gitlab.com/a/b/c/-/merge_requests/1 merge_request a/b/c!1
code.corp.example/a/b/-/issues/7 issue a/b#7
git.corp.example/a/b/pulls/2 pull_request a/b#2
crates.example/crates/serde package serde
google.co.uk/search?q=100%2541 search 100%41
google.com/search?q=ask+ann%40mail.example search ask ***
google.com/search?q=ann%40mail.example search
google.com/maps/place/Eiffel+Tower/@48.8,2.2 map_place Eiffel Tower
docs.google.com/document/d/1x7Kq9ZpL2mVb8RtY4wNc6HdJx7Kq9ZpL/edit doc
notion.so/acme/My-Page-0123456789abcdef0123456789abcdef doc My Page
mail.google.com/mail/u/0/#inbox/FMfcgz email
meet.google.com/abc-defg-hij meeting
m.youtube.com/watch?v=dQw4w9WgXcQ&t=4 video dQw4w9WgXcQ
youtube.com/@veritasium/videos channel @veritasium
old.reddit.com/r/python/comments/abc/some_title/ post some title
lu.ma/abc event abc
chatgpt.com/c/abc ai_chat
dashboard.stripe.com/payments dashboard payments
acme.atlassian.net/browse/ENG-1 issue ENG-1
amazon.co.jp/dp/B0CHX1W1XY product B0CHX1W1XY
amazon.de/s?k=usb+kabel search usb kabel
ru.wikipedia.org/wiki/%D0%9A%D0%BE%D1%82 wiki Кот
arxiv.org/pdf/2401.01234v2.pdf paper 2401.01234v2
localhost:3000/a/b local_dev a/b
http://127.0.0.1:8000/ local_dev
http://[::1]/login local_dev login
a.example/find?query=red+shoes search red shoes
a.example/?s=bread search bread
a.example/#/find?q=bread search bread
a.example/timetable?term=202410 page timetable
a.example/users/sign_in sign_in
a.example/reset-password/sesame sign_in
sso.a.example/x sign_in
mail.a.example/ email
mail.com/ page
calendar.a.example/week calendar
meet.a.example/standup meeting
app.a.example/reports dashboard reports
a.example/docs/auth/login docs login
a.example/2024/05/tides-explained.html article tides explained
a.example/why-the-sky-is-blue/ article why the sky is blue
a.example/tips/how-to-mend-a-tyre article how to mend a tyre
a.example/theme/job-board-admin-template page theme
a.example/shop/big-red-wool-winter-hat page shop
a.example/collections/hats/products/red-hat product red hat
a.example/courses/42/assignments/7 assignment 42
a.example/t/cannot-boot/991/3 thread cannot boot
a.example/some/deep/path page some
a.example/ page
google.evil.example/maps/dir/a/b page maps
shop.example/vp/products/1234567?itemId=42&q=desk+lamp product 1234567
shop.example/products/lamps?q=desk search desk
shop.example/search/products/2?q=desk search desk
shop.example/a/green-lamp-1234567.html?keyword=desk page a
board.example/bbs/gpu/views/55?keyword=fan&page=2 thread 55
board.example/board/view/?id=cats&no=101 thread 101
board.example/bbs/board.php?bo_table=cats&wr_id=7&keyword=fan thread 7
career.corp.example/sv/LoginForm.jsp sign_in
support.corp.example/member_login.do sign_in
meet.corp.example/login sign_in
a.example/blog/how-login-works article how login works
developers.corp.example/forum/posts/123 thread 123
support.corp.example/community/posts/9-cannot-boot thread 9 cannot boot
http://192.168.1.20:5500/demo/index.html local_dev demo/index.html
http://172.20.0.2/ local_dev
http://[fd00::1]/a local_dev a
http://172.32.0.2/a page a
http://10.0.0.5/acme/api/-/merge_requests/3 merge_request acme/api!3
someone.tistory.com/123 article 123
blog.naver.com/PostView.naver?blogId=someone&logNo=2230 article 2230
qiita.com/someone/items/0a1b article
namu.wiki/w/사과 wiki 사과
baike.baidu.com/item/苹果/5670 wiki 苹果
mail.naver.com/v2/folders/0/all email
poczta.a.example/w/mails email
github.com/acme/api.git repo acme/api
learn.example/course/lecture?courseSlug=intro-to-sql&unitId=7 course intro to sql
shop.example/product/detail.html?product_no=88 product 88
shop.example/product/view product
vendor.example/ko/storage/ page storage
vendor.example/us/en-us/index.html page
vendor.example/pt-br/@someone profile someone
messenger.com/login/ sign_in
meet.google.com/landing page landing
apple.example/watch/compare page watch
file:///docs/plan%20b.pdf file plan b.pdf
chrome://settings/privacy browser settings
"""


@pytest.mark.parametrize("case", CASES.strip().splitlines())
def test_kind_and_entity(case: str) -> None:
    url, kind, *entity = case.split(" ", 2)
    page = parse_url(url)
    assert (page.kind, page.entity) == (kind, entity[0] if entity else None)


@pytest.mark.parametrize(
    "wrapper",
    [
        "https://www.google.com/url?sa=t&q=",
        "https://l.facebook.com/l.php?u=",
        "https://www.youtube.com/redirect?q=",
        "https://eur01.safelinks.protection.outlook.com/?url=",
    ],
)
def test_a_redirect_is_typed_as_its_target(wrapper: str) -> None:
    page = parse_url(wrapper + "https%3A%2F%2Fgithub.com%2Facme%2Fapi")
    assert page == PageRef("repo", "github.com", "acme/api")


def test_a_redirect_adds_no_decoding() -> None:
    target = "https%3A%2F%2Fa.example%2F%3Fq%3D100%252541"
    assert parse_url(f"https://www.google.com/url?q={target}").entity == "100%41"


@pytest.mark.parametrize("text", ["", "about:blank", "how to bake", "http://[bad"])
def test_text_that_is_no_url_is_a_page_with_no_domain(text: str) -> None:
    assert parse_url(text) == PageRef("page", "")


def test_every_built_in_section_compiles_and_holds_rules() -> None:
    compiled = rules_for(sections())
    assert len(compiled) > 100
    assert all(rules.patterns for rules in compiled)


def test_the_docs_list_exactly_the_built_in_kinds() -> None:
    page = (Path(__file__).parents[4] / "docs" / "pages.md").read_text(encoding="utf-8")
    table = page.partition("## Kinds")[2].strip().partition("\n\n")[0]
    kinds = {pattern.kind for rules in rules_for(sections()) for pattern in rules.patterns}
    assert set(re.findall(r"`(\w+)`", table)) == kinds | {"browser"}


PIECES = ["/", "/", "#/", "?q=", "@", "%0A", "%E2%80%AE", "%25", "12", "wiki", "pull", "a-b-c-d", "long" * 50]


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(
    st.sampled_from(sorted(sections())),
    st.lists(st.sampled_from(PIECES) | st.text(max_size=4), max_size=12),
)
def test_typing_is_total_and_sees_only_the_clean_url(host: str, pieces: list[str]) -> None:
    url = f"https://{host.replace('*', 'x').rstrip('?')}/{''.join(pieces)}"
    page = parse_url(url)
    assert page == parse_url(clean_url(url)) == PageClassifier().parse(url)
    assert url_template(url) == url_template(clean_url(url))
    if page.entity is not None:
        assert 0 < len(page.entity) <= MAX_ENTITY
        assert page.entity.splitlines() == [page.entity]


@pytest.mark.parametrize(
    ("url", "template"),
    [
        ("https://www.shop.example/orders/1042/edit?tab=a#top", "shop.example/orders/{id}/edit"),
        ("https://shop.example/orders/ORD-1042/", "shop.example/orders/{id}"),
        ("https://shop.example/o/3f2b8c1e-9d4a-4e6b-8a7c-1b2c3d4e5f60", "shop.example/o/{id}"),
        ("https://shop.example/u/ann@mail.example", "shop.example/u/{id}"),
        ("https://shop.example/item/77.html", "shop.example/item/{id}.html"),
        ("http://127.0.0.1:8123/v2/form/step2", "127.0.0.1:8123/v2/form/step2"),
        ("http://localhost:8123/page1.html", "localhost:8123/page1.html"),
        ("https://app.example/#/orders/12?tab=a", "app.example#/orders/{id}"),
        ("https://shop.example/caf%C3%A9", "shop.example/caf%C3%A9"),
        ("https://shop.example", "shop.example"),
        ("file:///forms/entry.html", "/forms/entry.html"),
        ("how to bake", ""),
    ],
)
def test_templates_generalize_ids_and_nothing_else(url: str, template: str) -> None:
    assert url_template(url) == template
