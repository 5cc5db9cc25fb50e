"""Warm starts on a running server."""

import pytest

import cutwise
from tests.cutwise.running import TRIANGLE, in_process
from tests.servers import Up, wait_for


def test_a_start_outlasts_a_restart_and_reaches_folders(tmp_path):
    day = cutwise.read(TRIANGLE)
    later, options = day.with_load_scale(1.01), ("--workers", 1, "--max-starts-mb", 3)
    with Up(tmp_path, *options) as up, up.client() as client:
        job = client.submit(day)
        left = client.result(job.id).tables.warm_start
        wait_for(lambda: up.metrics("cut-store")["cutwise_starts"] == 1)
        held = up.metrics("cut-store")
        assert held["cutwise_start_bytes"] == len(left)
        assert held["cutwise_most_start_bytes"] == 3 * 2**20
        up.popen.terminate()
        up.popen.wait()
    with Up(tmp_path, *options) as up, up.client() as client:
        server, first, second = ("--server", up.address), tmp_path / "first", tmp_path / "second"
        assert in_process("jobs", "result", job.id, *server, "--out", first).returncode == 0
        assert cutwise.load(first).tables.warm_start == left
        for given, name in ((job.id, f"job {job.id}"), (first, str(first))):
            words = "--load-scale", 1.01, "--warm-start", given, "--out", second
            done = in_process("solve", TRIANGLE, *server, *words)
            assert f"Warm start   from {name}\n" in done.stdout and "warning" not in done.stderr
            result = cutwise.load(second)
            assert result.objective == pytest.approx(cutwise.solve(later).objective, rel=1e-3)
            assert result.tables.warm_start and cutwise.check(second).ok
        wait_for(lambda: up.metrics("cut-store")["cutwise_starts"] == 3)
        client.delete(job.id)
        assert up.metrics("cut-store")["cutwise_starts"] == 2
        done = in_process("solve", TRIANGLE, *server, "--warm-start", job.id)
        assert done.returncode == 2 and f"there is no job '{job.id}'" in done.stderr
