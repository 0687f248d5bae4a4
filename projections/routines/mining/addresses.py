"""What the URLs of one step have in common over many runs."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from ....events.urls.secrets import MASK
from ...subjects.pages import url_template

template_of = lru_cache(65536)(url_template)


def common_template(urls: Sequence[str]) -> str:
    """The usual template; without one, the segments that differ become `{id}`, as names in a path do."""
    templates = Counter(map(template_of, urls))
    usual, count = templates.most_common(1)[0]
    if count >= 0.5 * len(urls) and (count > 1 or len(urls) == 1):
        return usual
    depth = Counter(each.count("/") for each in templates.elements()).most_common(1)[0][0]
    paths = [each.split("/") for each in templates if each.count("/") == depth]
    host = paths[0][0]
    rest = zip(*(path[1:] for path in paths if path[0] == host), strict=True)
    return "/".join([host, *(segments[0] if len(set(segments)) == 1 else "{id}" for segments in rest)])


def common_url(urls: Sequence[str], template: str) -> str:
    """The one URL that opens the page of every run; empty when there is none."""
    # A URL of another template is the snapshot of a neighbouring page.
    fitting = {url for url in urls if template_of(url) == template}
    shortest = min(sorted(fitting), key=len, default="")
    if MASK in shortest or shortest.endswith("…"):
        return ""
    return shortest if all(shortest in (url, url.partition("?")[0]) for url in fitting) else ""
