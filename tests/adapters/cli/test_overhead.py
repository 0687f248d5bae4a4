import pytest
from captures import NEXT_DAY, NINE

from dayfold import ActivityLog
from dayfold.adapters.system.tokens import count_tokens
from dayfold.events.errors import DayfoldError

PER_STEP = 1512 * 982 / 750 + 350 + 180
TASK = ["Inbox", "Reply…", "Send (Ctrl+Enter)", "Archive 12"]


def click_all(capture, start, names, pause=2):
    for index, name in enumerate(names):
        capture.snapshot(start + pause * index, "Mail")
        capture.click(start + pause * index, name)


@pytest.fixture
def two_days(capture):
    """The task three times, and 8 other steps; then the task once, and 6 others."""
    for run in range(3):
        click_all(capture, NINE + 500 * run, [TASK[0], *TASK])
    click_all(capture, NINE + 3000, "abcdefgh")
    click_all(capture, NEXT_DAY + NINE, [*"ijk", *TASK, *"lmn"])


def test_the_figures_follow_the_papers_definitions(cli, two_days):
    answer = cli.json("overhead", "--inject-share=0.3")
    figures, agent = answer["action"], 4 * PER_STEP
    assert answer["c_agent_per_step"] == {
        "basis": "modelled",
        "conservative": 1895.3,
        "typical": 2509.7,
        "retina": 3103.6,
    }
    assert [figures["recurrence"][name] for name in ("steps", "routines", "h_specific")] == [30, 1, round(16 / 30, 4)]
    assert (figures["holdout"]["h_training"], figures["holdout"]["h_held_out"]) == (0.6, 0.4)
    script, plan = count_tokens("".join(f"click {name}\n" for name in TASK)), figures["plan_tokens"]["median"]
    assert figures["script_tokens"]["median"] == script < plan
    assert figures["r_info"]["median"] == round(agent / script, 1)
    assert figures["r_inject"]["median"] == round(agent / plan, 1)
    assert figures["fleet_ceiling"]["held_out"] == pytest.approx(0.4 * (1 - script / agent), abs=1e-4)
    arms = [figures["three_arms"][arm]["tokens"] for arm in "abc"]
    assert arms == [round(4 * agent), round(4 * (plan + 0.3 * agent)), 4 * plan]
    assert {name for name, group in figures.items() if group["basis"] == "modelled"} == {
        *("r_info", "r_inject", "fleet_ceiling", "three_arms", "amortized")
    }


def test_the_amortized_cost_takes_the_users_parameters(cli, two_days):
    given = {"hit_rate": 0.5, "match_rate": 0.8, "success_rate": 0.5, "reuses": 10, "miss_cost": 2}
    given |= {"hit_cost": 0.1, "verify_cost": 0.2, "wrong_cost": 3, "write_cost": 5}
    answer = cli.json("overhead", *(f"--{name.replace('_', '-')}={value}" for name, value in given.items()))
    assert answer["action"]["amortized"]["dollars_per_task"] == pytest.approx(0.6 * 4 + 0.4 * 0.3 + 0.1 * 3 + 0.5)
    with ActivityLog(cli.db, store=cli.store) as log:
        assert log.overhead(**given) == answer
        with pytest.raises(DayfoldError, match="no assumption is named"):
            log.overhead(hit_rat=1)


def test_unguarded_steps_pay_the_agents_price_in_arm_c(cli, capture):
    for run in range(3):
        click_all(capture, NINE + 500 * run, ["Open", "group", "Close", "cell"])
    figures = cli.json("overhead")["action"]
    assert figures["guard_coverage"]["median"] == 0.5
    assert figures["three_arms"]["c"]["tokens"] == round(3 * (figures["plan_tokens"]["median"] + 4 * PER_STEP) / 2)


def test_overlapping_ngrams_are_not_priced_twice(cli, capture):
    click_all(capture, NINE, TASK * 20)
    figures = cli.json("overhead")["action"]
    assert figures["recurrence"]["overlapping_instances"] > 80 >= figures["three_arms"]["steps"] > 0
    assert figures["recurrence"]["h_specific"] == 1


@pytest.mark.parametrize(("pause", "routines"), [(90, 1), (91, 0)])
def test_a_gap_over_90_seconds_cuts_a_session(cli, capture, pause, routines):
    click_all(capture, NINE, TASK * 3, pause)
    assert cli.json("overhead")["action"]["recurrence"]["routines"] == routines


def test_the_table_shows_both_granularities_and_the_assumption(simulated):
    text = simulated.ok("overhead")
    [row] = [line for line in text.splitlines() if line.startswith("h_specific")]
    assert (row.split()[1], row.count("%")) == ("measured", 2)
    assert "P + 0.15 x A" in text


def test_an_empty_capture_has_nothing_to_price(cli):
    result = cli("overhead")
    assert (result.status, "nothing to price" in result.err) == (0, True)


@pytest.mark.parametrize("flag", ["--inject-share=1.5", "--success-rate=0", "--miss-cost=nan", "--reuses=0"])
def test_an_impossible_assumption_is_refused(cli, flag):
    assert "must be from" in cli.refused("overhead", flag)
