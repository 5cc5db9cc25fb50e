"""A process that runs a master's jobs, one at a time.

It reads its settings as a line of JSON, then `run ID` and `cancel ID`. During a job it writes
`alive` twice a second and `progress` after each iteration, and last `idle` or `stuck`.
"""

import gc
import json
import os
import queue
import sys
import threading
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from master_service.jobs.backends import Backends
from master_service.jobs.record import JobRecord
from master_service.jobs.run import run_job
from master_service.jobs.storage import FolderStorage
from master_service.workers.pool import RemotePool, WorkerPool
from scuc.system.rpc.channels import Access, open_channel
from scuc.system.rpc.logs import log_as_json
from scuc.v1.cut_store_pb2_grpc import CutStoreServiceStub
from scuc.v1.predictor_pb2_grpc import PredictorServiceStub

_HEARTBEAT_SECONDS = 0.5


def main(pool_for: Callable[[JobRecord], AbstractContextManager[WorkerPool]] | None = None) -> None:
    """`pool_for` gives each job its own workers, in place of those in the settings."""
    # Whatever a solver prints must not be taken for a reply.
    replies = os.dup(1)
    os.dup2(2, 1)

    def reply(word: str) -> None:
        os.write(replies, f"{word}\n".encode())

    settings = json.loads(sys.stdin.readline() or sys.exit())
    log_as_json("master", settings["log_level"])
    storage, access = FolderStorage(Path(settings["data"])), Access(**settings["access"])
    store = CutStoreServiceStub(open_channel(settings["cut_store"], access))
    address = settings["predictor"]
    predictor = PredictorServiceStub(open_channel(address, access)) if address else None
    shared_pool = RemotePool(settings["workers"], access)
    jobs: queue.Queue[tuple[str, threading.Event]] = queue.Queue()

    def listen() -> None:
        cancels: dict[str, threading.Event] = defaultdict(threading.Event)
        for line in sys.stdin:
            word, job_id = line.split()
            cancels = defaultdict(threading.Event, {job_id: cancels[job_id]})
            if word == "run":
                jobs.put((job_id, cancels[job_id]))
            else:
                cancels[job_id].set()
        os._exit(0)  # the master has gone, and its successor will resume the job

    def run_one(record: JobRecord, cancel: threading.Event) -> bool:
        with pool_for(record) if pool_for else nullcontext(shared_pool) as pool:
            backends = Backends(pool, store, predictor)
            return run_job(record, backends, cancel, lambda: reply("progress"))

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job_id, cancel = jobs.get()
        record = JobRecord(storage, job_id)
        with ThreadPoolExecutor(1, "cutwise-job") as thread:
            run = thread.submit(run_one, record, cancel)
            while not wait([run], _HEARTBEAT_SECONDS).done:
                reply("alive")
        reply("idle" if run.result() else "stuck")
        # Cycles hold a job's models, which the collector takes for small.
        gc.collect()


if __name__ == "__main__":
    main()
