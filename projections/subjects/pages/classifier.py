"""From a URL to a page reference, in layers: site rules, search parameters, common shapes, then `page`."""

from collections.abc import Sequence
from functools import lru_cache

from ....events.errors import DayfoldError
from ....events.urls.lazy_regex import regex
from ....events.urls.parts import UrlParts, host_patterns, split_url, words
from ....events.urls.policy import ITEM_KEYS, NUMBER_KEYS, SEARCH_KEYS, policy_of
from ....events.urls.scrub import MAX_URL, clean_url, redirect_target
from ....events.urls.secrets import MASK
from .address import ROUTE, Address, is_route_word
from .catalog import RuleSet, rules_for
from .model import PageRef, SiteRule
from .patterns import Pattern, RuleError, as_entity

_CACHED_URLS = 16_384
_HOST_PATTERN = regex(r"\*|(?:\*\.)?[^\s./:*?#@]+(?:\.[^\s./:*?#@]+)*(?:\.\*)?")
_LOOPBACK = regex(r"127(?:\.[0-9]+){3}|0\.0\.0\.0|::1")
_PRIVATE = regex(
    r"(?:10\.[0-9]+|192\.168|169\.254|172\.(?:1[6-9]|2[0-9]|3[01]))(?:\.[0-9]+){2}|(?:f[cd][0-9a-f]{2}|fe80):.*"
)
# Pages of one item. Sites carry the search that led to one along in its URL.
_ITEM_KINDS = words("product thread question article video job listing recipe event pdf photo paper lesson lodging")
_NAMED_KINDS = _ITEM_KINDS | words("course assignment exercise tutorial dataset competition help profile category")


class PageClassifier:
    """Classifies URLs by the user's rules, in their order, and then by the built-in ones."""

    def __init__(self, rules: Sequence[SiteRule] = ()) -> None:
        self._rules = [_compile(number, rule) for number, rule in enumerate(rules, 1)]
        self._cached = lru_cache(maxsize=_CACHED_URLS)(self._parse)

    def parse(self, url: str) -> PageRef:
        # Huge input is cleaned first so that the cache is bounded in bytes too.
        return self._cached(url if len(url) <= MAX_URL else clean_url(url))

    def _parse(self, url: str) -> PageRef:
        return _resolve(clean_url(url), self._rules)


def parse_url(url: str) -> PageRef:
    """The reference that the built-in rules give. Total and pure: any text maps to one."""
    return _resolve(clean_url(url), ())


def _resolve(url: str, user_rules: Sequence[tuple[str, RuleSet]]) -> PageRef:
    parts = split_url(url)
    if parts is None:
        return PageRef("page", "")
    if not parts.host:
        return _off_the_web(parts)
    address = Address(parts)
    if user_rules:
        hosts = {"*", *host_patterns(address.site)}
        if found := _first_match([rules for host, rules in user_rules if host in hosts], address):
            return found
    if target := redirect_target(parts):
        return _resolve(target, user_rules)
    site_rules, shape_rules = _built_in(address.site)
    page = _first_match(site_rules, address) or _guess(address, shape_rules)
    if page.kind == "repo" and page.entity:
        return PageRef(page.kind, page.domain, page.entity.removesuffix(".git"))
    return page


def _guess(address: Address, shape_rules: Sequence[RuleSet]) -> PageRef:
    """The reference on a site with no rule for the address."""
    address.drop_locale()
    page = _first_match(shape_rules, address)
    search = _search(address)
    if search and not address.names_an_item(likely=page is not None and page.kind in _ITEM_KINDS):
        return search
    if page is None:
        return PageRef("page", address.site, as_entity(address.section))
    if page.entity and is_route_word(page.entity) and page.kind in _NAMED_KINDS:
        return PageRef(page.kind, page.domain, as_entity(address.item))
    return page


def _first_match(rule_sets: Sequence[RuleSet], address: Address) -> PageRef | None:
    for rules in rule_sets:
        if found := rules.first_match(address):
            return found
    return None


@lru_cache(maxsize=4096)
def _built_in(site: str) -> tuple[tuple[RuleSet, ...], tuple[RuleSet, ...]]:
    """The rules of the first layer and of the third."""
    hosts = host_patterns("localhost" if _LOOPBACK.fullmatch(site) else site)
    if _PRIVATE.fullmatch(site):
        return rules_for(["private"]), ()
    label = site.partition(".")[0]
    # "mail" is a subdomain in mail.a.example, but the site's own name in mail.com.
    if f"{label}.*" in hosts:
        return rules_for(hosts), rules_for(["**"])
    return rules_for(hosts), rules_for([f"{label}.**", "**", f"{label}.**?"])


def _search(address: Address) -> PageRef | None:
    for key, terms in address.params.items():
        # A number is more often a page or a school term than something searched for.
        if (key in SEARCH_KEYS or (key == "s" and terms != MASK)) and (key in ("q", "query") or not terms.isdecimal()):
            return PageRef("search", address.site, as_entity(terms))
    return None


def _off_the_web(parts: UrlParts) -> PageRef:
    segments = Address(parts).segments or [""]
    if parts.scheme == "file":
        name = segments[segments.index(ROUTE) - 1] if ROUTE in segments else segments[-1]
        return PageRef("file", "", as_entity(name))
    return PageRef("browser", "", "extension" if "extension" in parts.scheme else as_entity(segments[0]))


def _compile(number: int, rule: SiteRule) -> tuple[str, RuleSet]:
    host = rule.host.lower().removeprefix("www.")
    try:
        if not _HOST_PATTERN.fullmatch(host):
            raise RuleError("write the host with no scheme, port or path, as 'a.example' or '*.a.example'")
        pattern = Pattern(rule.path, rule.kind, rule.entity)
        policy = policy_of(host.removeprefix("*."))
        kept = policy.search_keys | policy.item_keys | ITEM_KEYS | NUMBER_KEYS | {"s"}
        for key in pattern.parameters:
            if key not in kept:
                raise RuleError(f"?{key} is scrubbed before rules run; match the path, or a kept one as ?id")
    except RuleError as error:
        raise DayfoldError(f"Site rule {number} (host {rule.host!r}): {error}.") from None
    return host, RuleSet([pattern])
