"""The benchmarks of the public library, on a made-up library of tiny cases."""

import gzip
import json
import sys
from dataclasses import replace

import pytest

from benchmarks import release
from benchmarks.__main__ import main
from benchmarks.days import Day
from benchmarks.library.against_egret import against_egret, has_egret, run_egret
from benchmarks.library.cases import find_cases
from benchmarks.output import cost_of_output
from benchmarks.runner import Runner
from benchmarks.timings import Timing, Timings
from benchmarks.week import week_against_day
from tests.scuc.formats.test_pglib_uc import instance
from tests.servers import need

PROVEN = Timing(60, 2.0, 100, [], proven=True, lower_bound=1000, objective=1001)


@pytest.fixture
def cases(tmp_path):
    library = tmp_path / "library"
    library.mkdir()
    day = instance(demand=[50, 60] * 13, reserves=[0] * 26, name="coal", must_run=0)
    day["renewable_generators"] = {}
    for name in ("ca-tiny", "windy", "matpower-case9241pegase-02"):
        (library / f"{name}.json.gz").write_bytes(gzip.compress(json.dumps(day).encode()))
    (library / "windy.csv.gz").touch()
    header = "case,published_low,published_high,gurobi_seconds"
    (library / "published.csv").write_text(f"{header}\nca-tiny,1200.2,1300,7.5\nwindy,,,\n")
    return tmp_path


@pytest.fixture
def timings(cases):
    return Timings(Runner(cases, time_limit=60), cases / "timings")


@pytest.fixture
def command(cases, monkeypatch, capsys):
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*options):
        folders = f"--cases={cases}", f"--out={cases / 'out'}"
        monkeypatch.setattr(sys, "argv", ["benchmarks", *folders, "--tables=library", *options])
        return main(), capsys.readouterr().out

    return run


def test_each_case_is_found_with_its_scenarios_and_its_target(cases):
    tiny, hardest, windy = find_cases(cases)
    assert [day.options for day in tiny.days()] == [(), ("--scenarios=40",)]
    assert (hardest.time_limit, hardest.days()[0].gap) == (900, 0.01)
    (day,) = windy.days()
    assert day.arguments(cases)[1:] == ["--scenario-table", str(cases / "library/windy.csv.gz")]


def test_the_solvers_can_be_run_apart_and_shown_together(command, monkeypatch):
    need("gridx-egret", has_egret())
    only = "--only=ca-*", "--scenario-counts=1"
    code, ours = command(*only, "--solvers=cutwise", "--time-scale=2")
    assert code == 0 and "Egret" not in ours
    assert "| ca-tiny | 1 / 1 / 26 | 1 | 0.1% | 120 |" in ours
    assert "| 14,600 to 14,600 | 7.5 | 1,200 to 1,300 |" in ours and "another machine" in ours
    code, theirs = command(*only, "--solvers=egret")
    assert code == 0 and "| - | - | 14,600 to 14,600 | - |" in theirs

    monkeypatch.setattr("benchmarks.process.subprocess", None)  # nothing more is measured
    code, both = command(*only, "--reuse")
    assert code == 0 and "| 14,600 to 14,600 | 14,600 to 14,600 | yes |" in both


def test_a_name_that_matches_nothing_is_refused(command):
    with pytest.raises(SystemExit):
        command("--only=nothing")


def test_a_stopped_egret_is_no_failure(cases):
    stopped = run_egret(cases, Day("library/ca-tiny.json.gz", None, 0.001), time_limit=0.01)
    assert not stopped.proven and not stopped.faults


def test_ratios_say_where_egret_was_stopped_or_won():
    stopped = replace(PROVEN, seconds=300, proven=False, objective=1100)
    runs = [("a", PROVEN, replace(PROVEN, seconds=12)), ("b", PROVEN, stopped)]
    failures = []
    _, *rows = against_egret([*runs, ("c", stopped, PROVEN)], failures)
    assert [row[3] for row in rows] == ["6.0", "over 150.0", "Egret wins", "over 30.0", "6.0"]
    assert rows[1][2] == "10.00% at 300 s"
    assert "only 2 of the 3" in rows[-1][0] and not failures


def test_brackets_that_do_not_overlap_are_a_failure():
    dearer, failures = replace(PROVEN, lower_bound=1002, objective=1003), []
    list(against_egret([("a", PROVEN, dearer), ("b", dearer, PROVEN)], failures))
    assert len(failures) == 2


def test_a_saved_fault_fails_again(timings):
    timings.take("run", lambda: replace(PROVEN, faults=["check: wrong"]))
    later = Timings(Runner(timings.runner.cases, 60), timings.folder, reuse=True)
    assert later.find("run").faults
    assert later.runner.failures == timings.runner.failures == ["run: check: wrong"]
    assert Timings(later.runner, timings.folder).find("run") is None


def test_a_long_case_is_compared_with_its_first_day(cases, timings):
    header, row = week_against_day(timings, find_cases(cases)[:1], [40])
    assert len(row) == len(header) and (row[1], row[-1]) == ("40", "yes")


def test_a_solve_is_compared_with_and_without_output(timings):
    header, row = cost_of_output(timings, [Day("library/ca-tiny.json.gz", None, 0.001)])
    assert len(row) == len(header) and row[-1] == "yes"


def test_an_earlier_revision_runs_its_own_code(timings, monkeypatch):
    def check_out(_, folder):
        (folder / "cutwise").mkdir()
        (folder / "cutwise" / "__init__.py").write_text("raise SystemExit('the earlier code')")

    monkeypatch.setattr(release, "_check_out", check_out)
    _, row = release.against_revision(timings, [Day("library/ca-tiny.json.gz", None, 0)], "old")
    (failure,) = timings.runner.failures
    assert failure.endswith("the earlier code") and float(row[4]) > 0
