"""Chaining days."""

import json
import shutil

import pytest

import cutwise
from scuc.errors import InputError
from tests.cutwise import running
from tests.cutwise.running import one_bus_case, save, unit

# The peaker is needed in the last two hours, where the battery's charging is forced too.
DAY = one_bus_case((50, 150, 150))
DAY["Generators"] |= {
    "peaker": unit(
        **{
            "Production cost curve (MW)": [10, 100],
            "Production cost curve ($)": [900, 9000],
            "Initial status (h)": -4,
        }
    )
}
DAY["Storage units"] = {
    "battery": {
        "Bus": "town",
        "Minimum level (MWh)": [0, 2, 4],
        "Maximum level (MWh)": [0, 2, 4],
        "Charge cost ($/MW)": 1,
        "Discharge cost ($/MW)": 1,
        "Maximum charge rate (MW)": 5,
        "Maximum discharge rate (MW)": 5,
    }
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    case = cutwise.read(save(DAY, folder))
    varied = case.with_load_factors([[1, 1, 1], [1.2, 1.2, 1.2]], weights=[3, 1])
    result = cutwise.solve(varied, gap=0, method="extensive")
    cutwise.write(result, folder / "out")
    return case, result, folder / "out"


def state(case):
    units, storage = case._model.units, case._model.storage
    return [*units.initial_status_h, *units.initial_power_mw, *storage.initial_level_mwh[0]]


@pytest.mark.parametrize(
    ("hours", "expected"), [(None, [8, 2, 100, 59.5, 4]), (1, [6, -5, 52.5, 0, 0])]
)
def test_hours_output_and_level_carry_over(solved, hours, expected):
    case, *sources = solved
    for earlier in sources:
        chained = case.with_initial_state(earlier, after_hours=hours)
        assert state(chained) == pytest.approx(expected)
        assert not chained.warnings


def test_a_result_without_weights_or_initial_hours(solved, tmp_path):
    case, _, folder = solved
    path = shutil.copytree(folder, tmp_path / "out") / "result.json"
    summary = json.loads(path.read_text())
    del summary["scenario_probabilities"], summary["initial_status_h"]
    path.write_text(json.dumps(summary))
    chained = case.with_initial_state(path.parent)
    assert state(chained) == pytest.approx([3, 2, 100, 67, 4])
    assert len(chained.warnings) == 2


def test_a_new_unit_keeps_its_own_state(solved, tmp_path):
    grown = DAY | {"Generators": DAY["Generators"] | {"new": unit()}}
    chained = cutwise.read(save(grown, tmp_path)).with_initial_state(solved[2])
    assert state(chained)[:3] == [8, 2, 5]
    assert chained.warnings[0].endswith("keep their own initial state: new")
    with pytest.raises(InputError, match="none of the case's units"):
        cutwise.read("rts24").with_initial_state(solved[2])


@pytest.mark.parametrize("hours", [0, 1.5, 4, float("nan")])
def test_hours_that_the_result_lacks_are_refused(solved, hours):
    with pytest.raises(InputError, match="at most its 3 hours"):
        solved[0].with_initial_state(solved[2], after_hours=hours)


def test_a_chained_day_is_checked_with_the_same_options(solved, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("scenario,step,name,mw\nlow,1,town,40\nhigh,1,town,80\n")
    case, _, first = solved
    second = case.with_scenario_table(table).with_initial_state(first, after_hours=2)
    cutwise.write(cutwise.solve(second, method="extensive"), tmp_path / "out")
    words = ["check", tmp_path / "out", first.parent / "case.json", "--scenario-table", table]
    assert running.cutwise(*words, "--initial-state", first, "--after-hours", 2).returncode == 0
    unchained = running.cutwise(*words)
    assert unchained.returncode == 1
    assert "--after-hours 2" in unchained.stderr
