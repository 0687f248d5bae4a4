"""Matching of apps, sites and titles, for exclusions, forgetting and categories."""

from collections.abc import Iterable
from functools import lru_cache

from msgspec import Struct

from ..events.model import View
from ..events.text import clean, normalize
from ..events.urls.scrub import site_of

# The built-in recorder writes this in place of a window that it must not record.
WITHHELD_APP = "(excluded)"
PASSWORD_APPS = (
    *("1Password*", "*Bitwarden*", "*KeePass*", "LastPass*", "Dashlane*", "Enpass*", "NordPass*", "MacPass"),
    *(
        "Proton Pass",
        "ProtonPass",
        "proton-pass",
        "RoboForm*",
        "Keeper",
        "Keeper Password Manager",
        "Strongbox",
    ),
    *("Keychain Access", "Passwords", "*Seahorse*", "*kwalletmanager*", "Secrets", "org.gnome.World.Secrets"),
)
PASSWORD_SITES = (
    *("1password.com", "1password.eu", "1password.ca", "vault.bitwarden.com", "vault.bitwarden.eu"),
    *("lastpass.com", "app.dashlane.com", "pass.proton.me", "passwords.google.com", "app.nordpass.com"),
    "keepersecurity.com",
)
# With the punctuation that browsers add, so that an article about private browsing is not hidden.
PRIVATE_TITLES = (
    *("(Incognito)", "Chrome - Incognito", "Chromium - Incognito", "New Incognito Tab", "[InPrivate]"),
    *("(Private Browsing)", "Firefox Private Browsing", "\u2014 Private Browsing", ", Private Browsing"),
    *("- InPrivate", "Brave (Private)", "New Private Tab", "New InPrivate Tab", "(Inkognito)", "(Incógnito)"),
    *("(Navigation privée)", "(navigation privée)", "(Privater Modus)", "(Navegación privada)"),
)


def _fits(parts: list[str], text: str) -> bool:
    """Whether the text is the parts with anything between them. Linear, whatever the pattern."""
    if len(parts) == 1:
        return text == parts[0]
    if not text.startswith(parts[0]):
        return False
    position = len(parts[0])
    for part in parts[1:-1]:
        position = text.find(part, position)
        if position < 0:
            return False
        position += len(part)
    return text.endswith(parts[-1], position)


def _app_key(name: str) -> str:
    return normalize(clean(name)).removesuffix(".exe")


def _site_key(name: str) -> str:
    name = name.strip().removeprefix("*.")
    return site_of(name if "://" in name else f"https://{name}") or name.lower()


class Matcher:
    """An app matches by its whole name, a site with its subdomains, a title anywhere. `*` is any text."""

    def __init__(self, apps: Iterable[str] = (), sites: Iterable[str] = (), titles: Iterable[str] = ()) -> None:
        self._apps = [_app_key(app).split("*") for app in apps]
        self._sites = tuple(f".{_site_key(site)}" for site in sites)
        patterns = [normalize(title) for title in titles]
        self._phrases = [pattern for pattern in patterns if "*" not in pattern]
        self._titles = [f"*{pattern}*".split("*") for pattern in patterns if "*" in pattern]
        self.app = lru_cache(1024)(self._app)
        self.view = lru_cache(8192)(self._view)

    def _app(self, name: str) -> bool:
        key = _app_key(name)
        return bool(name) and any(_fits(parts, key) for parts in self._apps)

    def site(self, site: str) -> bool:
        return bool(site) and f".{site}".endswith(self._sites)

    def title(self, title: str) -> bool:
        text = normalize(title)
        return bool(text) and (
            any(map(text.__contains__, self._phrases)) or any(_fits(parts, text) for parts in self._titles)
        )

    def _view(self, view: View) -> bool:
        """Whether any rule matches."""
        return self.app(view.app) or self.site(view.site) or self.title(view.title)


class Exclusions(Struct, frozen=True, forbid_unknown_fields=True):
    """Standing rules for what is never stored: the config's `[exclude]` table."""

    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    # Password managers and private windows.
    defaults: bool = True

    def matcher(self) -> Matcher:
        apps = (*self.apps, WITHHELD_APP)
        if not self.defaults:
            return Matcher(apps, self.sites, self.titles)
        return Matcher(apps + PASSWORD_APPS, self.sites + PASSWORD_SITES, self.titles + PRIVATE_TITLES)


class Selector(Struct, frozen=True):
    """What to forget: whatever lies in the time range and meets every condition that is given."""

    start: int
    end: int
    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()

    @property
    def by_time_alone(self) -> bool:
        return not (self.apps or self.sites or self.titles)
