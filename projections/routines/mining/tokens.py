"""Moves as the tokens that the miner compares."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ....events.model import Action
from ...recognise.clicks import is_editable
from ...recognise.element_context import decode_context
from .moves import Move, add_action
from .names import aria_role, is_cell, shape_of, step_name
from .packing import Packer
from .slots import VARYING, alternatives, echoes

# A place in the stream that no run crosses.
BREAK = -1
_MOST_FIXED_VARIANTS = 12
# How many moves are packed together, and how many of the latest are not packed.
_PACK, _UNPACKED = 2000, 6000
# A page tells steps of one name apart when they were on it, or led to it, this often.
_VISITS = 3


class Token(NamedTuple):
    """What moves have in common when they are the same step of different runs."""

    place: str
    role: str
    # The name, or its shape when its numbers vary.
    name: str
    # The form, where fields of several have this name; for a control without a name, what is known of it.
    within: str = ""

    @property
    def is_named(self) -> bool:
        return bool(self.name or self.within)


class Stream(NamedTuple):
    """`moves` and `tokens` are parallel, and begin and end with a break. The last of the vocabulary is nothing."""

    moves: list[Move]
    tokens: list[int]
    vocabulary: list[Token]


def _moves(actions: Iterable[Action], packer: Packer) -> list[Move]:
    machines: defaultdict[tuple[str, str], list[Move]] = defaultdict(list)
    packed: Counter[tuple[str, str]] = Counter()
    for action in actions:
        own = machines[key := (action.source, action.machine)]
        add_action(own, action)
        if len(own) % _PACK == 0 and len(own) - packed[key] > _UNPACKED:
            packer.pack(own[packed[key] : packed[key] + _PACK])
            packed[key] += _PACK
    return [Move([]), *(move for key in sorted(machines) for move in (*machines[key], Move([])))]


def stream_of(actions: Iterable[Action], packer: Packer) -> Stream:
    """The older moves of a long history have only outlines for actions, until the packer unpacks them."""
    moves = _moves(actions, packer)
    kinds, raw = _numbered(moves)
    _generalize(kinds, Counter(raw))
    moved = _misplaced(kinds, raw, moves)
    vocabulary: dict[Token, int] = {}
    renumbered = [*(vocabulary.setdefault(moved.get(kind, kind), len(vocabulary)) for kind in kinds), BREAK]
    stream = Stream(moves, [renumbered[number] for number in raw], list(vocabulary))
    vocabulary.clear()
    _tell_forms_apart(stream)
    _tell_links_apart(stream)
    _merge_alternatives(stream)
    stream.vocabulary.append(Token("", "", ""))
    return stream


def _numbered(moves: list[Move]) -> tuple[list[Token], list[int]]:
    """The tokens as recorded, and the number of each move's."""
    numbers: dict[Token, int] = {}
    shapes = echoes(moves)
    raw = [
        numbers.setdefault(_token(move, shapes.get(position, move.name)), len(numbers)) if move.actions else BREAK
        for position, move in enumerate(moves)
    ]
    return list(numbers), raw


def _token(move: Move, name: str) -> Token:
    role = aria_role(move.role) or move.role
    first = move.actions[0]
    if name:
        return Token(move.place, role, step_name(first, name))
    if first.context and role:
        context = decode_context(first.context)
        # In a row, the text beside a control is the row's own.
        in_row = context.row or context.row_from or context.name_from
        return Token(move.place, role, "", context.link or ("row" if in_row else context.beside))
    return Token(move.place, "copy" if first.op == "copy" else role, "")


def _generalize(kinds: list[Token], counts: Counter[int]) -> None:
    """B4 and B5 are one step, as are Order 17 and Order 52; Address 1 and Address 2, met in every run, are two."""
    families: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for number, token in enumerate(kinds):
        if (shape := shape_of(token.name)) != token.name:
            families[token.role, shape].append(number)
    for (role, shape), numbers in families.items():
        names = len({kinds[number].name for number in numbers})
        fleeting = names > 1 and sum(counts[number] for number in numbers) < 2 * names
        numerous = names > _MOST_FIXED_VARIANTS and not is_editable(role)
        if fleeting or numerous or is_cell(role, kinds[numbers[0]].name):
            for number in numbers:
                kinds[number] = kinds[number]._replace(name=shape)


def _misplaced(kinds: list[Token], raw: list[int], moves: list[Move]) -> dict[Token, Token]:
    """A click at a switch can take the next app's snapshot. One name met in two adjoining places is one step."""
    homes: dict[str, str] = {}
    travelling = {
        token.name for token in kinds if token.name and homes.setdefault(token.name, token.place) != token.place
    }
    doubtful = {number for number, token in enumerate(kinds) if token.name in travelling}
    counts: Counter[Token] = Counter()
    beside: Counter[tuple[Token, str]] = Counter()
    for index, number in enumerate(raw):
        if number in doubtful:
            token = kinds[number]
            counts[token] += 1
            for place in {moves[index - 1].place, moves[index + 1].place} - {token.place}:
                beside[token, place] += 1
    moved: dict[Token, Token] = {}
    for (token, place), count in sorted(beside.items(), key=lambda item: (item[1], item[0])):
        twin = token._replace(place=place)
        if count >= 0.6 * counts[token] and twin in counts:
            rarer, commoner = sorted((token, twin), key=lambda each: (counts[each], each))
            moved[rarer] = commoner
    return moved


def _tell_links_apart(stream: Stream) -> None:
    """Links of one name that often lead to different pages are different steps, as the Add beside each list is."""
    moves, tokens, vocabulary = stream
    visits: defaultdict[int, defaultdict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, move in enumerate(moves):
        if move.name and move.actions[0].context and (link := decode_context(move.actions[0].context).link):
            visits[tokens[position]][link].append(position)
    for token, links in visits.items():
        usual = [link for link, positions in links.items() if len(positions) >= _VISITS]
        # With many seldom seen addresses, it is a row's link.
        for link in usual[1:] if 2 * len(usual) > len(links) else ():
            vocabulary.append(vocabulary[token]._replace(within=link))
            for position in links[link]:
                tokens[position] = len(vocabulary) - 1


def _merge_alternatives(stream: Stream) -> None:
    moves, tokens, vocabulary = stream
    filled = {token for token, move in zip(tokens, moves, strict=True) if move.has_input}
    kinds = [
        (kind.place, kind.role)
        if kind.name and kind.role not in ("checkbox", "switch") and token not in filled
        else None
        for token, kind in enumerate(vocabulary)
    ]
    merged: dict[int, int] = {}
    for members in alternatives(tokens, kinds):
        merged |= dict.fromkeys(members, len(vocabulary))
        vocabulary.append(vocabulary[members[0]]._replace(name=VARYING))
    if merged:
        tokens[:] = [merged.get(token, token) for token in tokens]


def _tell_forms_apart(stream: Stream) -> None:
    """Name on the page that adds a member and Name on the page that adds a team are two steps.

    Many pages with the same fields are one form, as when each record has an address of its own.
    """
    moves, tokens, vocabulary = stream
    visits: defaultdict[int, defaultdict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, move in enumerate(moves):
        if move.has_input and move.name:
            first, before = move.actions[0], moves[position - 1]
            # Typing that ends with Enter is often nearest to a snapshot of the next page.
            is_late = first.op != "click" and first.snapshot_time > first.time and before.has_input
            visits[tokens[position]][(before if is_late else move).page].append(position)
    fields: defaultdict[str, set[int]] = defaultdict(set)
    for token, pages in visits.items():
        for page, positions in pages.items():
            if len(positions) >= _VISITS:
                fields[page].add(token)
    for token, pages in visits.items():
        usual = sorted((page for page in pages if page and token in fields[page]), key=lambda page: -len(pages[page]))
        is_few = len(pages) == len(usual) == 2 and len({page.partition("#")[0] for page in usual}) == 2
        forms = usual[:1]
        for page in usual[1:]:
            alike = (
                form for form in forms if len(fields[form] & fields[page]) >= 0.75 * len(fields[form] | fields[page])
            )
            form = page if is_few else next(alike, page)
            if form == page:
                forms.append(page)
                vocabulary.append(vocabulary[token]._replace(within=page))
            if form != forms[0]:
                for position in pages[page]:
                    tokens[position] = len(vocabulary) - len(forms) + forms.index(form)
