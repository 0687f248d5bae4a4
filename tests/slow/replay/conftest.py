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
