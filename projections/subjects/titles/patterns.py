"""The language of title rules. A pattern holds no regular expression of its author's, so none can stall a rebuild."""

import re

from ....events.urls.lazy_regex import regex
from ..model import Subject
from ..pages.patterns import RuleError, check_kind
from .paths import base_name, project_of_workspace
from .text import SEPARATOR

_TOKEN = regex(r"(\*|\{[^{}]*\}| - )")
_FIELD = regex(r"\{([a-z_]*)(?::([^{}]+))?\}")
_SHAPES = {
    "int": "[0-9]++",
    "word": r"[\w.+-]++",
    "path": r"[^\s/]*+/\S*+|[^\s/]++",
    "part": rf"(?:(?!{SEPARATOR}| / ).)++",
    "ticket": "(?-i:[A-Z][A-Z0-9]{1,9}-[0-9]{1,6})",
    # Not TCP/IP, 2023/24 or Login/Register.
    "repo": r"(?-i:(?![A-Z0-9]++/[A-Z0-9]++\b|[A-Z][a-z]++/[A-Z][a-z]++(?![\w.-]))"
    r"[A-Za-z0-9][A-Za-z0-9-]++/[\w.-]{2,}+)",
}
_FILE_KINDS = ("file", "code")


class TitlePattern:
    """A compiled rule: what a title must look like, and the subject that it then gives."""

    def __init__(self, title: str, kind: str, name: str = "", project: str = "", site_name: str = "") -> None:
        if kind:
            check_kind(kind)
        self.kind = kind
        try:
            self._regex = re.compile(_source(title), re.I | re.S)
        except re.error:
            raise RuleError("the title captures one name twice; give each its own") from None
        captured = self._regex.groupindex
        defaults = {"name": name, "project": project, "site_name": site_name}
        self._fields = [text or (f"{{{field}}}" if field in captured else "") for field, text in defaults.items()]
        for text in self._fields:
            for field, _ in _FIELD.findall(text):
                if field not in captured:
                    raise RuleError(f"{text!r} uses {{{field}}}, which the title does not capture; add it there")

    def match(self, title: str) -> Subject | None:
        found = self._regex.fullmatch(title)
        if found is None:
            return None
        values = found.groupdict("")
        name, project, site_name = (_FIELD.sub(lambda field: values[field[1]], text).strip() for text in self._fields)
        if self.kind in _FILE_KINDS:
            name = base_name(name)
        if "{" in self._fields[1]:
            project = project_of_workspace(project)
        return Subject(self.kind, name, project, site_name)


def _source(title: str) -> str:
    """Each open field takes the least text after which the fixed pieces fit, and never gives it back."""
    runs: list[str] = [""]
    for index, token in enumerate(_TOKEN.split(title)):
        if index % 2 == 0:
            if "{" in token or "}" in token:
                raise RuleError("the title has a stray brace; write fields as {name}")
            runs[-1] += re.escape(token)
        elif token == " - ":
            runs[-1] += SEPARATOR
        elif token == "*":
            runs.append(".*?")
        else:
            field = _FIELD.fullmatch(token)
            if field is None:
                raise RuleError(f"cannot read {token!r}; write a field as {{name}} or {{name:shape}}")
            name, shape = field.groups("")
            group = f"(?P<{name}>" if name else "(?:"
            if shape:
                runs[-1] += f"{group}(?>{_shape(shape)}))"
            else:
                runs.append(f"{group}.+?)")
    runs[-1] += r"\Z"
    return "".join(f"(?>{run})" for run in runs)


def _shape(shape: str) -> str:
    if "|" in shape:
        return "|".join(map(re.escape, sorted(shape.split("|"), key=len, reverse=True)))
    if shape not in _SHAPES:
        raise RuleError(f"{shape!r} is no shape; use {', '.join(_SHAPES)}, or choices as a|b")
    return _SHAPES[shape]
