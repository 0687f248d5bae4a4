"""What a recorded app name stands for: a lock screen, a store app behind its host, or nothing known."""

import re
from functools import lru_cache

from msgspec.structs import replace

from ...events.model import View
from ...events.text import MAX_NAME, clip, normalize

# ActivityWatch's own name for a window whose program it cannot tell.
UNKNOWN_APP = "unknown"

_STORE_HOSTS = ("applicationframehost", "application frame host", "wwahost")
_LOCKER = re.compile(
    r"screen[-_ ]?(saver|lock)|lock[-_ ]?screen|greeter|\.scr$|(^|[-_.])(lockapp|logonui|loginwindow|winlogon)$"
    r"|^(i3|sway|hypr|gtk|way|phys|xsecure|xtr|meta|[asvx])lock(er|more)?($|[-_])|^(light|dde|deepin|ukui)-lock(er)?$"
)
_NOT_LOCKER = re.compile(r"settings|prefer|config|demo|properties|editor")
# Windows does not always let a recorder see which program shows its lock screen.
_LOCK_TITLE = re.compile(
    r"(?=.*windows).*(lock screen|sperrbildschirm|verrouillage|de bloque[io]|di blocco|ekran blokady|vergrendel"
    r"|экран блокировки|锁屏|鎖定畫面|ロック画面|잠금 화면)"
)


def _key(app: str) -> str:
    return normalize(app).removesuffix(".exe")


def same_app(first: str, second: str) -> bool:
    return first == second or first.casefold() == second.casefold()


@lru_cache(4096)
def is_lock_screen(view: View) -> bool:
    """Also a screen saver or a login screen."""
    app = _key(view.app)
    if app in ("", UNKNOWN_APP, "explorer", *_STORE_HOSTS) and not view.url:
        return len(view.title) < 60 and bool(_LOCK_TITLE.match(view.title.lower()))
    return bool(_LOCKER.search(app)) and not _NOT_LOCKER.search(app)


@lru_cache(4096)
def with_own_app(view: View) -> View:
    """Windows shows every store app through one host program, and ends the title with the app's name."""
    if not view.title or _key(view.app) not in _STORE_HOSTS:
        return view
    return replace(view, app=clip(re.split(r" [-\u2013\u2014] ", view.title)[-1], MAX_NAME))
