"""What each site and path word means for scrubbing: where secrets sit, and which parameters may stay."""

from functools import lru_cache
from typing import NamedTuple

from .lazy_regex import regex
from .parts import host_patterns, words

SEARCH_KEYS = words(
    """q query search search_query searchquery search_term searchterm searchterms search_text searchtext
    searchkey search_key searchstring keyword keywords field-keywords kw term terms"""
)
# Public things. People, accounts, orders and sessions are left out: their numbers are private.
_ITEMS = words(
    """article art bbs blog board book category chapter content course doc document entry episode event forum goods
    issue item job lecture lesson log news notice ntt page post prd problem prod product question thread ticket title
    topic unit video volume wr"""
)
_ITEM_NAMES = frozenset(
    item + joint + ending
    for item in _ITEMS
    for joint in ("", "_")
    for ending in ("id", "idx", "no", "num", "seq", "sn", "srl", "slug")
)
# Kept when the value is a number.
_ITEM_NUMBERS = words("no idx seq tid nid aid")
NUMBER_KEYS = _ITEM_NUMBERS | words("p t f fid")
# Parameters that say which item a page shows.
NAMING_KEYS = _ITEM_NAMES | _ITEM_NUMBERS | words("v id item sku asin slug story_fbid fbid gh_jid currentjobid")
# Kept when the value is a short identifier.
ITEM_KEYS = (NAMING_KEYS - _ITEM_NUMBERS) | words(
    "tab view page action type category lang folder tbm topic selectedissue bo_table"
)
TARGET_KEYS = words("url u q to target dest destination murl uddg z")
REDIRECT_PATHS = words("url l.php redirect redir out away away.php link l go deeplink click linkfilter offsite")

# Whatever follows one of these in a path is a secret, unless it is one of ROUTE_WORDS.
SECRET_WORD = regex(
    r"(?:(?:e-?mail|account|user|accept|team|access|auth|api|login|shared?)[-_]?)?"
    r"(?:reset|verify|verification|confirm|confirmation|activate|activation|invites?|invitations?|tokens?"
    r"|magic|unsubscribe|recover|otp|secret|joinchat|passwordless|webhooks?|meetup-join)"
    r"(?:[-_]?(?:e-?mail|account|user|link|code|token|login))?"
    r"|(?:(?:reset|forgot|set|new|change|recover)[-_]?(?:your-)?)?(?:password|passwd|pwd)"
    r"(?:[-_]?(?:resets?|recovery))?"
)
ROUTE_WORDS = words(
    """accept account cancel change complete confirm create decline details done edit email error expired
    failed forgot index invalid link list login manage new password pending phone request resend reset review
    send sent settings signin signup start success summary token update user users verify"""
)
# What follows one of these is a secret if it looks like a code.
LINK_WORDS = words(
    """s sh share shared sharing link links join j meet meeting room call auth login signin sign-in sso oauth
    callback session key code claim redeem guest private signed sign rsvp pay checkout"""
)
SIGN_IN_WORDS = words("auth login signin sign-in sign_in sso saml oauth oauth2 authorize callback")
# On sites of public pages, paths are names chosen by authors except under these.
ACCOUNT_WORDS = words("account accounts users orgs settings login sessions -")
REVISION_WORDS = words("commit commits blob tree blame raw compare")

MAIL_FOLDERS = words(
    """inbox sent drafts starred snoozed imp all spam trash scheduled label category search advanced-search
    settings chat"""
)
# Pages of a meeting or link-sharing site that are no one's code.
LOBBY_WORDS = words(
    """j w s my wc rec join start play share meet meeting meetings l meetup-join landing new lookup signin
    signup login profile pricing download settings home test services file folder t invite postattendee"""
)


class SitePolicy(NamedTuple):
    # Knowing the path is enough to get in.
    coded: bool
    public: bool
    public_ids: bool
    mail: bool
    redirects: bool
    search_keys: frozenset[str]
    item_keys: frozenset[str]


_CODED = words(
    """*.zoom.us *.zoomgov.com app.zoom.com *.webex.com *.whereby.com *.gotomeeting.com gotomeet.me 8x8.vc
    *.bluejeans.com *.chime.aws *.daily.co join.skype.com facetime.apple.com teams.live.com discord.gg
    chat.whatsapp.com call.whatsapp.com wa.me signal.group we.tl 1drv.ms forms.gle photos.app.goo.gl mega.nz
    hooks.slack.com hooks.zapier.com pastebin.com privnote.com onetimesecret.com share.1password.com
    send.bitwarden.com wormhole.app bit.ly tinyurl.com t.co goo.gl lnkd.in buy.stripe.com"""
)
_CODED_LABELS = words("meet jitsi")
_OPEN_LABELS = words("support help blog developers community explore marketplace")
_PUBLIC = words(
    """github.com gitlab.com codeberg.org bitbucket.org huggingface.co *.wikipedia.org *.wiktionary.org
    stackoverflow.com *.stackexchange.com developer.mozilla.org *.readthedocs.io"""
)
_PUBLIC_IDS = words("open.spotify.com *.youtube.com")
_REDIRECTS = words("*.safelinks.protection.outlook.com out.reddit.com l.instagram.com l.threads.net")
# These put whole messages in the URL, which is typed text rather than a search.
_PROMPTS = words(
    """chatgpt.com chat.openai.com claude.ai gemini.google.com copilot.microsoft.com grok.com
    translate.google.*"""
)
# Names that mean a search or an item on one site, and may hold anything on another.
_SITE_SEARCH_KEYS = {
    "*.amazon.*": "k",
    "*.ebay.*": "_nkw",
    "*.yahoo.*": "p",
    "*.baidu.com": "wd word",
    "yandex.*": "text",
    "ya.ru": "text",
    "*.aliexpress.*": "searchtext",
    "*.booking.com": "ss",
    "*.yelp.*": "find_desc",
    "*.bestbuy.com": "st",
    "wolframalpha.com": "i",
}
_SITE_ITEM_KEYS = {"*.youtube.com": "list", "*.indeed.*": "jk", "play.google.com": "id"}


def _site_keys(table: dict[str, str], patterns: list[str]) -> frozenset[str]:
    return words(" ".join(table.get(pattern, "") for pattern in patterns))


@lru_cache(maxsize=4096)
def policy_of(site: str) -> SitePolicy:
    patterns, label = host_patterns(site), site.partition(".")[0]
    own_keys = _site_keys(_SITE_SEARCH_KEYS, patterns)
    search_keys = SEARCH_KEYS | own_keys if own_keys else SEARCH_KEYS
    return SitePolicy(
        coded=label in _CODED_LABELS or (label not in _OPEN_LABELS and not _CODED.isdisjoint(patterns)),
        public=not _PUBLIC.isdisjoint(patterns),
        public_ids=not _PUBLIC_IDS.isdisjoint(patterns),
        mail=site == "mail.google.com",
        redirects=not _REDIRECTS.isdisjoint(patterns),
        search_keys=search_keys if _PROMPTS.isdisjoint(patterns) else frozenset(),
        item_keys=_site_keys(_SITE_ITEM_KEYS, patterns),
    )
