"""Questions about what was worked on. Each is asked only where the raw titles leave one answer."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from ...projections.render.data import quoted
from .facts import Facts
from .questions import Question, far_apart, shuffled
from .raw_titles import DOCUMENT_TYPE, TitleGroup, by_hour, grouped, holds, words

Groups = Sequence[TitleGroup]

# A winner has at least this many minutes, and leads by this factor and half a minute.
_LEAST_MINUTES, _LEAST_OF_AN_HOUR, _LEAD = 2, 5, 1.2
# A phrase names a subject if this share of the minutes under that phrase are the subject's.
_OWN_SHARE = 0.9
_LONGEST_NAME, _RUNNERS_UP = 100, 10
_PLACES = ("the longest", "the second longest")
_CHATS = ("Slack", "Discord", "Microsoft Teams", "Telegram", "Signal", "WhatsApp", "Messenger", "Messages")
_DOCUMENT_TOOLS = (
    "Word", "Excel", "PowerPoint", "Google Docs", "Google Sheets", "Google Slides", "LibreOffice Writer",
    "LibreOffice Calc", "LibreOffice Impress", "Overleaf", "Obsidian",
)  # fmt: skip
_EMPTY_TABS = frozenset(
    map(words, ["New Tab", "Neuer Tab", "Nouvel onglet", "Nueva pestaña", "Nowa karta", "Новая вкладка", "新标签页"])
)
_CHAT_VIEWS = frozenset(
    ["threads", "activity", "search", "later", "files", "people", "unreads", "dms", "direct messages", "home"]
)


def _total(groups: Iterable[TitleGroup]) -> float:
    return sum(group.minutes for group in groups)


def _is_subject(group: TitleGroup) -> bool:
    """A title of one part may be only the name of a program or a dialog."""
    if not 0 < len(group.name_words) <= _LONGEST_NAME or group.name_words in _EMPTY_TABS:
        return False
    program = words(group.app.lower().removesuffix(".exe"))
    names_program = holds(program, group.name_words) or holds(group.name_words, program)
    return group.is_file or (len(group.parts) > 1 and not names_program)


def _leads(group: TitleGroup, others: Groups) -> bool:
    """Its least beats the most of every other."""
    others = [other for other in others if not (group.is_file and other.name_words == group.name_words)]
    most = (_total(filter(rival.may_be, others)) for rival in others[:_RUNNERS_UP])
    return group.minutes > _LEAD * max(most, default=0) + 0.5


def _file_names(group: TitleGroup) -> list[str]:
    """People leave out a document's extension."""
    return list(dict.fromkeys([group.name, DOCUMENT_TYPE.sub("", group.name)]))


def _own_phrases(group: TitleGroup, day: Groups) -> list[str]:
    """The parts of its title that tell it from the day's others. The last parts name the site and the program."""
    if group.is_file:
        return _file_names(group)
    same_name = [other for other in day if other.name_words == group.name_words]
    own = _total(other for other in same_name if other.key == group.key)
    # A first part that many titles share is a heading, as `Chat` is. So is one that the title ends with too.
    is_heading = own < _OWN_SHARE * _total(same_name) or group.name in group.parts[1:]
    phrases = list[str]() if is_heading else [group.name]
    for part in (*group.parts[1 : -2 if group.in_browser else -1][:1], *group.name.split(": ")[:-1][:1]):
        holders = [other for other in day if holds(other.title_words, words(part))]
        if _total(other for other in holders if other in same_name) >= _OWN_SHARE * _total(holders):
            phrases.append(part)
    return phrases


def _sites_named(group: TitleGroup, facts: Facts) -> list[str]:
    """A site that always has the same short title, as `ChatGPT`, is that title by another name."""
    if group.is_file or len(group.parts) > 2 or len(group.name_words.split()) > 2:
        return []
    sites = [site for site, minutes in group.sites.items() if site and minutes >= _OWN_SHARE * group.minutes]
    return [
        site
        for site in sites
        if sum(own for shown, own in facts.titles.items() if shown.site == site and group.name in shown.title)
        >= _OWN_SHARE * facts.sites[site]
    ]


def _which(kind: str, text: str, group: TitleGroup, names: Sequence[str], day: Groups) -> Question:
    """Its wrong names are the day's longest subjects, and those that look like the right one."""
    right = [words(name) for name in names]
    shared = {word for name in right for word in name.split()}
    wrong: set[str] = set()
    for place, other in enumerate(day):
        spellings = [other.name_words, *([] if other.is_file else [words(" ".join(other.parts[:2]))])]
        if place < _RUNNERS_UP or not shared.isdisjoint(spellings[-1].split()):
            wrong.update(spellings)
    # What the right title also says, such as its site or project, may stand beside the answer.
    context = f"{group.title_words} {words(group.app)}"
    wrong = {name for name in wrong if not holds(context, name) or any(holds(own, name) for own in right)}
    return Question(kind, "subject", text, tuple(names), title=group.title, wrong=tuple(sorted(wrong - {"", *right})))


def _places(
    kind: str, wording: str, groups: Groups, day: Groups, names_of: Callable[[TitleGroup], Sequence[str]]
) -> Iterator[Question]:
    """The first place and the second, as far as they are clear."""
    for at, (place, group) in enumerate(zip(_PLACES, groups, strict=False)):
        rest = groups[at + 1 :]
        names = names_of(group)
        if not (names and _is_subject(group) and group.minutes >= _LEAST_MINUTES and _leads(group, rest)):
            return
        yield _which(kind, wording.format(place), group, names, day)
        # The same file name in another project is no second place.
        if rest and group.is_file and rest[0].name_words == group.name_words:
            return


def _files(day: Groups) -> Iterator[Question]:
    wording = "Of the files with an extension, such as .py or .pdf, which was in front {}?"
    yield from _places("top_file", wording, [each for each in day if each.is_file], day, _file_names)


def _busiest(tools: Iterable[str], day: Groups) -> tuple[str, list[TitleGroup]]:
    """The tool with the most time, and its titles. A title names its tool last, or just before the browser."""

    def is_in(tool: str, group: TitleGroup) -> bool:
        endings = group.parts[1:][-2:] if group.in_browser else [*group.parts[1:][-1:], group.app]
        return any(words(ending) == tool or words(ending).endswith(f" {tool}") for ending in endings)

    by_tool = {tool: [group for group in day if is_in(words(tool), group)] for tool in tools}
    return max(by_tool.items(), key=lambda item: _total(item[1]))


def _documents(day: Groups) -> Iterator[Question]:
    tool, groups = _busiest(_DOCUMENT_TOOLS, day)
    wording = f"In {tool}, which document was in front {{}}?"
    yield from _places("top_document", wording, groups, day, lambda group: _own_phrases(group, day))


def _conversations(day: Groups) -> Iterator[Question]:
    tool, groups = _busiest(_CHATS, day)

    def names_of(group: TitleGroup) -> list[str]:
        if tool == "Microsoft Teams":
            # A meeting or a view has no section before its name.
            return [] if group.title.startswith(group.name) else [group.name]
        name = re.sub(r" \([^()]*\)$", "", group.name)
        is_view = words(name) in {*_CHAT_VIEWS, words(tool)} or (
            tool == "Discord" and not group.title.startswith(("#", "@"))
        )
        return [] if is_view else [name]

    wording = f"In {tool}, which conversation (a person, group or channel) was in front {{}}?"
    yield from _places("top_conversation", wording, groups, day, names_of)


def _minutes(facts: Facts, day: Groups) -> Iterator[Question]:
    """A long subject and a much shorter one, each with a name that hardly any other title holds."""
    clear = {
        group.name: group.minutes
        for group in day[: 2 * _RUNNERS_UP]
        if group.minutes >= _LEAST_MINUTES + 1 and _is_subject(group)
        if group.minutes
        >= _OWN_SHARE * _total(each for each in day if group.may_be(each) or holds(each.title_words, group.name_words))
    }
    for long in shuffled(facts.day, list(clear)[:3])[:1]:
        shorter = shuffled(facts.day, (name for name in clear if far_apart(clear[name], clear[long])))
        for name in (long, *shorter[:1]):
            text = f"How many active minutes were spent on {quoted(name)}?"
            yield Question("subject_minutes", "minutes", text, round(clear[name], 2))


def _hours(facts: Facts, day: Groups) -> list[Question]:
    """Two hours with different subjects."""
    found: dict[str, Question] = {}
    for hour, groups in by_hour(facts.titles).items():
        group = groups[0]
        names = _own_phrases(group, day)
        if names and _is_subject(group) and group.minutes >= _LEAST_OF_AN_HOUR and _leads(group, groups[1:]):
            text = (
                f"From {hour:02}:00 to {hour + 1:02}:00, which one file, document, page or conversation was in front "
                "the longest?"
            )
            found[text] = _which("hour_subject", text, group, [*names, *_sites_named(group, facts)], day)
    by_answer = {found[text].truth: found[text] for text in shuffled(facts.day, found)}
    return list(by_answer.values())[:2]


def subject_questions(facts: Facts) -> list[Question]:
    day = grouped(facts.titles.items())
    return [*_files(day), *_documents(day), *_conversations(day), *_minutes(facts, day), *_hours(facts, day)]
