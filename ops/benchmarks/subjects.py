"""CPU time of reading titles and URLs never seen before: python ops/benchmarks/subjects.py."""

import time
from collections.abc import Callable, Sequence
from itertools import cycle

from dayfold import parse_url
from dayfold.events.model import View
from dayfold.projections.subjects import SubjectClassifier
from dayfold.projections.subjects.pages import PageClassifier

COUNT = 20_000
TITLES = [
    ("Code.exe", "tree{}.py - orchard - Visual Studio Code"),
    ("chrome.exe", "(3) Knots {} - YouTube - Google Chrome"),
    ("chrome.exe", "How to prune tree {} | Garden Notes - Google Chrome"),
    ("firefox", "Fix the tail by kim · Pull Request #{} · acme/api — Mozilla Firefox"),
    ("slack.exe", "design-{} (Channel) - Acme - Slack"),
    ("kitty", "kim@desk: ~/src/orchard/tree{}"),
    ("Preview", "lease{}.pdf - Page 4 of 12"),
    ("quill.exe", "*Chapter {} - Quill 4.2"),
]
URLS = [
    "https://github.com/acme/api/pull/{}/files",
    "https://www.google.com/search?q=tide+{}&sourceid=chrome",
    "https://garden.example/2024/05/how-to-prune-tree-{}",
    "https://shop.example/en/a/b/{}?utm_source=mail",
]


def report(label: str, read: Callable[..., object], items: Sequence[object]) -> None:
    start = time.process_time()
    read(items[0])
    loaded = time.process_time()
    for item in items[1:]:
        read(item)
    each = (time.process_time() - loaded) / (len(items) - 1)
    print(f"{label}: the first takes {(loaded - start) * 1e3:.0f} ms, and each new one {each * 1e6:.0f} µs")


def main() -> None:
    report("URLs", parse_url, [url.format(number) for number, url in zip(range(COUNT), cycle(URLS))])
    views = [View(app, title.format(number)) for number, (app, title) in zip(range(COUNT), cycle(TITLES))]
    report("titles", SubjectClassifier(PageClassifier()).classify, views)


if __name__ == "__main__":
    main()
