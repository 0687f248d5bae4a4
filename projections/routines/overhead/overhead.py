"""The paper's instrument: how often work recurs, and what an agent would overpay to derive it again."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from statistics import median, quantiles
from typing import Any

from msgspec import Struct

from ...ledger.document import Json
from ...render.data import to_json
from ..mining.consensus import Step
from ..mining.names import takes_text
from ..plans.compiler import compile_plan, script_line
from .ngrams import Gram, Ngrams
from .symbols import Corpus, Symbol

SCREENS = {"conservative": (1280, 800), "typical": (1512, 982), "retina": (1728, 1117)}
PIXELS_PER_TOKEN, CONTEXT_TOKENS, REASONING_TOKENS = 750, 350, 180
PLANS = 20
# The paper fits on 40 of its 51 active days.
TRAINING_SHARE = 40 / 51
_LENGTH_BANDS = {"3-4": (3, 4), "5-8": (5, 8), "9-15": (9, 15), "16-60": (16, 60)}

CountTokens = Callable[[str], int]


class Assumptions(Struct, frozen=True, kw_only=True):
    """What the modelled figures rest on. Prices are dollars per million tokens; costs are dollars per task."""

    inject_share: float = 0.15
    input_price: float = 3.0
    output_price: float = 15.0
    output_share: float = 0.07
    match_rate: float = 0.82
    success_rate: float = 1.0
    verify_cost: float = 0.0
    write_cost: float = 0.0
    # None: taken from the measurements.
    hit_rate: float | None = None
    reuses: float | None = None
    miss_cost: float | None = None
    hit_cost: float | None = None
    wrong_cost: float | None = None

    def dollars(self, tokens: float) -> float:
        return tokens * ((1 - self.output_share) * self.input_price + self.output_share * self.output_price) / 1e6


def agent_tokens(steps: float, screen: str = "typical") -> float:
    width, height = SCREENS[screen]
    return steps * (width * height / PIXELS_PER_TOKEN + CONTEXT_TOKENS + REASONING_TOKENS)


def _measured(**figures: Any) -> Json:
    return {"basis": "measured", **figures}


def _modelled(**figures: Any) -> Json:
    return {"basis": "modelled", **figures}


def _share(part: float, whole: float) -> float | None:
    return round(part / whole, 4) if whole else None


def _spread(values: Sequence[float], digits: int = 1) -> Json:
    quartiles = quantiles(values, method="inclusive") if len(values) > 1 else [values[0]] * 3
    figures = zip(("min", "q1", "median", "q3", "max"), (min(values), *quartiles, max(values)), strict=True)
    return {name: round(value, digits) for name, value in figures}


def overhead(corpora: dict[str, Corpus], assumptions: Assumptions, count_tokens: CountTokens) -> Json:
    """Every group of figures has a `basis`. A group that needs a routine is absent when there is none."""
    per_step = {name: round(agent_tokens(1, name), 1) for name in SCREENS}
    answer: Json = {"c_agent_per_step": _modelled(**per_step)}
    for granularity, corpus in corpora.items():
        ngrams = Ngrams(corpus.sessions, corpus.targets())
        own = answer[granularity] = _recurrence(corpus, ngrams)
        if not ngrams.routines:
            continue
        own |= _scripts(ngrams, corpus.symbols(), count_tokens)
        recovered = 1 - 1 / own["r_info"]["median"]
        rates = {"in_sample": own["recurrence"]["h_specific"], "held_out": own.get("holdout", {}).get("h_held_out")}
        ceilings = {name: round(rate * recovered, 4) for name, rate in rates.items() if rate is not None}
        own["fleet_ceiling"] = _modelled(**ceilings)
        if granularity == "action":
            own |= _plans(ngrams, corpus.symbols(), assumptions, count_tokens)
            own["amortized"] = _amortized(own, assumptions)
    return answer


def _recurrence(corpus: Corpus, ngrams: Ngrams) -> Json:
    found: Json = {
        "recurrence": _measured(
            steps=ngrams.steps,
            sessions=len(corpus.sessions),
            routines=len(ngrams.routines),
            overlapping_instances=sum(gram.occurrences for gram in ngrams.routines),
            max_occurrences=max((gram.occurrences for gram in ngrams.routines), default=0),
            steps_raw=ngrams.raw_steps,
            steps_specific=ngrams.specific_steps,
            h_raw=_share(ngrams.raw_steps, ngrams.steps),
            h_specific=_share(ngrams.specific_steps, ngrams.steps),
        )
    }
    days = sorted(set(corpus.days))
    if len(days) > 1:
        fitted = min(len(days) - 1, round(len(days) * TRAINING_SHARE))
        dated = list(zip(corpus.days, corpus.sessions, strict=True))
        training = Ngrams([session for day, session in dated if day < days[fitted]], corpus.targets())
        later = [session for day, session in dated if day >= days[fitted]]
        found["holdout"] = _measured(
            training_days=fitted,
            held_out_days=len(days) - fitted,
            training_routines=len(training.routines),
            h_training=_share(training.specific_steps, training.steps),
            h_held_out=_share(training.known_steps(later), sum(map(len, later))),
        )
    return found


def _scripts(ngrams: Ngrams, symbols: list[Symbol], count_tokens: CountTokens) -> Json:
    @cache
    def line_tokens(symbol: int) -> int:
        return count_tokens(script_line(symbols[symbol].op, symbols[symbol].target)) if symbol else 0

    # No token of cl100k_base spans the end of such a line, so a script counts as the sum of its lines.
    sums = [0, *accumulate(map(line_tokens, ngrams.text))]
    grams = ngrams.routines
    tokens = [sums[(start := ngrams.order[gram.first]) + gram.length] - sums[start] for gram in grams]
    ratios = [agent_tokens(gram.length) / count for gram, count in zip(grams, tokens, strict=True)]
    pairs = list(zip(grams, ratios, strict=True))
    bands = {
        name: [ratio for gram, ratio in pairs if low <= gram.length <= high]
        for name, (low, high) in _LENGTH_BANDS.items()
    }
    weighted = sum(gram.occurrences * ratio for gram, ratio in pairs) / sum(gram.occurrences for gram in grams)
    return {
        "routine_steps": _measured(**_spread([gram.length for gram in grams])),
        "script_tokens": _measured(**_spread(tokens)),
        "r_info": _modelled(
            **_spread(ratios),
            weighted_mean=round(weighted, 1),
            by_screen={name: round(median(ratios) * agent_tokens(1, name) / agent_tokens(1), 1) for name in SCREENS},
            by_length={name: round(median(values), 1) for name, values in bands.items() if values},
        ),
    }


def _steps(symbols: Sequence[Symbol]) -> list[Step]:
    steps: list[Step] = []
    for op, app, role, target, template, _ in symbols:
        if op != "click" and not target and steps and steps[-1].app == app and takes_text(steps[-1].role):
            role, target = steps[-1].role, steps[-1].target
        steps.append(Step(op=op, target=target, role=role, app=app, url_template=template))
    return steps


def _plans(ngrams: Ngrams, symbols: list[Symbol], assumptions: Assumptions, count_tokens: CountTokens) -> Json:
    grams: list[Gram] = ngrams.routines[:PLANS]
    tokens: list[int] = []
    coverage: list[float] = []
    for gram in grams:
        steps = _steps([symbols[symbol] for symbol in ngrams.symbols(gram)])
        tokens.append(count_tokens(to_json(compile_plan(steps, "", ""), compact=True)))
        coverage.append(sum(bool(step.target and step.role and step.app) for step in steps) / len(steps))
    counts = ngrams.disjoint_counts(grams)
    totals = {"a": 0.0, "b": 0.0, "c": 0.0}
    for gram, count, plan, guarded in zip(grams, counts, tokens, coverage, strict=True):
        agent = agent_tokens(gram.length)
        totals["a"] += count * agent
        totals["b"] += count * (plan + assumptions.inject_share * agent)
        totals["c"] += count * (guarded * plan + (1 - guarded) * agent)
    arms = {
        name: {
            "tokens": round(total),
            "dollars": round(assumptions.dollars(total), 2),
            "saving": round(1 - total / totals["a"], 4),
        }
        for name, total in totals.items()
    }
    ratios = [agent_tokens(gram.length) / count for gram, count in zip(grams, tokens, strict=True)]
    return {
        "plan_tokens": _measured(plans=len(grams), **_spread(tokens)),
        "guard_coverage": _measured(**_spread(coverage, 3)),
        "r_inject": _modelled(**_spread(ratios)),
        "three_arms": _modelled(
            occurrences=sum(counts),
            steps=sum(count * gram.length for gram, count in zip(grams, counts, strict=True)),
            inject_share=assumptions.inject_share,
            dollars_per_million_tokens=round(assumptions.dollars(1e6), 4),
            **arms,
        ),
    }


def _amortized(figures: Json, given: Assumptions) -> Json:
    """The expected cost of one task. A task is by default the mean occurrence priced in the three arms."""

    def either(own: float | None, default: float) -> float:
        return default if own is None else own

    arms = figures["three_arms"]
    holdout = figures.get("holdout")
    h = either(given.hit_rate, holdout["h_held_out"] if holdout else figures["recurrence"]["h_specific"])
    q, p = given.match_rate, given.success_rate
    miss = either(given.miss_cost, given.dollars(arms["a"]["tokens"]) / arms["occurrences"])
    hit = either(given.hit_cost, given.dollars(arms["c"]["tokens"]) / arms["occurrences"])
    wrong = either(given.wrong_cost, miss)
    reuses = either(given.reuses, figures["recurrence"]["max_occurrences"])
    cost = (1 - h * q) * miss / p + h * q * (hit + given.verify_cost) + h * (1 - q) * wrong + given.write_cost / reuses
    costs = {"miss": miss, "hit": hit, "verify": given.verify_cost, "wrong": wrong, "write": given.write_cost}
    return _modelled(
        h=h,
        h_from="given" if given.hit_rate is not None else "holdout" if holdout else "in_sample",
        q=q,
        p=p,
        n=reuses,
        **{f"c_{name}": round(value, 6) for name, value in costs.items()},
        dollars_per_task=round(cost, 6),
        dollars_without_memory=round(miss / p, 6),
    )
