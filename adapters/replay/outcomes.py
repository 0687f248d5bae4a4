"""Whether a submit took effect, from what the page showed before it and shows after it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from msgspec import Struct

from ...events.text import normalize
from ...projections.routines.plans.plan import Expectation
from ...projections.subjects.pages import url_template
from .addresses import fits, is_login, is_other_page, same_page
from .names import loose, normal

# Markup and colour come first. Words decide only for a message that has neither.
_FAILED = re.compile(
    r"\b(errors?|invalid|fail(ed|ure)|cannot|can.t|could ?n.t|unable|not|already|required|must|denied|rejected|wrong"
    r"|fehler|ungultig|nicht|bereits|erreur|invalide|impossible|deja|obligatoire|invalido|erro|errore|fout|ошибка)\b"
    r"|错误|失败|エラー|失敗|오류|실패"
)
_SAVED = re.compile(
    r"\b(success\w*|saved|added|created|updated|deleted|sent|submitted|thanks?|erfolgreich|gespeichert|succes"
    r"|enregistree?|exito|guardad[oa]|sucesso|opgeslagen|успешно|сохранен\w*)\b|成功|保存しました|성공"
)


# A shorter text may turn up by chance.
_TELLING_LENGTH = 5


class Message(Struct, frozen=True):
    text: str
    # "good", "bad" or "", as its classes say, and as its colours do.
    mark: str
    colour: str
    # It stands in a message box; that box is an ARIA alert; it stands by the form that was filled.
    box: bool
    alert: bool
    near: bool
    heading: bool
    in_dialog: bool


class Signs(Struct):
    """What `signs.js` saw of a page."""

    title: str = ""
    loaded: bool = False
    messages: list[Message] = []
    # The labels of the fields that are marked invalid.
    invalid: list[str] = []
    # The fields that were filled are on the page, and most still hold their values.
    form_remains: bool = False
    form_holds: bool = False
    fields: int = 0
    dialogs: int = 0
    asks_login: bool = False
    # The texts in table rows and list items, and all text.
    rows: list[str] = []
    text: str = ""
    url: str = ""


class Traffic(NamedTuple):
    """What the step's requests came to."""

    wrote: bool = False
    loaded_page: bool = False
    # A form's POST was answered with a page, and not with a redirect.
    answered_in_place: bool = False


class Verdict(NamedTuple):
    kind: Literal["confirmed", "unconfirmed", "rejected", "unexpected", "login"]
    why: str = ""
    # The page's own words.
    seen: str = ""
    # False while waiting may still change it.
    is_final: bool = True
    # The page blames the form or its fields, so the server did not act on it.
    is_form_refused: bool = False


class Submission(NamedTuple):
    before: Signs
    # With its slots filled.
    expect: Expectation
    # The texts that were entered since the last submit.
    values: Sequence[str]
    # The URL guard of the next step, which is all that a version 1 plan says about success.
    next_url: str = ""
    # The next step submits too, so this one may only have asked for confirmation.
    may_ask: bool = False


def judge(submission: Submission, after: Signs, traffic: Traffic) -> Verdict:
    before, expect = submission.before, submission.expect
    if not after.loaded:
        return Verdict("unexpected", "the page after it did not load", is_final=False)
    messages = _new_messages(submission, after)
    tones = [(each, _tone(each, submission.values, traffic)) for each in messages]
    errors = [each for each, tone in tones if tone == "bad"]
    praised = any(tone == "good" and each.box for each, tone in tones)
    moved = not same_page(before.url, after.url)
    unmet = _unmet(expect, before, after)
    arrived = not unmet and _is_telling(expect, before)
    new_row = not moved and not after.form_holds and _shows_values(submission, after, traffic)

    asks_login = (after.asks_login and not before.asks_login) or (is_login(after.url) and not is_login(before.url))
    if asks_login and not after.form_remains and (unmet or not expect.url):
        led_on = moved and submission.next_url and fits(after.url, submission.next_url)
        if not led_on and not praised:
            return Verdict("login", "the site answered with a login page")
    is_form_again = traffic.answered_in_place and after.form_remains
    invalid = list(Counter(after.invalid) - Counter(before.invalid))
    if (praised or new_row or arrived) and not after.form_holds:
        # A form that was emptied for the next entry may at once call its fields required.
        errors, invalid = [each for each in errors if each.box and not each.heading], []
    if errors and praised and arrived:
        return Verdict("unconfirmed", "the page reports both success and an error")
    if errors or invalid:
        said = " ".join(dict.fromkeys(normal(each.text) for each in errors))
        fields = f"(invalid: {', '.join(map(normal, invalid))})" if invalid else ""
        return Verdict(
            "rejected", "the page reports an error", f"{said} {fields}".strip(), True, bool(invalid) or is_form_again
        )
    if arrived or (not unmet and (praised or new_row)):
        return Verdict("confirmed")
    alerts = " ".join(normal(each.text) for each, tone in tones if each.alert and not tone)
    if alerts:
        return Verdict("rejected", "the page shows an alert", alerts, is_final=False)
    thanked = any(tone == "good" for _, tone in tones)
    if after.form_remains and not (thanked or praised):
        said = " ".join(normal(each.text) for each in messages if each.near)
        # A plan that expects its own page has seen the form come back after a success.
        came_back = traffic.answered_in_place and (unmet or not expect.url or (after.form_holds and said))
        if came_back or (unmet and after.form_holds):
            return Verdict("rejected", "the page shows the same form again", said, bool(came_back), is_form_again)
    if unmet and praised and moved:
        return Verdict("unconfirmed", f"the page reports success, but {unmet}", is_final=False)
    if unmet:
        return Verdict("unexpected", unmet, is_final=False)
    if moved and submission.next_url and fits(after.url, submission.next_url):
        return Verdict("confirmed")
    return Verdict("unconfirmed", "the page shows no sign of success or failure", is_final=False)


def _new_messages(submission: Submission, after: Signs) -> list[Message]:
    before = submission.before
    old = Counter(each.text for each in before.messages)
    asks = submission.may_ask and after.dialogs > before.dialogs
    new: list[Message] = []
    for message in after.messages:
        old[message.text] -= 1
        if old[message.text] < 0 and not (asks and message.in_dialog):
            new.append(message)
    return new


def _tone(message: Message, values: Sequence[str], traffic: Traffic) -> str:
    words = normalize(normal(message.text))
    for value in sorted((normalize(normal(each)) for each in values), key=len, reverse=True):
        if words == value:
            return ""
        words = re.sub(rf"(?<!\w){re.escape(value)}(?!\w)", " ", words)
    by_words = "bad" if _FAILED.search(words) else "good" if _SAVED.search(words) else ""
    if message.box:
        # Red and green are also the colours of brands, so they do not overrule what a message says.
        return message.mark or by_words or message.colour
    # What follows a search is results, whatever their words and colours.
    if traffic.loaded_page and not traffic.wrote:
        return message.mark if message.near else ""
    return (message.mark or by_words or message.colour) if message.near else by_words


def _shows_values(submission: Submission, after: Signs, traffic: Traffic) -> bool:
    """In a new row; or, once the server has them, anywhere outside a field, as a new comment does."""
    texts = [value for value in submission.values if len(value.strip()) >= _TELLING_LENGTH] if traffic.wrote else []
    if any(_times_shown(text, after) > _times_shown(text, submission.before) for text in texts):
        return True
    was, now = (Counter(map(loose, signs.rows)) for signs in (submission.before, after))
    return any(now[value] > was[value] for value in map(loose, submission.values))


def _times_shown(text: str, signs: Signs) -> int:
    return loose(signs.text, limit=len(signs.text) + 1).count(loose(text))


def _is_expected(page: Signs, expect: Expectation, before: Signs) -> bool:
    return fits(page.url, expect.url) and not is_other_page(page.url, expect.url, [url_template(before.url)])


def _unmet(expect: Expectation, before: Signs, after: Signs) -> str:
    if expect.url and not _is_expected(after, expect, before):
        return f"it did not lead to {expect.url}, as it did in the recording"
    if expect.title and loose(expect.title) != loose(after.title):
        return "the page after it does not have the title that the plan expects"
    if expect.closes and after.dialogs >= max(before.dialogs, 1):
        return "its dialog did not close, as it did in the recording"
    if expect.text:
        stayed = same_page(before.url, after.url)
        if _times_shown(expect.text, after) <= (_times_shown(expect.text, before) if stayed else 0):
            return "the text that the plan expects did not appear"
    return ""


def _is_telling(expect: Expectation, before: Signs) -> bool:
    """What held before the step says nothing about it."""
    new_title = expect.title and loose(expect.title) != loose(before.title)
    return bool(expect.text or expect.closes or new_title or (expect.url and not _is_expected(before, expect, before)))
