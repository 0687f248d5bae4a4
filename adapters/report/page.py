"""One self-contained HTML file: the styles, the script and any content, under a policy that allows nothing else."""

import base64
import hashlib
from pathlib import Path
from string import Template

import msgspec

from ...events.text import FOLDING
from .content import Content
from .extras import Extras

_WEB = Path(__file__).with_name("web")


class Report(msgspec.Struct):
    content: Content
    extras: Extras
    # What a reader must be told of the page itself.
    notices: list[str]


def _read(pattern: str) -> str:
    """The scripts run as one module. Only main.js does anything as it loads, so it comes last."""
    paths = sorted(_WEB.glob(pattern), key=lambda path: (path.stem == "main", path.name))
    return "\n".join(path.read_text("utf-8") for path in paths)


def _allowed(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def page_of(report: Report | None) -> tuple[str, str]:
    """The page and its content policy. With no report, it asks its server."""
    style, script = _read("*.css"), _read("*.js")
    policy = (
        f"default-src 'none'; style-src {_allowed(style)}; script-src {_allowed(script)}; img-src data:; "
        # With no Trusted Types policy, the browser itself refuses to parse any string as markup.
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
    ) + ("" if report else "; connect-src 'self'")
    # Without a "<", nothing in the data can end its element.
    data = msgspec.json.encode({"report": report, "folding": FOLDING}).decode().replace("<", "\\u003c")
    return Template(_read("page.html")).substitute(policy=policy, style=style, script=script, data=data), policy
