"""Telling the site's name in a page's title from the page's own."""

from ....events.urls.lazy_regex import regex
from ....events.urls.parts import split_url
from ..tables import name_key
from . import catalog, paths
from .catalog import Site
from .text import cut_brackets, cut_first, cut_last, without_marks
from .words import has_one_of, is_one_of

_NUMBERED = regex(r"\S{1,10} ?[0-9]+|[\W\d]+")
_BRAND = regex(r"[A-Za-z][a-z]+[A-Z]\w+")
_NUMBER_IN_NAME = regex(r"[0-9]+[A-Z]?[a-z]+|[A-Z]?[a-z]{3,}[0-9]+|v[0-9.]+|.*[^ -~].*")
_MAX_WORDS = 4
_MAX_LENGTH = 36


def cut_listed_site(title: str) -> tuple[Site | None, str]:
    """The listed site that signs the title, and the title without the signature."""
    rest, last = cut_last(title, page=True)
    if site := catalog.site_called(without_marks(last)):
        # Some sign twice: in two scripts, or at both ends.
        before, last = cut_last(rest, page=True)
        rest = before if catalog.site_called(last) == site else rest
        first, after = cut_first(rest)
        return site, without_marks(after if catalog.site_called(cut_brackets(first)[0]) == site else rest)
    first, after = cut_first(title)
    if after and (site := catalog.site_opening(first)):
        return site, without_marks(after)
    first, _, after = title.partition(": ")
    if after and (site := catalog.site_opening(first)) and site.kind in ("email", "video"):
        return site, after
    return None, title


def cut_site(title: str, host: str) -> tuple[str, str]:
    """The page's name and the site's, on any site: a part that is like the host, or else a last part like a name."""
    rest, last = cut_last(title, page=True)
    if not rest:
        return title, ""
    first, after = cut_first(title, page=True)
    if first == last != rest:
        return cut_last(after, page=True)[0], last
    if _is_code(last) and not resembles(last, host):
        # A shop may put an article's number after its own name.
        name, site_name = cut_site(rest, host) if not _is_code(cut_last(rest, page=True)[1]) else (rest, "")
        return name + title[len(rest) :], site_name
    if _is_domain(last) or (resembles(last, host) and len(last) <= _MAX_LENGTH):
        return rest, last
    if _is_domain(first) or name_key(first) in _labels(host) or (first == rest and is_one_of("page names", last)):
        return after, first
    return (rest, last) if _is_site_name(last, rest, barred=title.endswith(f"| {last}")) else (title, "")


def resembles(name: str, host: str) -> bool:
    key = name_key(name)
    return any(label == key or (len(label) > 3 and label in key) for label in _labels(host))


def _labels(host: str) -> list[str]:
    return host.replace("-", "").split(".")[:-1]


def _is_domain(text: str) -> bool:
    return not any(mark in text for mark in " /:") and not paths.file_kind(text) and split_url(text) is not None


def _is_code(part: str) -> bool:
    """Whether it ends with a number such as `204KX-71B` or `ab12-c3`. `9GAG` and `500px` are names."""
    word = part.rpartition(" ")[2]
    is_mixed = sum(map(str.isdecimal, word)) >= 3 and any(map(str.isalpha, word))
    return is_mixed and not _NUMBER_IN_NAME.fullmatch(word) and not _is_domain(word) and not has_one_of("docs", part)


def _is_site_name(last: str, rest: str, barred: bool) -> bool:
    """When in doubt it is not, and the name keeps all its words."""
    words = last.split()
    if not words or len(words) > _MAX_WORDS or len(last) > _MAX_LENGTH or last.endswith(("?", "!", ".", "…", "\uff01")):
        return False
    if has_one_of("docs", last) or has_one_of("search", last):
        return True
    if _NUMBERED.fullmatch(last) or last.count(")") > last.count("("):
        return False
    # A brand and then its slogan, or its page.
    if (_BRAND.fullmatch(rest) or (len(words) > 2 and len(rest.split()) < len(words))) and not _BRAND.search(last):
        return is_one_of("page names", rest)
    # Names are written with capitals, and a phrase that goes on with the title is not.
    return barred or len(words) == 1 or not words[-1].islower()
