"""What the names and roles of elements say."""

import re
from functools import lru_cache

from ....events.model import Action
from ....events.text import normalize
from ...recognise.clicks import is_editable
from ...recognise.element_context import decode_context

GENERIC_NAMES = frozenset({"", "group", "cell", "scroll area", "text", "text field"})
NUMBER = re.compile(r"\d+(?:[.,]\d+)*")

_CELL = re.compile(r"\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?")
_CLOSING_VERB = re.compile(
    r"(?<![^\W_])(submit|save|send|pay|delete|confirm|update|publish|finish|done|apply|approve|place order"
    r"|absenden|senden|speichern|bestatigen|envoyer|enregistrer|valider|soumettre|enviar|guardar|salvar|confirmar"
    r"|invia|salva|verzenden|opslaan|отправить|сохранить)(?![^\W_])|提交|保存|发送|送信|저장|제출"
)
# Nearly every task has one of these verbs.
VERBS = {
    word: words.split()[0]
    for words in (
        "add new create register insert comment reply neu neue neuer neues hinzufugen erstellen ajouter nouveau"
        " nouvelle creer anadir agregar nuevo nueva crear adicionar novo nova aggiungi toevoegen dodaj добавить "
        "создать",
        "change edit update modify correct rename bearbeiten andern modifier editar modifica bewerken edytuj изменить",
        "delete remove erase loschen supprimer eliminar excluir elimina verwijderen usun удалить",
    )
    for word in words.split()
}
_RETURN = re.compile(r"\b(another|again|back|return|close|dismiss|ok)\b")
# Roles of macOS, Windows and AT-SPI, by their ARIA counterpart.
_ARIA = {
    "button": "button pushbutton togglebutton menubutton splitbutton disclosuretriangle",
    "link": "link hyperlink",
    "textbox": "textbox textfield textarea securetextfield passwordtext entry edit",
    "searchbox": "searchbox searchfield",
    "combobox": "combobox popupbutton",
    "spinbutton": "spinbutton spinner incrementor",
    "checkbox": "checkbox",
    "radio": "radio radiobutton",
    "switch": "switch",
    "slider": "slider",
    "tab": "tab pagetab tabitem",
    "menuitem": "menuitem menubaritem",
    "menuitemcheckbox": "menuitemcheckbox checkmenuitem",
    "menuitemradio": "menuitemradio radiomenuitem",
    "option": "option",
    "listbox": "listbox",
    "treeitem": "treeitem",
    "cell": "cell tablecell dataitem",
    "gridcell": "gridcell",
    "row": "row tablerow",
    "heading": "heading",
    "img": "img image",
}
_ROLES = {native: aria for aria, natives in _ARIA.items() for native in natives.split()}


@lru_cache(512)
def aria_role(role: str) -> str:
    """Empty when the recorder's role has no counterpart."""
    return _ROLES.get(re.sub(r"[^a-z]", "", role.lower().removeprefix("ax")), "")


def target_of(action: Action) -> str:
    """The element's name; empty when it is generic or only a zone of the screen."""
    return "" if action.resolution == "zone" or action.label.lower() in GENERIC_NAMES else action.label


def op_of(action: Action) -> str:
    return "type" if action.op == "text" else action.op


@lru_cache(512)
def takes_text(role: str) -> bool:
    """Whether text that follows a click on this role went into the element. An unknown role may."""
    return not role or is_editable(role) or aria_role(role) in ("cell", "gridcell")


def is_cell(role: str, name: str) -> bool:
    return not is_editable(role) and bool(_CELL.fullmatch(name))


def is_closing(role: str, name: str) -> bool:
    """Whether a click on it is likely to end a task. A hint: tasks are found without it."""
    return not is_editable(role) and aria_role(role) != "checkbox" and bool(_CLOSING_VERB.search(normalize(name)))


def verb_in(name: str) -> str:
    """`add`, `change` or `delete`, if its first or last word says so; and otherwise empty."""
    words = re.findall(r"[^\W\d_]+", normalize(name))
    return next((VERBS[word] for word in (*words[:1], *words[-1:]) if word in VERBS), "")


def is_return(name: str) -> bool:
    """Whether a click on it, after a task's end, only leads back to where the task begins."""
    return bool(_RETURN.search(normalize(name)))


def shape_of(name: str) -> str:
    """The name with a mark that no captured name holds in place of each number."""
    return NUMBER.sub("\0", name)


def without_count(name: str) -> str:
    """Its words: Inbox, of Inbox (3)."""
    return " ".join(re.findall(r"[^\W\d_]+", name)) or name


def is_fixed(link: str) -> bool:
    """Whether a link's template stands for one address."""
    return bool(link) and "{id}" not in link and not link.endswith("?")


def step_name(action: Action, name: str) -> str:
    """A link to one fixed page is the same step whatever count it shows."""
    return without_count(name) if is_fixed(decode_context(action.context).link) else name


def slot_name(field: str, fallback: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", field)
    return "_".join(re.findall(r"[^\W_]+", normalize(spaced)))[:48].strip("_") or fallback
