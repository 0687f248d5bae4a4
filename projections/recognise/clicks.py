"""Naming a click from the element tree under it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...events.source import Label
from ...events.text import clean
from ...events.urls.scrub import scrub_title

TOLERANCE = 40
MAX_LABEL = 120

_EDITABLE = re.compile(
    r"text(field|area|box|view|input|editor)|searchfield|searchbox|combo|password|secure|^edit|entry|spin"
    r"|^(text|document|documenttext|terminal|input)$"
)
_MULTILINE = re.compile(r"textarea|textview|texteditor|document|terminal", re.IGNORECASE)
# A password that its page reveals is in an ordinary field, and Windows gives every password an ordinary role.
_SECRET = re.compile(
    r"pass(w|phrase|code|ord|key)|\b(pin|pwd|otp|totp|2fa|cvv|cvc|senha|heslo|geslo|parola|parole|sandi)\b|secret"
    r"|credential|(api|access|master|private|recovery)[ _-]?(key|token)|(security|verification|one-time) code"
    r"|card number|\bclave\b|sicherheitscode|\bsms\b"
    r"|mot de passe|contrase|kennwort|wachtwoord|palavra-passe|hasło|l[oö]senord|adgangskode|salasana"
    r"|jelszó|şifre|lozinka|slaptažodis|mật khẩu|парол|лозинк|κωδικ|סיסמ|كلمة (ال)?(مرور|سر)|رمز|पासवर्ड|รหัสผ่าน"
    r"|密码|密碼|口令|验证码|パスワード|暗証番号|비밀번호|암호",
    re.IGNORECASE,
)
_SIGN_IN = re.compile(
    r"\b((sign|log)[ -]?(in|on)|anmeld\w+|connexion|iniciar sesi\w+|accedi|inloggen|zaloguj|logowanie|вход|войти)\b"
    r"(?![._])|登录|登入|ログイン|로그인",
    re.IGNORECASE,
)
_USER_NAME = re.compile(
    r"user|name|mail|login|account|phone|usu[aá]ri|utente|utilisat|identifi|nutzer|gebruiker|użytkownik|correo"
    r"|логин|почт|пользоват|用户|账号|邮箱|ユーザー|メール|아이디|이메일",
    re.IGNORECASE,
)


class Element(NamedTuple):
    """A node of an element tree, its box in desktop points."""

    role: str
    text: str
    left: float
    top: float
    right: float
    bottom: float


@lru_cache(512)
def is_editable(role: str) -> bool:
    """Whether an element of this role (macOS, Windows, AT-SPI or ARIA) holds what the user typed."""
    return bool(_EDITABLE.search(re.sub(r"[^a-z]", "", role.lower().removeprefix("ax"))))


def is_multiline(role: str) -> bool:
    return bool(_MULTILINE.search(role))


@lru_cache(1024)
def is_secret_field(role: str, label: str) -> bool:
    """Whether what is typed after a click on this control may be a password or the like."""
    return "secure" in role.lower() or "password" in role.lower() or bool(_SECRET.search(label))


def is_user_name_field(role: str, label: str) -> bool:
    """The one sort of field on a sign-in page whose text is known to be no secret."""
    return is_editable(role) and bool(_USER_NAME.search(label))


@lru_cache(1024)
def asks_to_sign_in(title: str) -> bool:
    return bool(_SIGN_IN.search(title))


@lru_cache(8192)
def clean_label(text: object) -> str:
    return clean(scrub_title(clean(text, 8 * MAX_LABEL)), MAX_LABEL)


def resolve_click(x: float, y: float, elements: Sequence[Element], screen: tuple[int, int]) -> Label:
    """The smallest element that holds the point, else the nearest within the tolerance, else the zone."""
    best: tuple[float, float, Element] | None = None
    for element in elements:
        role, text, left, top, right, bottom = element
        distance = max(left - x, x - right, top - y, y - bottom, 0)
        if distance <= TOLERANCE and (text or is_editable(role)):
            rank = (distance, (right - left) * (bottom - top), element)
            if best is None or rank < best:
                best = rank
    if best is None:
        row = ("top", "middle", "bottom")[min(int(3 * y / screen[1]), 2)]
        column = ("left", "center", "right")[min(int(3 * x / screen[0]), 2)]
        return Label("", f"{row}-{column}", "zone")
    distance, _, hit = best
    resolution = "tolerance" if distance else "exact"
    for field in elements:
        if is_editable(field.role) and _shows_value(hit, field):
            return Label(clean(field.role), "", resolution)
    return Label(clean(hit.role), clean_label(hit.text), resolution)


def _shows_value(hit: Element, field: Element) -> bool:
    """A field's value also turns up in the text nodes inside it, and in containers around it."""
    if hit is field or (field.text and field.text in hit.text and len(field.text) > 2):
        return True
    inside = (
        field.left <= (hit.left + hit.right) / 2 <= field.right
        and field.top <= (hit.top + hit.bottom) / 2 <= field.bottom
    )
    return inside and "button" not in hit.role.lower()
