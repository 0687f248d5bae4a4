"""The two promises as properties. For a longer run: HISTORY_STEPS=10000 pytest -s tests/dataflows/test_promises.py"""

import os

from histories import live


def test_what_was_erased_is_gone_and_the_rest_is_answered_once():
    steps = live(int(os.environ.get("HISTORY_STEPS", "300")), int(os.environ.get("HISTORY_SEED", "0")))
    print(dict(steps))
    assert all(steps[kind] for kind in ("prune", "delete", "exclude", "forget", "move", "adopt", "zone", "deaths"))
