"""Taking the user's answers about projects: assigning, entering, renaming and undoing."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.text import clean, normalize
from ...events.time import HOUR, Period
from ...projections.ledger.assignments import ANSWERS, CORRECTIONS, Assignment, Scope
from ...projections.ledger.filters import Filter
from ...projections.ledger.rows import Title
from ...projections.settings.projects import NO_PROJECT, project_key
from ...projections.subjects.identity import digest_of
from ...store.records import Inference
from ..queries.projects import AnswerEntry, all_titles, answer_entry, found_projects, moves, subjects_with_ids
from ..queries.reader import ALL_TIME, ActivityReader
from ..queries.selection import Selection
from ..queries.suggestions import offer_named, period_to_sort
from .inferences import MAX_LABEL, check_range, checked_name, next_rank, remove, store

MAX_SUBJECTS, MAX_ENTERED_HOURS = 1000, 24


class NearName(DayfoldError):
    """A new project's name that is one slip away from the known name `known`."""

    def __init__(self, name: str, known: str) -> None:
        super().__init__(
            f"{name!r} is one slip away from the project {known!r}; use that name, or say that it is new (--new)"
        )
        self.known = known


def _known(reader: ActivityReader) -> dict[str, str]:
    return {project_key(name): name for name in (*sorted(found_projects(reader)), *reader.assignments.names())}


def _nearest(text: str, among: Collection[str], slips: int) -> str | None:
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import extractOne

    found = extractOne(text, sorted(among), scorer=OSA.distance, score_cutoff=slips)
    return found and found[0]


def project_named(reader: ActivityReader, name: str, *, new: bool = False) -> str:
    """The project that the user means, in its known spelling; empty for none."""
    if not (name := checked_name(name)):
        return ""
    name, named = reader.projects.meant(name), reader.assignments.names()
    known = {project_key(each): each for each in named}
    if (key := project_key(name)) not in known:
        known = _known(reader)
    # Every name of one or two characters is a slip away from many others.
    if key not in known and not new and len(key) > 2 and (near := _nearest(key, known, 1)):
        raise NearName(name, known[near])
    return known.get(key, name)


def _existing(reader: ActivityReader, name: str) -> str:
    known, key = _known(reader), project_key(reader.projects.meant(checked_name(name)))
    if key not in known:
        cure = f"did you mean {known[near]!r}?" if (near := _nearest(key, known, 2)) else "see `dayfold projects`"
        raise DayfoldError(f"no project is named {name[:60]!r}; {cure}")
    return known[key]


def subjects_named(names: Sequence[str], titles: Collection[Title]) -> frozenset[int]:
    """A subject with no name goes by that of its site or app."""
    if len(names) > MAX_SUBJECTS:
        raise DayfoldError(f"name at most {MAX_SUBJECTS:,} subjects in one answer")
    ids: dict[str, set[int]] = {}
    for title in titles:
        ids.setdefault(title.subject.name or title.place(), set()).add(title.subject_id())
    spellings: dict[str, list[str]] = {}
    for name in ids:
        spellings.setdefault(normalize(name), []).append(name)
    found: set[int] = set()
    for name in names:
        key = normalize(clean(name, MAX_LABEL))
        if not (own := [name] if name in ids else spellings.get(key)):
            near = _nearest(key, spellings, 3) or min((each for each in spellings if key in each), key=len, default="")
            cure = f"did you mean {spellings[near][0]!r}?" if near else "`dayfold summary --by subject` lists them"
            raise DayfoldError(f"no subject here has the whole name {name[:80]!r}; {cure}")
        found.update(*(ids[each] for each in own))
    return frozenset(found)


def assign(
    reader: ActivityReader,
    name: str,
    asked: Selection,
    *,
    suggestion: str | None = None,
    subjects: Sequence[str] = (),
    new: bool = False,
    by_agent: bool = False,
) -> AnswerEntry:
    """Gives to a project a suggestion, or what meets all of the subjects, the filter and the range.

    With a suggestion, the range and the filter only say which list it is from, and `subjects` choose among its own.
    """
    project, only = project_named(reader, name, new=new), asked.filter
    scope, period = Scope(only=only, source=reader.chosen_source, by_agent=by_agent), ALL_TIME
    if suggestion is not None:
        offer = offer_named(reader, period_to_sort(reader, asked), only, suggestion)
        ids = subjects_named(subjects, [node.title for node in offer.subjects]) if subjects else offer.subject_ids
        return assign_subjects(reader, project, ids, only, suggested=True, by_agent=by_agent)
    if asked.names_time:
        period = asked.period(reader)
    elif not (subjects or only):
        raise DayfoldError("say what goes to the project: a suggestion, a subject, a filter or a range of time")
    if not (subjects or only):
        check_range(period)
    if only.near:
        raise DayfoldError("what was near something is a guess; `projects suggest --near` lists it to choose from")
    if subjects:
        titles = {row.title for row in all_titles(reader, period, only)}
        scope = replace(scope, subjects=subjects_named(subjects, titles))
    elif not (only.project or any(row.time for row in all_titles(reader, period, only))):
        what = "matches that filter" if only else "was on screen in that time"
        raise DayfoldError(f"nothing {what}, so there is none to give; `dayfold projects enter` adds time away from it")
    return _answer(reader, project, scope, period)


def assign_subjects(
    reader: ActivityReader,
    project: str,
    subjects: frozenset[int],
    only: Filter,
    *,
    suggested: bool,
    by_agent: bool = False,
) -> AnswerEntry:
    scope = Scope(subjects, Filter(device=only.device), reader.chosen_source, suggested=suggested, by_agent=by_agent)
    return _answer(reader, project, scope, ALL_TIME)


def enter(reader: ActivityReader, name: str, asked: Selection, *, note: str = "", new: bool = False) -> AnswerEntry:
    """Gives a project all of a range of time, also what was spent away from the screen."""
    project, period = project_named(reader, name, new=new), asked.period(reader)
    if not project:
        raise DayfoldError("entered time needs a project; to take some back, undo its answer")
    if not (asked.start and asked.end) or period.days or period.end - period.start > MAX_ENTERED_HOURS * HOUR:
        raise DayfoldError(f"give the start and the end as clock times, at most {MAX_ENTERED_HOURS} hours apart")
    if len(note) > MAX_LABEL:
        raise DayfoldError(f"a note has at most {MAX_LABEL} characters")
    return _answer(reader, project, Scope(entered=True, note=clean(note, MAX_LABEL)), period)


def rename(reader: ActivityReader, old: str, new: str) -> AnswerEntry:
    old, name = _existing(reader, old), checked_name(new)
    if not name:
        raise DayfoldError(f"to dissolve a project, assign its time to `none` with the filter --project {old!r}")
    if project_key(name) != project_key(old) and project_key(name) in _known(reader):
        raise DayfoldError(f"there is a project {name!r} already; `dayfold projects merge` makes one of the two")
    return _answer(reader, name, Scope(renames=old), ALL_TIME)


def merge(reader: ActivityReader, name: str, into: str) -> AnswerEntry:
    name, into = _existing(reader, name), _existing(reader, into)
    if name == into:
        raise DayfoldError(f"both names stand for the project {name!r}; name two")
    return _answer(reader, into, Scope(renames=name), ALL_TIME)


def undo(reader: ActivityReader, name: str | None = None, *, by_agent: bool = False) -> AnswerEntry:
    """Takes back the answer with this id, or the last. An agent can take back only an agent's."""
    answers = reader.assignments.answers
    chosen = [each for each in answers if name in (None, each.id) and (each.scope.by_agent or not by_agent)]
    if not chosen:
        whose = "answer by an agent" if by_agent else "answer"
        raise DayfoldError(
            f"no {whose} has the id {name[:40]!r}; see `dayfold projects`" if name else f"there is no {whose} to undo"
        )
    answer = chosen[-1]
    entry = _with_moves(reader, reader.under([each for each in answers if each is not answer]), answer)
    remove(reader, answer.id)
    return replace(entry, minutes=round(sum(move.minutes for move in entry.moves or ()), 1))


def _with_moves(before: ActivityReader, after: ActivityReader, answer: Assignment) -> AnswerEntry:
    entry = answer_entry(before, answer, answer.project, subjects_with_ids(before, ALL_TIME, answer.scope.subjects))
    entry.moves = moves(before, after, answer)
    entry.minutes = round(sum((move.minutes for move in entry.moves if move.new == entry.project), 0.0), 1)
    return entry


def _answer(reader: ActivityReader, project: str, scope: Scope, period: Period) -> AnswerEntry:
    rank, label = next_rank(reader), project or NO_PROJECT
    digest = digest_of((rank, label, period.start, period.end, sorted(scope.subjects), scope.only, scope.renames))
    is_correction = period is not ALL_TIME and not (scope.names_subjects or scope.entered)
    namespace = CORRECTIONS if is_correction else ANSWERS
    stored = Inference(
        f"a-{digest % 16**8:08x}", namespace, label, "high", [], period.start, period.end, [], rank, scope
    )
    for source in reader.sources:
        if any(map(source.settings.excluded.title, stored.texts())):
            raise DayfoldError("the config excludes titles with these words, so the answer would be hidden; use others")
    answer = stored.as_assignment()
    entry = _with_moves(reader, reader.under([*reader.assignments.answers, answer]), answer)
    store(reader, stored)
    return entry
