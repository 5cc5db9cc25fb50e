"""`--warm-start` in this process: what a result keeps, and what is made of a damaged one."""

import inspect
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cutwise
from cutwise.warm_starts import start_from, warm_start_of
from master_service.jobs.method import Method
from scuc.results.files import deferred
from scuc.system.wire.warm_start import decode_warm_start
from scuc.v1.warm_start_pb2 import WarmStart
from tests.cutwise.running import TRIANGLE, in_process

DAY = cutwise.read(TRIANGLE)
LATER = DAY.with_load_scale(1.01)


@pytest.fixture(scope="module")
def first():
    return cutwise.solve(DAY)


@pytest.fixture(scope="module")
def optimum():
    return cutwise.solve(LATER, method="extensive", gap=1e-7).objective


@pytest.fixture
def folder(first, tmp_path):
    cutwise.write(first, tmp_path / "first")
    return tmp_path / "first"


@pytest.fixture
def starts(monkeypatch):
    """Those that reach the search."""
    seen, run = [], Method.run
    monkeypatch.setattr(Method, "run", lambda *given: seen.append(given[2]) or run(*given))
    return seen


def commitment_of(start):
    return dict(zip(start.layout.units, start.hints.commitments[0].tolist(), strict=True))


def assert_right(result, optimum):
    assert result.lower_bound - 1e-6 <= optimum <= result.objective + 1e-6
    assert result.status == "optimal"


def test_a_result_its_folder_and_its_copies_give_the_same_start(first, folder, optimum, starts):
    loaded = cutwise.load(folder)
    cutwise.write(loaded, again := folder.with_name("again"))
    for given in (first, pickle.loads(pickle.dumps(first)), loaded, folder, str(again)):
        assert start_from(given).content == first.tables.warm_start
        result = cutwise.solve(LATER, warm_start=given)
        assert_right(result, optimum)
        assert result.warnings == [] and commitment_of(starts.pop()) == first.commitment
    assert "warm_start" not in first.to_dict() and "warm_start" not in first.options


def test_a_folder_can_be_the_start_and_the_output(folder):
    before = (folder / "warm_start.bin").read_bytes()
    done = in_process(
        "solve", TRIANGLE, "--load-scale=1.01", "--warm-start", folder, "--out", folder
    )
    assert f"Warm start   from {folder}\n" in done.stdout
    assert (folder / "warm_start.bin").read_bytes() != before
    assert not start_from(folder).warnings and cutwise.check(folder).ok


def test_the_start_file_and_the_summary_are_all_that_is_read(first, folder):
    for path in [*folder.glob("*.csv"), folder / "result.bin"]:
        path.unlink()
    assert start_from(folder).content == first.tables.warm_start


def test_a_solve_that_a_limit_ends_leaves_a_start():
    result = cutwise.solve(cutwise.read("rts24").with_hours(2), gap=0, max_iterations=1)
    assert result.status == "iteration_limit" and result.tables.warm_start


def test_a_cancelled_solve_leaves_a_start():
    def interrupt(progress):
        if progress.objective:
            raise KeyboardInterrupt

    result = cutwise.solve(cutwise.read("rts24"), cuts="scenario", gap=0, on_progress=interrupt)
    assert result.status == "cancelled" and result.tables.warm_start


def test_a_folder_of_the_first_release_serves():
    old = Path(__file__).parent.parent / "released" / "data" / "result"
    start = decode_warm_start(WarmStart.FromString(start_from(old).content))
    assert commitment_of(start) == cutwise.load(old).commitment
    assert start.demand.net_mw.all()


def test_any_cut_or_flipped_byte_is_noticed(folder):
    whole = (path := folder / "warm_start.bin").read_bytes()
    for at in [*range(0, 80, 7), len(whole) // 2, len(whole) - 1]:
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :]):
            path.write_bytes(content)
            start = start_from(folder)
            assert start.content and [str(path) in each for each in start.warnings] == [True]
            cutwise.write(cutwise.load(folder), folder)
            assert not path.exists()


def test_another_results_file_is_left_out(first, folder, optimum, starts):
    cutwise.write(cutwise.solve(DAY.with_load_scale(0.5)), other := folder.with_name("other"))
    shutil.copy(other / "warm_start.bin", folder)
    for given in (folder, cutwise.load(folder)):
        result = cutwise.solve(LATER, warm_start=given)
        assert_right(result, optimum)
        assert "warm_start.bin: it belongs to another result" in result.warnings[0]
        assert np.allclose(starts[-1].demand.net_mw, warm_start_of(first).demand.net_mw)


@pytest.mark.parametrize("at_once", [0, 10**6])
@pytest.mark.parametrize("detail", ["whole", "cut", "gone"])
def test_an_older_folder_gives_what_it_has(
    first, folder, optimum, starts, monkeypatch, detail, at_once
):
    monkeypatch.setattr(deferred, "READ_AT_ONCE_BYTES", at_once)
    (folder / "warm_start.bin").unlink()
    if detail == "cut":
        (folder / "result.bin").write_bytes((folder / "result.bin").read_bytes()[:-5])
    if detail == "gone":
        (folder / "result.bin").unlink()
    result = cutwise.solve(LATER, warm_start=folder)
    assert_right(result, optimum)
    (start,) = starts
    assert commitment_of(start) == first.commitment
    assert bool(len(start.hints.prices)) == (detail == "whole")
    assert any("result.bin" in each for each in result.warnings) == (detail == "cut")
    if detail != "cut":
        assert np.allclose(start.demand.net_mw, warm_start_of(first).demand.net_mw, atol=0.01)


def test_an_unsound_message_is_named(first, optimum):
    broken, warnings = replace(first, tables=replace(first.tables, warm_start=b"\x08\x63")), []
    result = cutwise.solve(LATER, warm_start=broken)
    assert_right(result, optimum)
    assert "an earlier result is unsound" in result.warnings[0]
    assert "warm_start" not in result.options
    assert commitment_of(warm_start_of(broken, warnings.append)) == first.commitment and warnings


def test_someone_elses_file_is_never_replaced(first, folder):
    (folder / "warm_start.bin").write_text("my own notes")
    with pytest.raises(cutwise.InputError, match="not part of a cutwise result"):
        cutwise.write(first, folder)


def test_misuse_is_explained(first, tmp_path):
    for given, words in ((tmp_path / "x", "no such folder"), (tmp_path, "has no result.json")):
        done = in_process("solve", TRIANGLE, "--warm-start", given)
        assert done.returncode == 2 and words in done.stderr and str(given) in done.stderr
    with pytest.raises(TypeError, match="Give a Result"):
        cutwise.solve(DAY, warm_start=DAY)
    result = cutwise.solve(DAY, method="extensive", warm_start=first)
    assert result.warnings == ["a warm start has no effect with the method extensive"]


def test_a_clients_keywords_are_those_of_solve():
    own, solve, submit = (
        {name: each.default for name, each in inspect.signature(function).parameters.items()}
        for function in (cutwise.solve, cutwise.Client.solve, cutwise.Client.submit)
    )
    shared = {name: own[name] for name in own.keys() - {"solver", "model", "ray"}}
    assert solve == shared | {"self": own["case"], "idempotency_key": None, "no_model": False}
    assert submit | {"on_progress": None} == solve
    with pytest.raises(TypeError, match="unexpected keyword argument 'solver'"):
        cutwise.Client.submit(None, DAY, solver="cbc")
