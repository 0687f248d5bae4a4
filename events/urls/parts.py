"""Splitting what an address bar showed into the parts of a URL, and telling it from typed text."""

import re
from typing import NamedTuple

from .lazy_regex import regex

WEB_SCHEMES = frozenset({"http", "https", "ftp"})


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_BROWSER_SCHEMES = words(
    "chrome edge brave opera vivaldi arc chrome-extension moz-extension safari-web-extension extension"
)
_ABOUT_PAGES = words(
    "addons config debugging downloads home logins newtab preferences privatebrowsing profiles reader support"
)
# A bare "word.word" is a host only under one of these: "node.js" and "first.last" are typed text.
_TOP_LEVEL = words(
    """com org net edu gov mil int info biz name pro mobi app dev page site online store shop blog news tech
    cloud xyz top club live life world today space website wiki design studio agency digital network social
    media email chat games game art fun link tools systems solutions services company group team work works
    zone academy school education health finance money bank law travel jobs museum aero coop asia cat eus
    scot wales london berlin paris nyc tokyo google aws microsoft apple new one run build codes computer
    software engineering science community foundation host video music audio photo photos pics guide help
    support center city global ninja rocks land lol moe ink pub bio earth energy events expert plus so
    local localhost internal lan home corp intranet test example invalid onion
    ac ad ae af ag ai al am ao ar as at au aw ax az ba bb bd be bf bg bh bi bj bm bn bo br bs bt bw by bz ca
    cc cd cf cg ch ci ck cl cm cn co cr cu cv cw cx cy cz de dj dk dm do dz ec ee eg er es et eu fi fj fm fo
    fr ga gd ge gg gh gi gl gm gn gp gq gr gs gt gy hk hn hr ht hu id ie il im in io iq ir is it je jm jo jp
    ke kg kh ki kr kw ky kz la lb lc li lk lr ls lt lu lv ly ma mc md me mg mk ml mm mn mo mq mr ms mt mu mv
    mw mx my mz na nc ne nf ng ni nl no np nu nz om pa pe pf pg ph pk pl pm pr ps pt pw py qa re ro rs ru rw
    sa sb sc sd se sg sh si sk sl sm sn sr st su sv sx sy sz tc td tf tg th tj tk tl tm tn to tr tt tv tw tz
    ua ug uk us uy uz va vc ve vg vi vn vu ws ye yt za zm zw рф укр бел 中国 香港 台灣 한국 भारत"""
)
_SECOND_LEVEL = words("co com org net ac edu gov go ne or gob")

_URL = regex(r"(?:([A-Za-z][A-Za-z0-9+.-]{0,30})://)?([^/\\?#]*)([^?#]*)\??([^#]*)#?(.*)", re.S)
_AUTHORITY = regex(
    r"(?:\[([0-9a-f:.]{2,45})(?:%[\w.-]{1,24})?\]|((?:[^\x00-,./:-^`{-\x7f]+\.)*[^\x00-,./:-^`{-\x7f]+)\.?)"
    r"(?::([0-9]{0,5}))?"
)
_IPV4 = regex(r"[0-9]{1,3}(?:\.[0-9]{1,3}){3}")
_DEFAULT_PORTS = {"http": 80, "https": 443, "ftp": 21}
_MAX_AUTHORITY = 260


class UrlParts(NamedTuple):
    """`host` is empty for files and the browser's own pages; `path` then holds all after the scheme."""

    scheme: str
    host: str
    port: str
    path: str
    query: str
    fragment: str

    @property
    def site(self) -> str:
        return self.host.removeprefix("www.")

    @property
    def authority(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{host}:{self.port}" if self.port else host


def split_url(text: str) -> UrlParts | None:
    """The parts without any user name or password, or None for what is no page's address."""
    found = _URL.match(text.strip())
    if found is None:
        return None
    scheme, authority, path, query, fragment = found.groups("")
    scheme = scheme.lower()
    if scheme == "file":
        return UrlParts(scheme, "", "", path.replace("\\", "/"), "", fragment) if path else None
    if scheme in _BROWSER_SCHEMES:
        name = authority.rpartition("@")[2].lower()
        return UrlParts(scheme, "", "", name + path, "", "") if name.replace("-", "").isalnum() else None
    if not scheme and authority.startswith("about:"):
        return UrlParts("about", "", "", authority[6:], "", "") if authority[6:] in _ABOUT_PAGES else None
    if scheme and scheme not in WEB_SCHEMES:
        return None
    if "@" in authority:
        if not scheme and not path:
            return None
        authority = authority.rpartition("@")[2]
    if len(authority) > _MAX_AUTHORITY or " " in authority or not authority.isprintable():
        return None
    address = _AUTHORITY.fullmatch(authority.lower())
    if address is None:
        return None
    ipv6, name, digits = address.groups("")
    host, port = ipv6 or name, int(digits or 0)
    if port > 65535 or (ipv6 and ipv6.count(":") < 2):
        return None
    if not scheme:
        if not _is_address(host, bool(port), path):
            return None
        scheme = "http" if port not in (0, 443) or host == "localhost" or _is_ip(host) else "https"
    shown_port = "" if port in (0, _DEFAULT_PORTS[scheme]) else str(port)
    return UrlParts(scheme, host, shown_port, path.replace("\\", "/") or "/", query, fragment)


def _is_ip(host: str) -> bool:
    return ":" in host or _IPV4.fullmatch(host) is not None


def _is_address(host: str, has_port: bool, path: str) -> bool:
    """Whether text with no scheme is an address rather than something being typed."""
    if " " in path:
        return False
    if host == "localhost" or _is_ip(host):
        return True
    name, _, top = host.rpartition(".")
    if not name:
        return has_port and bool(path) and top[0].isalpha()
    if name == "www":
        return False
    if top in _TOP_LEVEL or top.startswith("xn--"):
        return True
    return len(top) > 2 and top.isalpha() and (has_port or bool(path) or name.startswith("www."))


def host_patterns(site: str) -> list[str]:
    """Every host pattern that covers the site, most specific first.

    `a.example` is that host, `*.a.example` adds its subdomains, `a.*` is the name under any country's
    domain, and `*.a.*` both.
    """
    labels = site.split(".")
    if len(labels) > 2 and labels[0] in ("m", "mobile"):
        return [site, *host_patterns(site.partition(".")[2])]
    suffix = 2 if len(labels) > 2 and labels[-2] in _SECOND_LEVEL and len(labels[-1]) == 2 else 1
    names = labels[:-suffix]
    patterns = [site, ".".join([*names, "*"])] if names else [site]
    for start in range(len(labels)):
        patterns.append(".".join(["*", *labels[start:]]))
        if start < len(names):
            patterns.append(".".join(["*", *names[start:], "*"]))
    return patterns
