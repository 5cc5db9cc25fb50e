from pytest import approx

import cutwise
from tests.paths import SMALL


def test_an_evaluation_runs_its_three_solves_on_the_server(client):
    case = cutwise.read(SMALL / "hedge")
    evaluation = cutwise.evaluate(client.solve(case), case, client=client)
    assert evaluation.hedge_worth.mean == approx(3530)
    assert [job.state for job in client.jobs()] == ["done"] * 4
