"""A server learns from its own jobs, and serves a new model only if that is faster."""

import json
import math

import pytest
import trustme

import cutwise
from cutwise.retraining import trial
from cutwise.retraining.held_out import HeldOutDay
from cutwise.retraining.trainer import Trainer
from cutwise.retraining.trial import Attempt, Trial
from master_service.learning.advisor import Advisor
from predictor_service.model import stored_id
from predictor_service.model_writing import move_model
from predictor_service.servicer import PredictorServicer
from predictor_service.watcher import InProcessDeployment, ModelWatcher
from scuc.options import SolveOptions
from scuc.system.rpc.local import local_channel
from scuc.v1.predictor_pb2_grpc import PredictorServiceStub
from tests.cutwise.running import TRIANGLE, contents, in_process
from tests.cutwise.test_learning import saved, town
from tests.cutwise.test_training_on_results import day, names, quick_fits  # noqa: F401
from tests.servers import Up, wait_for


@pytest.fixture
def base(tmp_path):
    return cutwise.read(saved(town(), tmp_path / "town.json"))


@pytest.mark.parametrize(
    ("served", "candidate", "is_better"),
    [
        ([10, 10], [12, 5], True),
        ([10, 10], [9.5, 9], False),  # within the noise
        ([0.3], [0.15], False),  # too short to tell
        ([None, 10], [None, 1], False),
        ([None, 10], [50, 10], True),
        ([1, None, None], [None, 1, 1], False),  # no day may lose its proof
    ],
)
def test_a_candidate_must_be_clearly_faster(served, candidate, is_better):
    def attempts(seconds):
        return [Attempt(each or 100, each is not None) for each in seconds]

    assert (Trial(attempts(served), attempts(candidate)).objection == "") == is_better


def test_a_trial_solves_the_jobs_problem_up_to_a_cap(base, tmp_path):
    held_out = HeldOutDay("day", tmp_path / "problem")
    result = cutwise.solve(base, gap=0.02, security="none", risk_weight=0.3, workers=1)
    held_out.save(result, cutwise.read("rts24")._model)
    _, options = held_out.problem()
    assert (options.gap, options.security, options.risk_weight) == (0.02, "none", 0.3)
    assert trial._attempt(held_out, None, 0.01) == Attempt(0.01, False)


def test_a_job_keeps_the_model_that_it_began_with(base, tmp_path):
    def train(case, scales, folder):
        cutwise.train([cutwise.solve(day(case, s), workers=1) for s in scales], folder)

    def advisor():
        begun = Advisor(stub, today._model, pytest.fail)
        begun.resolve(SolveOptions(method="r", cuts="scenario"))
        return begun

    def answers(asking):
        return asking.floors(3).tolist(), asking.hints(False).commitments.tolist()

    document, today = town(), day(base, 1.0)
    document["Generators"] = dict(reversed(document["Generators"].items()))
    train(base, (0.9, 1.1), tmp_path / "old")
    train(cutwise.read(saved(document, tmp_path / "b.json")), (0.5, 1.4), tmp_path / "new")
    watcher = ModelWatcher(served := tmp_path / "served", InProcessDeployment, awaits=True)
    stub = PredictorServiceStub(local_channel(PredictorServicer(watcher.current, watcher.replaced)))
    try:
        assert watcher.is_ready() and watcher.current() is None
        (tmp_path / "old").rename(served)
        wait_for(watcher.current)
        running = advisor()
        before = answers(running)
        move_model(tmp_path / "new", served)
        wait_for(lambda: watcher.current().model.description.id != running.model.id)
        assert answers(running) == before
        assert all(new != old for new, old in zip(answers(advisor()), before, strict=True))
    finally:
        watcher.close()


def test_a_server_learns_from_its_jobs(base, tmp_path, monkeypatch):
    """One server for all the stages, as its start takes seconds."""
    authority, ca, own = trustme.CA(), tmp_path / "ca.pem", tmp_path / "own.pem"
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(own)
    model, secure = tmp_path / "model", (f"--tls-cert={own}", f"--tls-key={own}", "--token=word")
    options = ("--model", model, "--retrain-every=50", "--workers=1", "--max-running=1", *secure)
    with Up(tmp_path, *options) as up, up.client(token="word", tls_ca=ca) as client:
        client.solve(cutwise.read(TRIANGLE))
        for scale in (0.7, 1.2, 1.0, 1.0):
            assert client.solve(day(base, scale)).warnings == []
        wait_for(lambda: list(model.glob("days/*-result.npz")), "the server's own trainer")
        assert up.process("trainer").nice() == 19

        words = ("--server", up.address, "--token=word", "--tls-ca", ca)
        trains_on_the_jobs_of_the_latest_grid(words, client, tmp_path / "by hand")
        card = serves_only_a_faster_model(base, client, tmp_path / "tried", monkeypatch)

        move_model(tmp_path / "tried", model)
        wait_for(lambda: "model ready" in up.output())
        result = client.solve(day(base, 1.1), method="r", cuts="scenario")
        assert (result.options["model_id"], result.warnings) == (card, [])


def trains_on_the_jobs_of_the_latest_grid(words, client, model):
    other, first, *_ = (job.id for job in client.jobs())
    done = in_process("train", *words, "--out", model)
    assert f"left out job {other}: " in done.stderr and "the same problem" in done.stderr
    assert len(learned := names(model)) == 3 and f"job {first}" in learned
    assert in_process("train", *words[:2], *words[3:], "--out", model).returncode == 3


def serves_only_a_faster_model(base, client, folder, monkeypatch):
    """The solves are real. The margin is set so that each outcome is certain."""

    def decision_after(*scales, margin):
        monkeypatch.setattr(trial, "_MARGIN_SHARE", margin)
        monkeypatch.setattr(trial, "_MARGIN_SECONDS", margin)
        for scale in scales:
            client.solve(day(base, scale))
        return Trainer(client, folder, 2, 60).look()

    monkeypatch.setattr(trial, "_in_new_process", trial._attempt)
    rejected = decision_after(margin=math.inf)
    assert (rejected["outcome"], rejected["days"], stored_id(folder)) == ("rejected", 2, None)
    assert all(each["is_proven"] for each in rejected["served"] + rejected["candidate"])

    assert decision_after(0.8, margin=0) is None
    for job in client.jobs():
        client.delete(job.id)
    served = decision_after(0.9, margin=-math.inf)
    assert (served["outcome"], served["candidate_model"]) == ("served", stored_id(folder))
    assert served["days"] == 4 and not {*served["held_out"]} & {*names(folder)}

    before = (folder / "memory.safetensors").read_bytes()
    monkeypatch.setattr("cutwise.training.shelf.MOST_JOBS_KEPT", 5)
    monkeypatch.setattr(trial, "_in_new_process", lambda *_: 1 / 0)
    failed = decision_after(0.6, 1.3, margin=-math.inf)
    assert (failed["outcome"], failed["served_model"]) == ("failed", stored_id(folder))
    assert (folder / "memory.safetensors").read_bytes() == before
    assert len(contents(folder / "days").keys() - {"lock", "trainer.json"}) == 5
    logged = (folder / "retraining.jsonl").read_text().splitlines()
    assert list(map(json.loads, logged)) == [rejected, served, failed]
    return stored_id(folder)


def test_retraining_needs_a_folder(tmp_path):
    done = in_process("up", "--retrain-every=2", "--port=0", "--data", tmp_path)
    assert (done.returncode, "needs --model DIR" in done.stderr) == (2, True)
