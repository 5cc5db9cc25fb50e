"""`cutwise jobs`"""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from cutwise.cli.exit_code import ExitCode
from cutwise.cli.progress import HEADER, row
from cutwise.cli.solve import deliver
from cutwise.cli.streams import Streams
from cutwise.cli.wording import money, percent
from cutwise.client import Client
from cutwise.job import Job
from scuc.results.files import ensure_writable


def run(arguments: Namespace, streams: Streams) -> ExitCode:
    client = Client(arguments.server, token=arguments.token, tls_ca=arguments.tls_ca)
    if arguments.action == "list":
        jobs = client.jobs()
        if arguments.json:
            streams.answer_json({"jobs": [_as_json(job) for job in jobs]})
        else:
            streams.answer(_table(jobs) if jobs else ["There are no jobs."])
    elif arguments.action == "result":
        if arguments.out:
            ensure_writable(Path(arguments.out))
        if (state := client.job(arguments.job).state) in ("queued", "running"):
            streams.note(f"the job is {state}; waiting for it to end")
        result = client.result(arguments.job)
        streams.warn(result.warnings)
        deliver(result, arguments, streams)
    elif arguments.action == "delete":
        client.delete(arguments.job)
        streams.answer([f"Deleted job {arguments.job}."])
    else:
        job = (
            _watch(client, arguments.job, streams)
            if arguments.action == "watch"
            else client.cancel(arguments.job)
        )
        if arguments.json:
            streams.answer_json(_as_json(job))
        else:
            streams.answer([*_table([job]), *filter(None, [job.error])])
        if arguments.action == "watch" and job.state == "failed":
            return ExitCode.FAILED
    return ExitCode.OK


def _watch(client: Client, job_id: str, streams: Streams) -> Job:
    iterations = client.watch(job_id)
    streams.note(HEADER)
    for progress in iterations:
        streams.note(row(progress))
    return client.job(job_id)


def _as_json(job: Job) -> dict[str, object]:
    return {**asdict(job), "submitted": job.submitted.isoformat(timespec="seconds")}


def _table(jobs: Sequence[Job]) -> Iterator[str]:
    rows = [("job", "submitted", "state", "best cost", "gap", "case"), *map(_cells, jobs)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for cells in rows:
        yield "  ".join(
            cell.ljust(width) for cell, width in zip(cells, widths, strict=True)
        ).rstrip()


def _cells(job: Job) -> tuple[str, ...]:
    cost, gap = (job.progress.objective, job.progress.gap) if job.progress else (None, None)
    return (
        job.id,
        f"{job.submitted.astimezone():%Y-%m-%d %H:%M:%S}",
        f"{job.state} ({job.status})" if job.status else job.state,
        "-" if cost is None else money(cost),
        "-" if gap is None else percent(gap),
        job.case,
    )
