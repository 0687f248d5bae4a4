from page_fixtures import browser, show, student, ui, visit  # noqa: F401
