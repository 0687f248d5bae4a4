"""One self-contained HTML file: the styles, the script and the content, under a policy that allows nothing else."""

import base64
import hashlib
import json
from pathlib import Path
from string import Template

from ...projections.ledger.document import Json

_STYLES = ("colours.css", "page.css", "timeline.css", "range.css", "work.css")
# They run as one module, in this order.
_SCRIPTS = (
    "dom.js",
    "format.js",
    "filter.js",
    "axis.js",
    "detail.js",
    "pointer.js",
    "work.js",
    "timeline.js",
    "range.js",
    "sections.js",
    "main.js",
)


def _read(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in names)


def _allowed(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def page_of(content: Json) -> str:
    style, script = _read(*_STYLES), _read(*_SCRIPTS)
    policy = (
        f"default-src 'none'; style-src {_allowed(style)}; script-src {_allowed(script)}; img-src data:; "
        # With no Trusted Types policy, the browser itself refuses to parse any string as markup.
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
    )
    # Without a "<", nothing in the data can end its element.
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_read("page.html")).substitute(policy=policy, style=style, script=script, data=data)
