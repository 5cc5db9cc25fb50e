"""The tables that compare warm starts and models with cold solves."""

import gzip
import json
from dataclasses import replace

from benchmarks.learning.library_days import warm_starts
from benchmarks.learning.ratios import solves_to_pay, times_faster, worst
from benchmarks.learning.runs import Runs, disagreements
from benchmarks.library.cases import find_cases
from benchmarks.process import Measurement
from benchmarks.runner import Runner
from benchmarks.timings import Timing, Timings
from tests.cutwise.running import in_process, one_bus_case


def took(seconds, **more):
    return replace(Timing(60, seconds, 1, [], True, 1000, 1001), **more)


def test_a_ratio_says_when_a_limit_made_it_a_bound():
    pairs = (took(8), took(1)), (took(2), took(4))
    assert (times_faster(*pairs), worst(*pairs)) == ("2.00", "0.50")
    assert times_faster((took(60, proven=False), took(6))) == "> 10.00"
    assert times_faster((took(6), took(60, proven=False))) == "< 0.10"
    assert times_faster((took(6), took(1, faults=["check"]))) == "-"
    assert (solves_to_pay(took(11), pairs), solves_to_pay(took(11), pairs[1:])) == ("5", "never")


def test_a_bound_above_another_solves_cost_is_a_fault():
    assert disagreements(took(1), took(1, lower_bound=1003, objective=1004))
    assert not disagreements(took(1), took(1, lower_bound=None, objective=1004))


def test_the_warm_table_starts_from_the_results_that_it_names(tmp_path, monkeypatch):
    (library := tmp_path / "library").mkdir()
    (library / "ca.json.gz").write_bytes(gzip.compress(json.dumps(one_bus_case()).encode()))
    starts = []

    def measure(command, *_, **__):  # in this process, to save ten starts of Python
        starts.extend(word for word in command if word.startswith("--warm-start"))
        return Measurement(1.0, 1.0, in_process(*command[1:]).returncode, "")

    monkeypatch.setattr("benchmarks.runner.measure", measure)
    monkeypatch.setattr("benchmarks.runner._launch_seconds", float)

    def table():
        timings = Timings(Runner(tmp_path, 60), tmp_path / "timings", reuse=True)
        return list(warm_starts([(find_cases(tmp_path)[0], Runs(timings, tmp_path, 60))]))

    header, row, *_ = rows = table()
    assert row[-1] == "yes" and {len(each) for each in rows} == {len(header)}
    assert table() == rows
    assert ["load-scale" in start for start in starts] == [False, True]
