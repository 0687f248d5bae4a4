"""Matching of apps, sites and titles, for exclusions, forgetting and categories."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Literal
from urllib.parse import unquote

from msgspec import Struct

from ...events.model import View
from ...events.private_windows import is_private_window
from ...events.text import MAX_TITLE, clean, normalize
from ...events.urls.lazy_regex import regex
from ...events.urls.parts import split_url
from ...events.urls.scrub import MAX_URL, clean_url
from ..recognise.apps import with_own_app
from ..subjects import app_name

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


_BARE_IPV6 = regex(r"[0-9a-fA-F]*(?::[0-9a-fA-F]*){2,7}")


_NAMED_HOST = regex(r"([^.]*[^.*][^.]*)(?:\.(?:co|com|org|net|ac|gov|ne|or)(?=\.))?(?:\.[^.]+)?")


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


def _title_key(pattern: str) -> str:
    """Cleaned as titles are. A space at either end is kept, as it can mean the edge of a word."""
    return " " * pattern[:1].isspace() + normalize(clean(pattern, MAX_TITLE)) + " " * pattern[-1:].isspace()


def _host_key(host: str) -> str:
    """One spelling for a name and its punycode."""
    if host.isascii() and "xn--" not in host:
        return host
    labels = unicodedata.normalize("NFKC", host).replace("\u3002", ".").split(".")
    for index, label in enumerate(labels):
        if label.startswith("xn--"):
            with suppress(UnicodeError):
                labels[index] = label[4:].encode().decode("punycode")
    return ".".join(labels).casefold()


def _page_key(text: str) -> str:
    return normalize(unquote(text))


class _SiteRule:
    """A host with its subdomains, narrowed by a port, a path or query parameters where the rule has them."""

    def __init__(self, text: str) -> None:
        address = clean(text, MAX_URL)
        found = re.fullmatch(r"(?:[^/]*://)?(?:[^/?#]*@)?\[?([^/?#]*?)\]?(?::(\d+))?([/?#].*)?", address)
        host, port, page = found.groups("") if found and not _BARE_IPV6.fullmatch(address) else (address, "", "")
        self.host = _host_key(host.lower()).removeprefix("*.").strip(".").removeprefix("www.")
        self._host_parts = f"*.{self.host}".split("*")
        self._port = "" if port in ("80", "443") else port
        # In the form in which URLs are stored, where a mask stands for any text.
        stored = split_url(clean_url(f"https://{'host' if '*' in host else host}{page}")) if page else None
        path = f"{stored.path}#{stored.fragment}" if stored and stored.fragment else stored.path if stored else ""
        self._path = re.sub(r"(/\**)+$", "", _page_key(path))
        self._query = set(_page_key(stored.query).split("&")) - {""} if stored else set[str]()
        self.is_whole_host = not (self._port or self._path or self._query)

    def covers_host(self, key: str) -> bool:
        return _fits(self._host_parts, f".{key}")

    def covers_page(self, url: str) -> bool:
        if self.is_whole_host:
            return True
        parts = split_url(url)
        if parts is None or self._port not in ("", parts.port):
            return False
        path = _page_key(f"{parts.path}#{parts.fragment}" if "#" in self._path else parts.path)
        within = _fits(f"{self._path}/*".split("*"), f"{path.partition('?')[0]}/")
        return within and self._query <= set(_page_key(parts.query).split("&"))


class NamedSites:
    """Site rules for a browser window that has no URL, as many recorders give none, and names its site in the title."""

    def __init__(self, sites: Iterable[str], site_name: Callable[[View], str]) -> None:
        self._rules = [rule for rule in map(_SiteRule, sites) if rule.is_whole_host]
        self._site_name = site_name
        # `mybank.co.uk` and `mybank.*` are called MyBank. `mail.mybank.example` is a part of it, and has no name.
        names = (_NAMED_HOST.fullmatch(rule.host) for rule in self._rules)
        self._names = [normalize(found[1]).replace("-", "").split("*") for found in names if found]

    def view(self, view: View) -> bool:
        name = self._site_name(view) if self._rules and view.title and not view.url else ""
        if "." in name and any(rule.covers_host(_host_key(name.lower())) for rule in self._rules):
            return True
        key = re.sub(r"[ -]", "", normalize(name))
        return bool(key) and any(_fits(parts, key) for parts in self._names)


class Matcher:
    """An app matches by its whole name, a site with its subdomains, a title anywhere. `*` is any text."""

    def __init__(
        self,
        apps: Iterable[str] = (),
        sites: Iterable[str] = (),
        titles: Iterable[str] = (),
        *,
        known_names: bool = False,
        private_windows: bool = False,
        named_sites: NamedSites | None = None,
    ) -> None:
        self._apps = [_app_key(app).split("*") for app in apps]
        rules = list(map(_SiteRule, sites))
        self._hosts = tuple(f".{rule.host}" for rule in rules if rule.is_whole_host and "*" not in rule.host)
        self._sites = [rule for rule in rules if not rule.is_whole_host or "*" in rule.host]
        patterns = list(map(_title_key, titles))
        self._phrases = [pattern for pattern in patterns if "*" not in pattern]
        self._titles = [f"*{pattern}*".split("*") for pattern in patterns if "*" in pattern]
        # Whether an app also matches by the name that answers give it, such as VS Code for Code.exe.
        self._known_names = known_names
        self._private_windows, self._named_sites = private_windows, named_sites
        self.app = lru_cache(1024)(self._app)
        self.view = lru_cache(8192)(self._view)

    def _app(self, name: str) -> bool:
        names = {name, app_name(name)} if self._known_names else {name}
        return bool(name) and any(_fits(parts, key) for key in map(_app_key, names) for parts in self._apps)

    def shows_app(self, view: View) -> bool:
        return self.app(view.app) or self.app(with_own_app(view).app)

    def site(self, site: str, url: str | None = None) -> bool:
        """Without `url`, a rule for a part of a site stands for all of it."""
        key = _host_key(site)
        return bool(site) and (
            f".{key}".endswith(self._hosts)
            or any(rule.covers_host(key) and (url is None or rule.covers_page(url)) for rule in self._sites)
        )

    def title(self, title: str) -> bool:
        text = title and normalize(title)
        return bool(text) and (
            any(map(text.__contains__, self._phrases)) or any(_fits(parts, text) for parts in self._titles)
        )

    def _view(self, view: View) -> bool:
        """Whether any rule matches."""
        return (
            self.shows_app(view)
            or self.site(view.site, view.url)
            or any(map(self.title, (view.title, view.file, view.project, view.branch)))
            or (self._private_windows and is_private_window(view.app, view.title))
            or bool(self._named_sites and self._named_sites.view(view))
        )


def fault_in(apps: Iterable[str], sites: Iterable[str], titles: Iterable[str]) -> str | None:
    """Why one of these patterns must not erase anything, if so."""
    rules = [(site, _SiteRule(site)) for site in sites]
    for pattern, key in (
        *((app, _app_key(app)) for app in apps),
        *((site, rule.host.replace(".", "")) for site, rule in rules if rule.is_whole_host or not rule.host),
        *((title, _title_key(title)) for title in titles),
    ):
        if not key.strip("* "):
            return f"the {'' if clean(pattern) else 'empty '}pattern {clean(pattern, 40)!r} would match everything"
    for site, rule in rules:
        if re.search(r"[\s,;|^$\\]", rule.host):
            return f"{clean(site, 40)!r} is not a site such as example.com or example.com/path"
    return None


# Whether one of a rule's lists must have a match, or each that it gives.
Match = Literal["any", "all"]


def holds(match: Match, *conditions: tuple[tuple[str, ...], bool]) -> bool:
    """Each condition is one of the rule's lists, with whether it has a match."""
    met = [is_met for given, is_met in conditions if given]
    return bool(met) and all(met) if match == "all" else any(met)


class Exclusions(Struct, frozen=True, forbid_unknown_fields=True):
    """Standing rules for what is never stored: the config's `[exclude]` table."""

    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    # Password managers and private windows.
    defaults: bool = True

    def __post_init__(self) -> None:
        if fault := fault_in(self.apps, self.sites, self.titles):
            raise ValueError(f"{fault}; correct or remove it")

    def matcher(self, site_name: Callable[[View], str] | None = None) -> Matcher:
        """`site_name` gives the site that a window's title names."""
        apps, sites = (PASSWORD_APPS, PASSWORD_SITES) if self.defaults else ((), ())
        return Matcher(
            (*self.apps, WITHHELD_APP, *apps),
            (*self.sites, *sites),
            self.titles,
            known_names=bool(self.apps),
            private_windows=self.defaults,
            named_sites=site_name and NamedSites(self.sites, site_name),
        )


class Selector(Struct, frozen=True):
    """What to forget: whatever lies in the time range and meets every condition that is given."""

    start: int
    end: int
    apps: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    # By `subject_id`.
    subjects: frozenset[int] = frozenset()

    @property
    def by_time_alone(self) -> bool:
        return not (self.apps or self.sites or self.titles or self.subjects)
