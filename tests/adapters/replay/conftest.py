from replay_fixtures import browser, replay, saved, site  # noqa: F401
