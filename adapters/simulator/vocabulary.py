"""Invented people, companies and phrases."""

from .dice import Dice


def words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


FIRST_NAMES = words("""
    Amara Bruno Carmen Dmitri Elif Farah Goran Hana Idris Jonas Keiko Lucia Mateo Nadia Oskar Priya
    Quentin Rosa Samir Tove Umar Vera Wen Ximena Yusuf Zofia""")
LAST_NAMES = words("""
    Aldervik Brennholt Castelmar Dunmarrow Eskeland Farrowgate Galdrin Holloweck Ivarsund Jessamy Korvath
    Lindqvar Morenzo Nakhoda Okonvale Pellerby Quillfeld Rastovan Selwick Tamburel""")
COMPANY_STEMS = words("""
    Alder Birch Cinder Drift Ember Fenn Gale Harrow Isle Juniper Kestrel Larch Moss Nettle Otter Plover
    Quill Rowan Sedge Thistle""")
COMPANY_ENDINGS = words("wick loom forge beam stack field works grid bay mint")
VERBS = words("""
    Open Show Hide Edit View Copy Move Pin Share Rename Expand Collapse Filter Sort Review Compare Preview
    Refresh Export Import Follow Browse Inspect Select Group Merge Split Attach Mark Find Track Restore""")
ADJECTIVES = words("""
    quarterly shared draft weekly legacy regional pending archived mobile nightly public internal annual
    revised nested remote urgent default seasonal monthly external stale primary recent custom offline
    global local missing duplicate upcoming initial""")
NOUNS = words("""
    budget roadmap invoice schema release backlog contract forecast survey dashboard migration pipeline
    onboarding pricing checkout cache parser layout agenda proposal inventory benchmark webhook newsletter
    catalogue shipment prototype rollout audit handbook timeline campaign index queue report template
    workflow account session payroll""")
AREAS = words("""
    notes settings history details options summary results comments files metrics tasks links owners drafts
    labels charts alerts rules versions threads sources exports totals changes questions figures examples
    members reviews targets""")
PRODUCTS = (
    "Standing desk", "Trail shoes", "Burr grinder", "Desk lamp", "Rain jacket", "Monitor arm",
    "Cast iron pan", "Bike lock", "Wool blanket", "Travel adapter",
)  # fmt: skip
OTHER_SCRIPTS = (
    "四半期の予算計画", "Квартальный отчёт отдела продаж", "产品路线图评审", "خطة إطلاق المنتج",
    "주간 회의록", "Σχέδιο έργου", "मासिक बिक्री रिपोर्ट", "Überprüfung der Lieferverträge 🚚",
)  # fmt: skip


def person(dice: Dice) -> str:
    return f"{dice.pick(FIRST_NAMES)} {dice.pick(LAST_NAMES)}"


def company(dice: Dice) -> str:
    return dice.pick(COMPANY_STEMS) + dice.pick(COMPANY_ENDINGS)


def subject(dice: Dice) -> str:
    return f"{dice.pick(ADJECTIVES)} {dice.pick(NOUNS)}"


def label(dice: Dice) -> str:
    """One of a million names, so that no sequence of clicks recurs by chance."""
    return f"{dice.pick(VERBS)} {subject(dice)} {dice.pick(AREAS)}"


def sentence(dice: Dice) -> str:
    return " and the ".join(subject(dice) for _ in range(dice.between(1, 3)))


def blanks(dice: Dice) -> dict[str, str]:
    """Values for the blanks of one title and its URL."""
    name, firm, about = person(dice), company(dice), subject(dice)
    topic = f"{about} {dice.pick(AREAS)}"
    return {
        "person": name,
        "handle": name.lower().replace(" ", "-"),
        "company": firm,
        "org": firm.lower(),
        "noun": about.split()[1],
        "topic": dice.pick(OTHER_SCRIPTS) if dice.chance(0.05) else topic.capitalize(),
        "words": topic,
        "slug": topic.replace(" ", "-"),
        "query": topic.replace(" ", "+"),
        "product": dice.pick(PRODUCTS),
        "number": str(dice.between(12, 9999)),
        "token": f"{dice.between(16**10, 16**11 - 1):x}",
    }


def marks(dice: Dice) -> dict[str, str]:
    """Values for the parts of a title that change while its subject stays the same."""
    count = dice.between(2, 12)
    on = dice.chance(0.35)
    return {
        "unsaved": "● " * on,
        "unread": f" ({count})" * on,
        "new_items": f" - {count} new items" * on,
        "page": str(count),
    }
