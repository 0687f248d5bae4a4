"""The two promises as properties. For a longer run, set HISTORY_STEPS=20000 and pass -s."""

import os

from histories import live

KINDS = ("prune", "delete", "exclude", "forget", "move", "adopt", "zone", "deaths", "limits", "unattended")
MORE_KINDS = ("ask the backup", "restore", "move the folder", "key", "dry runs compared")


def test_what_was_erased_is_gone_and_the_rest_is_answered_once():
    steps = live(int(os.environ.get("HISTORY_STEPS", "400")), int(os.environ.get("HISTORY_SEED", "0")))
    print(dict(steps))
    assert [kind for kind in (*KINDS, *MORE_KINDS) if not steps[kind]] == []
