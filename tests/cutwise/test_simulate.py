"""`cutwise simulate`: its folder, going on, its report, its check and its service."""

import codecs
import csv
import json
import shutil
import subprocess
from functools import partial
from types import SimpleNamespace

import pandas as pd
import pytest

import cutwise
from cutwise.rolling.servicer import SimulationServicer
from master_service.jobs.limits import Limits
from master_service.jobs.method import Method
from scuc.system.rpc.listener import Listener
from scuc.system.rpc.server import Server, Service
from scuc.v1.simulation_pb2_grpc import add_SimulationServiceServicer_to_server
from tests.cutwise.running import COMMAND, in_process, save
from tests.simulated_town import FIRST_DAY, write_town

SETTINGS = {"date": FIRST_DAY, "scenarios": 3, "look_ahead_hours": 2, "gap": 0.9, "workers": 1}
SECOND_DAY = "stochastic/2025-03-08/day.json"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Three days in one unbroken run."""
    home = tmp_path_factory.mktemp("town")
    case, history = write_town(home)
    words = ["simulate", case, "--history", history]
    words += [f"--{name.replace('_', '-')}={value}" for name, value in SETTINGS.items()]
    done = in_process(*words, "--days", 3, "--out", home / "run")
    assert done.returncode == 0, done.stderr
    return SimpleNamespace(case=case, history=history, words=words, run=home / "run", done=done)


@pytest.fixture
def copy(town, tmp_path):
    return shutil.copytree(town.run, tmp_path / "copy")


def files_of(folder, pattern="*"):
    paths = filter(lambda path: path.is_file(), folder.rglob(pattern))
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def untimed(days):
    return [{**day, "seconds": 0, "warnings": []} for day in days]


def days_of(folder):
    return untimed(json.loads((folder / "simulation.json").read_text())["days"])


def test_the_folder_has_each_day_and_passes_the_check(town):
    days = days_of(town.run)
    assert [day["date"] for day in days] == [FIRST_DAY, "2025-03-08", "2025-03-09"]
    assert {(day["scenarios"], day["real_time_steps"]) for day in days} == {(3, 48)}
    assert "[3/3] 2025-03-09 stochastic" in town.done.stderr
    assert "no actuals for load, sun, so the forecast stands" in town.done.stdout
    report = cutwise.check(town.run)
    assert report.faults == ()
    assert report.objective == pytest.approx(sum(day["cost"] for day in days))
    assert in_process("check", town.run).returncode == 0


def test_names_stay_text(town):
    page = (town.run / "report.html").read_text(encoding="utf-8")
    assert "=peaker&lt;b&gt;" in page and "<b>" not in page
    with (town.run / "settlement.csv").open(newline="") as file:
        assert "'=peaker<b>" in {row["name"] for row in csv.DictReader(file)}


def test_a_killed_run_goes_on_to_the_same_result(town, tmp_path):
    words = [*map(str, town.words), "--out", str(tmp_path)]
    with subprocess.Popen([*COMMAND, *words, "--days=4"], stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if line.startswith(b"[1/4]"))
        process.kill()
    first = files_of(tmp_path / "stochastic")
    assert cutwise.check(tmp_path).ok
    done = in_process(*words, "--days=3")
    assert "Going on" in done.stderr and "[1/3]" not in done.stderr
    assert first.items() <= files_of(tmp_path / "stochastic").items()
    assert days_of(tmp_path) == days_of(town.run)
    assert files_of(tmp_path, "*.csv") == files_of(town.run, "*.csv")


def test_a_finished_run_takes_more_days(town, copy):
    seen = []
    cutwise.simulate(town.case, copy, days=4, history=town.history, on_day=seen.append, **SETTINGS)
    assert [day["date"] for day in seen] == ["2025-03-10"]
    assert days_of(copy) == [*days_of(town.run), *untimed(seen)]
    assert cutwise.check(copy).ok


def test_fewer_days_and_a_table_saved_again_lose_nothing(town, copy, tmp_path):
    again = tmp_path / "again.csv"
    again.write_bytes(codecs.BOM_UTF8 + town.history.read_bytes().replace(b"\n", b"\r\n"))
    cutwise.simulate(town.case, copy, days=1, history=again, on_day=pytest.fail, **SETTINGS)
    assert days_of(copy) == days_of(town.run)
    again.unlink()
    assert "Give --history where it is now" in in_process("check", copy).stderr
    assert in_process("check", copy, "--history", town.history).returncode == 0


def test_other_inputs_or_settings_are_refused(town, copy, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text(town.history.read_text().replace("wind,40.0", "wind,41.0"))
    for change, cause in (
        (["--scenarios", 4], "--scenarios was 3, not 4"),
        (["--date", "2025-03-06"], "--date was 2025-03-07, not 2025-03-06"),
        (["--history", other], "the history differs"),
        (["--all-on"], "the case differs"),
    ):
        done = in_process(*town.words, "--days", 3, "--out", copy, *change)
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert files_of(copy) == files_of(town.run)


def test_a_users_file_is_not_replaced(town, tmp_path):
    (tmp_path / "days.csv").write_text("mine")
    done = in_process(*town.words, "--days", 1, "--out", tmp_path)
    assert (done.returncode, files_of(tmp_path)) == (2, {"days.csv": b"mine"})


def test_policies_are_added_with_inputs_in_memory(town, tmp_path):
    run = partial(cutwise.simulate, town.case, tmp_path, history=pd.read_csv(town.history))
    assert run(days=1, **SETTINGS)["complete"]
    summary = run(days=1, policies="all", **SETTINGS)
    assert untimed(summary["days"]) == days_of(town.run)[:1]
    for policy in ("deterministic", "perfect"):
        days = summary["compared_days"][policy]
        assert [day["scenarios"] for day in days] == [1]
        assert summary["totals"][policy]["cost"] == days[0]["cost"]
    assert "Perfect foresight cost" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert cutwise.check(tmp_path).faults == ()


@pytest.mark.parametrize(
    ("file", "keys", "change", "rule"),
    [
        (SECOND_DAY, ("real_time", "output_mw", "coal", 20), -1, "balance"),
        (SECOND_DAY, ("real_time", "output_mw", "coal", 0), 45, "ramp_up"),
        (SECOND_DAY, ("real_time", "status", "coal", 1), -1, "min_down"),
        (SECOND_DAY, ("real_time", "before", "level_mwh", "battery"), 1, "midnight"),
        (SECOND_DAY, ("real_time", "load_mw", "town", 3), 1, "actuals"),
        (SECOND_DAY, ("real_time", "lmp", "town", 3), 1e4, "settlement"),
        (SECOND_DAY, ("state", "status_minutes", "gas"), 30, "midnight"),
        (SECOND_DAY, ("day", "costs", "production"), -1, "costs"),
        (SECOND_DAY, ("day", "curtailed_mwh"), 1, "amounts"),
        (SECOND_DAY, ("day", "prices", "real_time_mean"), 1, "prices"),
        (SECOND_DAY, ("settlement", 0, "make_whole"), 1, "settlement"),
        (SECOND_DAY, ("day_ahead", "reserve_price", "spin", 12), 1, "settlement"),
        (SECOND_DAY, ("day", "payments", "load_real_time"), 1, "settlement"),
        ("simulation.json", ("days", 2, "cost"), -1, "summary"),
    ],
)
def test_the_check_finds_a_changed_number(copy, file, keys, change, rule):
    part = content = json.loads((copy / file).read_text())
    for key in keys[:-1]:
        part = part[key]
    part[keys[-1]] += change
    (copy / file).write_text(json.dumps(content))
    assert rule in cutwise.check(copy).fault_counts


def test_the_check_finds_a_changed_table_and_a_lost_day(copy):
    (copy / "days.csv").write_text((copy / "days.csv").read_text().replace(",3,48,", ",4,48,", 1))
    assert cutwise.check(copy).fault_counts == {"tables": 1}
    shutil.rmtree((copy / SECOND_DAY).parent)
    with pytest.raises(cutwise.InputError, match="remove the days from 2025-03-08 on"):
        cutwise.check(copy)


def test_a_unit_that_begins_far_below_its_minimum_pays_for_the_ramp(town, tmp_path):
    case = json.loads(town.case.read_text())
    case["Generators"]["coal"]["Initial power (MW)"] = 4
    path = save(case, tmp_path)
    options = {**SETTINGS, "history": town.history, "policies": "perfect"}
    (day,) = cutwise.simulate(path, tmp_path / "run", days=1, **options)["days"]
    assert day["violations"]["ramp_mwh"] == pytest.approx((30 - 4 - 40 / 2) / 2)
    assert cutwise.check(tmp_path / "run").faults == ()


@pytest.fixture
def serve():
    servers = []

    def start(**limits):
        servicer = SimulationServicer(Limits(**limits))
        register = partial(add_SimulationServiceServicer_to_server, servicer)
        listener = Listener(host="127.0.0.1", port=0, token="sesame")
        servers.append(Server(Service("scuc.v1.SimulationService", register), listener))
        return servers[-1].address

    yield start
    for server in servers:
        server.stop()


def test_a_server_goes_on_to_the_same_result(town, copy, serve):
    shutil.rmtree(copy / "stochastic" / "2025-03-09")
    words = [*town.words, "--days", 3, "--out", copy, "--server", serve()]
    assert in_process(*words, "--token", "wrong").returncode == 3
    assert in_process(*words, "--token", "sesame").returncode == 0
    assert days_of(copy) == days_of(town.run)
    assert files_of(copy, "*.csv") == files_of(town.run, "*.csv")


@pytest.mark.parametrize("is_remote", [False, True])
def test_each_day_starts_from_the_one_before(town, copy, serve, monkeypatch, is_remote):
    seen, run = [], Method.run
    monkeypatch.setattr(Method, "run", lambda *given: seen.append(given[2]) or run(*given))
    words = [*town.words, "--days", 3, "--out", copy]
    words += ["--server", serve(), "--token", "sesame"] if is_remote else []

    def first_days_of_the_starts(*more):
        seen.clear()
        for day in ("2025-03-08", "2025-03-09"):
            shutil.rmtree(copy / "stochastic" / day)
        done = in_process(*words, *more)
        assert done.returncode == 0, done.stderr
        return [start and str(start.first_step_time.date()) for start in seen], done.stderr

    assert first_days_of_the_starts()[0] == [FIRST_DAY, "2025-03-08"]
    assert files_of(copy, "warm_start.bin") == files_of(town.run, "warm_start.bin")
    shutil.copy(copy / "stochastic/2025-03-08/warm_start.bin", copy / "stochastic" / FIRST_DAY)
    days, warnings = first_days_of_the_starts()
    assert days == [None, "2025-03-08"] and f"without stochastic/{FIRST_DAY}/warm_" in warnings
    assert first_days_of_the_starts("--no-warm-start")[0] == [None, None]
    assert cutwise.check(copy).ok


def test_a_run_from_before_warm_starts_goes_on(town, copy):
    summary = json.loads((copy / "simulation.json").read_text())
    del summary["settings"]["warm_start"]
    (copy / "simulation.json").write_text(json.dumps(summary))
    for path in copy.rglob("warm_start.bin"):
        path.unlink()
    assert in_process(*town.words, "--days", 4, "--out", copy).returncode == 0
    assert len(days_of(copy)) == 4 and cutwise.check(copy).ok


@pytest.mark.parametrize("limits", [{"request_bytes": 1000}, {"scenario_steps": 60}])
def test_a_server_keeps_to_its_limits(town, tmp_path, serve, limits):
    with (
        cutwise.Client(serve(**limits), token="sesame") as client,
        pytest.raises(cutwise.InputError, match=r"more than 1,000 bytes|too large"),
    ):
        cutwise.simulate(
            town.case, tmp_path, days=1, history=town.history, client=client, **SETTINGS
        )
