"""`cutwise solve`"""

from argparse import Namespace
from contextlib import ExitStack
from dataclasses import fields
from functools import partial
from pathlib import Path

from cutwise.api import requested_start, solve_since, write
from cutwise.case import Case
from cutwise.cli.exit_code import ExitCode
from cutwise.cli.inputs import given, load_case
from cutwise.cli.interrupts import Interrupts
from cutwise.cli.progress import progress_display
from cutwise.cli.streams import Streams
from cutwise.cli.summary import summary
from cutwise.cluster import cluster_pool
from scuc.errors import NoScheduleError
from scuc.options import SolveOptions
from scuc.results.files import ensure_writable
from scuc.results.result import Result


def run(arguments: Namespace, streams: Streams) -> ExitCode:
    options = SolveOptions(**given(arguments, *(option.name for option in fields(SolveOptions))))
    try:
        interrupts = Interrupts()
        case = _prepare(arguments, options, streams)
        start = None if arguments.server else requested_start(arguments.warm_start)
        interrupts.solving = True
    except KeyboardInterrupt:
        raise NoScheduleError("cancelled before the solve began") from None

    began, cancel, resources = arguments.began, interrupts.cancel, ExitStack()
    if arguments.server:
        from cutwise.client import Client

        client = Client(arguments.server, token=arguments.token, tls_ca=arguments.tls_ca)
        key, earlier = arguments.idempotency_key, arguments.warm_start
        job = client._submit(began, case, options, arguments.workers, key, earlier)
        streams.note(f"job {job.id} is {job.state} on {arguments.server}")
        solve = partial(client._finish, job.id, case, is_warm=earlier is not None)
    else:
        workers = cluster_pool(arguments.ray, arguments.workers, len(case.scenario_names))
        pool = resources.enter_context(workers)
        solve = partial(solve_since, began, case, options, arguments.model, pool=pool, start=start)
    with resources, progress_display(streams, began, options, cancel) as on_progress:
        result = solve(on_progress, cancel)
    streams.warn(warning for warning in result.warnings if warning not in case.warnings)
    deliver(result, arguments, streams)
    return ExitCode.OK


def deliver(result: Result, arguments: Namespace, streams: Streams) -> None:
    """Save and print the result, as --out and --json ask."""
    saved_in = None
    try:
        if arguments.out:
            write(result, arguments.out)
            saved_in = arguments.out
    finally:
        # A full disk must not cost the user the answer as well.
        if arguments.json:
            streams.answer_json(result.to_dict())
        else:
            streams.answer(summary(result, saved_in))


def _prepare(arguments: Namespace, options: SolveOptions, streams: Streams) -> Case:
    """Find all that is wrong before any time goes into solving."""
    case = load_case(arguments, arguments.hours)
    streams.warn(case.warnings)
    if arguments.out:
        ensure_writable(Path(arguments.out), case._model)
    return case
