import json
from functools import partial

import pytest
from browser import chromium
from local_site import local_site, replay_in


@pytest.fixture
def site():
    with local_site() as site:
        yield site


@pytest.fixture(scope="module")
def browser():
    with chromium("--site-per-process") as browser:
        yield browser


@pytest.fixture
def replay(browser):
    return partial(replay_in, browser)


@pytest.fixture
def saved(tmp_path):
    """Writes a plan, text or bytes to a file."""

    def save(content, name="plan.json"):
        content = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save
