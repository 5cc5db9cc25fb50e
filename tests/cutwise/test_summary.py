from dataclasses import replace

import pytest

import cutwise
from cutwise.cli.summary import summary
from cutwise.cli.wording import amount, money, scenarios_in_words, steps_in_words
from tests.cutwise.running import TRIANGLE, one_bus_case, save, unit
from tests.paths import SMALL


def summary_of(case):
    return "\n".join(summary(cutwise.solve(case), saved_in=None))


def test_a_clean_schedule_says_so():
    text = summary_of(cutwise.read(TRIANGLE))
    for words in ("optimal", "$900.00", "Proven gap   0%", "All load is served"):
        assert words in text


def test_a_schedule_without_a_bound_claims_none():
    result = cutwise.solve(cutwise.read(TRIANGLE))
    lines = list(summary(replace(result, status="time_limit", lower_bound=None, gap=None), "day"))
    assert "time ran out" in lines[0]
    assert lines[2:4] == ["Lower bound  none yet", "Proven gap   none yet"]


def test_shedding_is_told_with_its_place_steps_and_scenarios(tmp_path):
    factors = tmp_path / "factors.csv"
    factors.write_text("scenario,1,2,3\nmild,1,1,1\ncold,1,2,2\n")
    text = summary_of(cutwise.read(save(one_bus_case(), tmp_path)).with_load_factors(factors))
    assert text.endswith(
        "Load is shed: 30 MWh expected\n  bus town: up to 40 MW in steps 2-3; in scenario cold"
    )


def test_surplus_is_told():
    assert "There is surplus power" in summary_of(cutwise.read(SMALL / "ramp-down.json"))


def test_short_reserve_is_told(tmp_path):
    case = one_bus_case()
    case["Reserves"] = {
        "spin": {"Type": "spinning", "Amount (MW)": 35, "Shortfall penalty ($/MW)": 50}
    }
    case["Generators"]["coal"]["Reserve eligibility"] = ["spin"]
    text = summary_of(cutwise.read(save(case, tmp_path)))
    assert "Reserve is short: 5 MWh expected\n  product spin: up to 5 MW in step 3" in text


def test_an_overloaded_line_is_told(tmp_path):
    case = one_bus_case()
    case["Buses"]["mine"] = {"Load (MW)": 0}
    case["Generators"]["coal"]["Bus"] = "mine"
    ends = {"Source bus": "mine", "Target bus": "town", "Susceptance (S)": 1}
    limits = {"Normal flow limit (MW)": 65, "Flow limit penalty ($/MW)": 20}
    case["Transmission lines"] = {"tie": ends | limits}
    text = summary_of(cutwise.read(save(case, tmp_path)))
    assert "A line is overloaded: 5 MWh expected\n  line tie: up to 5 MW in step 3" in text


def test_a_broken_ramp_is_told(tmp_path):
    case = one_bus_case([10, 60])
    forced_jump = {
        "Production cost curve (MW)": [[0, 60], [10, 100]],
        "Production cost curve ($)": [[0, 600], [100, 1000]],
        "Ramp up limit (MW)": 20,
        "Must run?": True,
    }
    case["Generators"]["coal"] = unit(**forced_jump)
    text = summary_of(cutwise.read(save(case, tmp_path)))
    assert "A ramp limit is broken: 30 MWh expected\n  unit coal: up to 30 MW in step 2" in text


def test_rounding_noise_is_not_told(tmp_path):
    assert "All load" in summary_of(cutwise.read(save(one_bus_case([100.00001]), tmp_path)))


def test_a_day_of_blackouts_stays_short(tmp_path):
    case = one_bus_case()
    case["Buses"] |= {f"island {n}": {"Load (MW)": n} for n in range(1, 31)}
    case["Transmission lines"] = {
        "tie": {"Source bus": "island 1", "Target bus": "island 2", "Susceptance (S)": 1}
    }
    lines = summary_of(cutwise.read(save(case, tmp_path)).with_scenarios(9, spread=0)).splitlines()
    assert lines[-4] == "  bus island 30: up to 30 MW in steps 1-3; in all 9 scenarios"
    assert lines[-1] == "  27 more buses: up to 27 MW in steps 1-3; in all 9 scenarios"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (steps_in_words([0, 1, 2, 4, 6, 8, 10, 11]), "steps 1-3, 5, 7, 9 and 2 more"),
        (scenarios_in_words("abcdef", 9), "scenarios a, b, c, d and 2 more"),
        (amount(0.00001234), "0.0000123"),
        (amount(99.99), "100"),
        (amount(12345.6), "12,346"),
        (money(-1234.5), "-$1,234.50"),
        (money(-1e-9), "$0.00"),
    ],
)
def test_wording(text, expected):
    assert text == expected
