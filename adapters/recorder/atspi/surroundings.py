"""What surrounds a control on a web page: its row, group and dialog, and the text beside it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import filterfalse, islice, pairwise
from typing import NamedTuple

from msgspec.structs import replace

from ....events.urls.parts import split_url
from ....projections.recognise.clicks import clean_label
from ....projections.recognise.element_context import NAMELESS, ElementContext, is_hint
from ....projections.subjects.pages import url_template
from .tree import EDITABLE, Node, Tree, Unanswered

# AT-SPI's role numbers.
COMBO_BOX, LINK, LIST_ITEM, MENU_ITEM, STATIC = 11, 88, 32, 35, 116
_ROW_HEADER, _LIST_BOX, _RADIO = 47, 98, 44
_TABLE, _TABLE_ROW = 55, 90
_ROWS = (LIST_ITEM, _TABLE_ROW, 91)
_GROUPS = (39, _TABLE, 99)
_DIALOGS = (2, 16)
_TOGGLES = (7, _RADIO, 130)
_PRESSABLE = (7, 43, 62, 129, LINK)
# Their text is a value or a caption of their own, and says nothing about a neighbour.
_SILENT = frozenset({*_TOGGLES, COMBO_BOX, 12, 33, 40, 43, 52, 62, 79, 129, _LIST_BOX})
_EMBEDDED = "\ufffc"
_BULLETS = "•◦▪■ "
# Each node costs a few calls to another process, so every walk is short.
_MOST_NODES, _MOST_LEVELS, _MOST_TWINS, _ROW_TEXTS = 14, 6, 12, 5


class Surroundings(NamedTuple):
    context: ElementContext
    # The row's first texts, any of which may repeat what was typed.
    row_texts: tuple[str, ...] = ()


class _Text(NamedTuple):
    words: str
    # The role of the link or row header that holds it, or 0.
    within: int


def label_of(text: str) -> str:
    """Firefox begins the name of a list item with its bullet."""
    return clean_label(text).lstrip(_BULLETS)


def text_in(bus: Tree, node: Node) -> str:
    with suppress(Unanswered):
        return bus.text(node)
    return ""


class SurroundingsReader:
    """Reads those of one control. `line` is the control and its ancestors up to the document, with their roles."""

    def __init__(self, bus: Tree, line: Sequence[tuple[Node, int]], name: str, page_url: str) -> None:
        self._bus, self._line, self._name, self._page_url = bus, line, name, page_url
        self._node, self._role = line[0]
        self._budget = 0

    def read(self, *, is_option: bool) -> Surroundings:
        bus, above = self._bus, self._line[1:]
        if is_option:
            owner = next((node for node, role in above[:4] if role == COMBO_BOX), None)
            return Surroundings(ElementContext(field=clean_label(bus.name(owner)) if owner else ""))
        link = self._template(bus.link_address(self._node)) if self._role == LINK else ""
        texts = self._row_texts()
        dialog = next((node for node, role in above if role in _DIALOGS), None)
        groups = (clean_label(bus.name(node)) for node, role in above if role in _GROUPS)
        # A drop-down that is made of scripts is often named after its value.
        needs_beside = not self._name or self._role == COMBO_BOX or (self._role == LINK and not link)
        context = ElementContext(
            row=self._row_of(texts),
            group=next(filter(None, groups), "") or self._question(),
            dialog=clean_label(bus.name(dialog)) or NAMELESS if dialog else "",
            link=link,
            beside=self._beside(self._line, trailing=self._role in _TOGGLES) if needs_beside else "",
        )
        if not self._name and not (context.beside or context.row or context.link):
            context = replace(context, beside=NAMELESS)
        return Surroundings(context, tuple(each.words for each in texts))

    def _template(self, address: str) -> str:
        """Only within the page's site: another may be excluded."""
        to, here = split_url(address), split_url(self._page_url)
        if not to or not here or not to.host or to.authority != here.authority or address.endswith("#"):
            return ""
        return url_template(address) + "?" * ("?" in address)

    def _row_texts(self) -> list[_Text]:
        row, role = next((each for each in self._line[1:] if each[1] in _ROWS), (None, 0))
        table = next((node for node, kind in self._line if kind == _TABLE), None) if role == _TABLE_ROW else None
        # A table that only lays out a page has no records in its rows.
        if row is None or (table and self._bus.attributes(table).get("layout-guess") == "true"):
            row = self._card()
        self._budget = _MOST_NODES
        return list(islice(self._texts(row, 0, backwards=False), _ROW_TEXTS)) if row else []

    def _row_of(self, texts: list[_Text]) -> str:
        if not texts or (self._name and texts[0].words.rstrip(":* ").casefold() in self._name.casefold()):
            return ""
        # Links such as "View" are the same in every row.
        others = [each for each in texts if each.words != self._name]
        return min(others, key=lambda each: {_ROW_HEADER: 0, LINK: 2}.get(each.within, 1)).words

    def _card(self) -> Node | None:
        """Where rows are plain boxes, a control's is the largest box that holds none of its twins."""
        if self._role not in _PRESSABLE:
            return None
        bus, seen = self._bus, {self._node}
        for level in range(1, min(len(self._line) - 1, _MOST_LEVELS)):
            alike = bus.find(self._line[level][0], 0, [self._role], _MOST_TWINS)
            if any(clean_label(bus.name(node)) == self._name for node in alike if node not in seen):
                return self._line[level - 1][0] if level > 1 else None
            if len(alike) == _MOST_TWINS:
                break
            seen.update(alike)
        return None

    def _question(self) -> str:
        """Radio buttons that are in no named group go by the text before the first of them."""
        bus = self._bus
        for level in range(1, min(len(self._line), _MOST_LEVELS) if self._role == _RADIO else 0):
            if len(radios := bus.find(self._line[level][0], 0, [_RADIO], 2)) > 1:
                line = [(radios[0], _RADIO)]
                while len(line) <= level and (parent := bus.parent(line[-1][0])) and parent != self._line[level][0]:
                    line.append((parent, 0))
                return self._beside([*line, *self._line[level:]], trailing=False)
        return ""

    def _beside(self, line: Sequence[tuple[Node, int]], *, trailing: bool) -> str:
        """The nearest text before the line's first node, within its row. `trailing` looks after it first."""
        self._budget = _MOST_NODES
        for (child, role), (parent, _) in islice(pairwise(line), _MOST_LEVELS):
            pieces = self._pieces(parent)
            if child not in pieces or (role in _ROWS and line is self._line):
                break
            index = pieces.index(child)
            for side, backwards in [(pieces[index + 1 :], False)] * trailing + [(pieces[:index][::-1], True)]:
                texts = (each.words for each in self._texts_of(side, 0, backwards=backwards))
                if text := next(filterfalse(is_hint, texts), None):
                    return text
        return ""

    def _pieces(self, node: Node) -> list[str | Node]:
        """A node's own texts and its children, in reading order."""
        bus = self._bus
        if bus.states(node) & EDITABLE:
            return []
        texts = text_in(bus, node).split(_EMBEDDED)
        children = bus.children(node) if len(texts) > 1 or not texts[0] else []
        if len(texts) == 1 and children:
            return [*children]
        if len(children) > len(texts) - 1:
            # Chromium also lists the texts as children.
            if len(children) > 4 * _MOST_NODES:
                return []
            children = [child for child in children if bus.role(child) != STATIC]
        pieces: list[str | Node] = [texts[0]]
        for child, text in zip(children, texts[1:], strict=False):
            pieces += [child, text]
        return pieces

    def _texts(self, node: Node, within: int, *, backwards: bool) -> Iterator[_Text]:
        pieces = self._pieces(node)
        return self._texts_of(pieces[::-1] if backwards else pieces, within, backwards=backwards)

    def _texts_of(self, pieces: list[str | Node], within: int, *, backwards: bool) -> Iterator[_Text]:
        for piece in pieces:
            if isinstance(piece, str):
                if any(map(str.isalnum, words := label_of(piece))):
                    yield _Text(words, within)
            elif self._budget > 0:
                self._budget -= 1
                if (role := self._bus.role(piece)) not in _SILENT:
                    inner = role if role in (LINK, _ROW_HEADER) and not within else within
                    yield from self._texts(piece, inner, backwards=backwards)
