"""The paper's overhead figures for a period."""

from ...events.model import Action
from ...events.time import Period
from ...projections.ledger.document import Json
from ...projections.routines.overhead.overhead import Assumptions
from ...projections.routines.overhead.overhead import overhead as figures_of
from ...projections.routines.overhead.symbols import corpora
from ..system.tokens import count_tokens
from .caveats import with_staleness
from .reader import ActivityReader
from .selection import check_number, range_of

_SHARE, _DOLLARS = (0, 1), (0, 100_000)
# Each assumption's range, and what it means.
ASSUMPTIONS: dict[str, tuple[tuple[float, float], str]] = {
    "inject_share": (_SHARE, "the share of its cost that an agent still pays with the plan in context"),
    "input_price": (_DOLLARS, "dollars per million input tokens"),
    "output_price": (_DOLLARS, "dollars per million output tokens"),
    "output_share": (_SHARE, "the share of tokens that are output"),
    "hit_rate": (_SHARE, "h, the share of tasks that recur (default: measured)"),
    "match_rate": (_SHARE, "q, the share of hits that match the right routine"),
    "success_rate": ((0.001, 1), "p, the agent's success rate without memory"),
    "reuses": ((1, 100_000), "N, how often a plan is used (default: the most frequent n-gram's count)"),
    "miss_cost": (_DOLLARS, "C_miss, dollars per task (default: arm A)"),
    "hit_cost": (_DOLLARS, "C_hit, dollars per task (default: arm C)"),
    "verify_cost": (_DOLLARS, "C_verify, dollars per hit"),
    "wrong_cost": (_DOLLARS, "C_wrong, dollars per wrong match (default: C_miss)"),
    "write_cost": (_DOLLARS, "C_write, dollars per plan"),
}


def checked(assumptions: Assumptions) -> Assumptions:
    for name, (bounds, _) in ASSUMPTIONS.items():
        if (value := getattr(assumptions, name)) is not None:
            check_number(name.replace("_", " "), value, *bounds)
    return assumptions


def overhead(reader: ActivityReader, period: Period, assumptions: Assumptions | None = None) -> Json:
    assumptions = checked(assumptions or Assumptions())

    def day_of(action: Action) -> str:
        return reader.source(action.source).settings.calendar.day_of(action.time)

    found = corpora(reader.actions(period), day_of)
    return with_staleness(reader, range_of(period) | figures_of(found, assumptions, count_tokens))
