"""On a real cluster. Ray is imported only once `local_cluster` has kept it to loopback."""

import ipaddress
import json
import signal
import socket
import subprocess
import time
from collections import Counter
from contextlib import closing, suppress

import grpc
import psutil
import pytest

import cutwise
from benchmarks.local_cluster import local_cluster
from cutwise.api import solve_since
from scuc.options import SolveOptions
from tests.cutwise.running import COMMAND, ENDLESS_SOLVE, PATIENCE_SECONDS, TRIANGLE
from tests.servers import Up, is_gone, wait_for


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as running:
        yield running


@pytest.fixture(scope="module")
def day():
    return cutwise.read("rts24").with_hours(6)


def process_of(worker):
    return psutil.Process(int(worker.name.rpartition(" ")[2]))


def actors(cluster):
    family = [process for node in cluster.nodes for process in node.processes()]
    return [each for each in family if not is_gone(each) and "Subproblem" in title(each)]


def title(process):
    try:
        return " ".join(process.cmdline())
    except psutil.NoSuchProcess:
        return ""


def test_the_command_ends_on_a_signal_with_pure_json(cluster):
    command = [*COMMAND, *ENDLESS_SOLVE, "--ray", cluster.address, "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as solve:
        try:
            assert any("%" in line for line in solve.stderr)  # a gap, so there is a schedule
            assert len(actors(cluster)) == 1
            solve.send_signal(signal.SIGTERM)
            answer, notes = solve.communicate(timeout=PATIENCE_SECONDS)
        finally:
            solve.kill()
    assert (solve.returncode, json.loads(answer)["status"]) == (0, "cancelled")
    assert "SIGTERM" not in notes
    wait_for(lambda: not actors(cluster), "the actor to end")


def test_a_server_runs_its_jobs_on_the_cluster(cluster, tmp_path):
    case = cutwise.read(TRIANGLE)
    with Up(tmp_path, "--ray", cluster.address) as up, up.client() as client:
        assert client.solve(case).objective == pytest.approx(cutwise.solve(case).objective)
        assert not any(name.startswith("subproblem") for name in up.services())
        assert sum(record["message"] == "worker started" for record in up.records()) == 1
        wait_for(lambda: not actors(cluster), "the actor to end")


def test_training_brings_its_days_home_and_does_not_solve_them_again(cluster, tmp_path):
    import ray

    case = cutwise.read("rts24").with_hours(2)
    settings = {"scenarios": 10, "labels": "none", "ray": cluster.address}

    def train(days):
        with pytest.warns(UserWarning, match="one is held out"):
            card = cutwise.train(case, tmp_path, days=days, **settings)
        return card, {path: path.stat().st_mtime_ns for path in tmp_path.glob("days/*.npz")}

    with ray.init(cluster.address, log_to_driver=False):
        (_, first), (card, second) = train(2), train(3)
        assert ray.is_initialized()
        with socket.create_server(("127.0.0.1", 0)) as other:
            elsewhere = f"127.0.0.1:{other.getsockname()[1]}"
            with pytest.raises(cutwise.InputError, match="is connected to the Ray cluster at"):
                cutwise.solve(case, ray=elsewhere)
    assert (len(first), len(second)) == (2, 3)
    assert first.items() <= second.items()
    assert "ray" not in card["training"]
    assert cutwise.solve(case, model=tmp_path).status == "optimal"


def test_an_evaluation_equals_the_embedded_one(cluster):
    import ray

    case = cutwise.read(TRIANGLE)
    result, fresh = cutwise.solve(case), case.with_scenarios(4)
    there = cutwise.evaluate(result, fresh, ray=cluster.address, workers=1)
    assert not ray.is_initialized()
    here = cutwise.evaluate(result, fresh)
    assert there.schedule.scenario_costs == pytest.approx(here.schedule.scenario_costs)


def test_another_version_on_a_node_is_refused(cluster, day, monkeypatch):
    theirs = cutwise.__version__
    monkeypatch.setattr(cutwise, "__version__", "0.0.1")
    with pytest.raises(cutwise.ServiceError, match=f"has cutwise {theirs}. Install cutwise 0.0.1"):
        cutwise.solve(day, ray=cluster.address)


class Saboteur:
    """Kills a worker's node between two of its answers, and notes how each call ends."""

    def __init__(self, worker, node):
        self.seen, self._node, self._dispatch = Counter(), node, worker.stub.Dispatch
        worker.stub.Dispatch = self

    def __call__(self, request, **options):
        self._unanswered = len(request.scenarios)
        self._call = self._noting_failure(lambda: self._dispatch(request, **options))
        return self

    def __iter__(self):
        return self

    def __next__(self):
        response = self._noting_failure(lambda: next(self._call))
        self.seen["answers"] += 1
        self._unanswered -= 1
        if self._unanswered and not self.seen["kills"]:
            self.seen["kills"] += 1
            self._node.kill()
        return response

    def cancel(self):
        self._call.cancel()

    def _noting_failure(self, action):
        try:
            return action()
        except grpc.RpcError as error:
            self.seen[error.code()] += 1
            raise


def test_a_solve_outlives_a_node_and_the_pool_an_actor(cluster, day, tmp_path):
    from cutwise.cluster.pool import RayPool

    head, doomed = cluster.nodes
    with closing(RayPool(cluster.address, most_workers=40)) as pool:
        wait_for(lambda: len(pool.current()) == 2, "a worker for each CPU")
        (victim,) = (each for each in pool.current() if process_of(each) in doomed.processes())
        (survivor,) = (each for each in pool.current() if process_of(each) in head.processes())
        assert_on_loopback([psutil.Process(), *head.processes(), *doomed.processes()])

        saboteur = Saboteur(victim, doomed)
        result = solve_since(time.monotonic(), day, SolveOptions(), None, None, pool=pool)
        assert saboteur.seen["answers"] and saboteur.seen["kills"]
        assert saboteur.seen[grpc.StatusCode.UNAVAILABLE]

        process_of(survivor).kill()
        with pytest.raises(grpc.RpcError):
            survivor.stub.LoadCase(iter([]))
        (successor,) = wait_for(lambda: set(pool.current()) - {victim, survivor}, "a new actor")
        assert process_of(successor) in head.processes()
    wait_for(lambda: not actors(cluster), "the actors to end")

    embedded = cutwise.solve(day)
    assert (result.status, result.options["workers"]) == ("optimal", 2)
    assert result.objective == pytest.approx(embedded.objective, rel=SolveOptions.gap)
    assert result.lower_bound <= embedded.objective * (1 + 1e-9)
    cutwise.write(result, tmp_path / "day")
    assert cutwise.check(tmp_path / "day", day).faults == ()


def assert_on_loopback(processes):
    living = [process for process in processes if not is_gone(process)]
    sockets = []
    for process in living:
        with suppress(psutil.NoSuchProcess):  # a helper process may end at any moment
            sockets += process.net_connections()
    hosts = {each.laddr.ip.removeprefix("::ffff:") for each in sockets if each.status == "LISTEN"}
    assert hosts and all(ipaddress.ip_address(host).is_loopback for host in hosts)


def test_a_node_without_cutwise_is_named(cluster, day, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['cutwise'] = None")
    bare = cluster.add_node(PYTHONPATH=str(tmp_path))
    with pytest.raises(cutwise.ServiceError, match=r"\(127.0.0.1\) does not have cutwise"):
        cutwise.solve(day, ray=cluster.address)
    bare.kill()
