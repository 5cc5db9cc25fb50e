"""The simulation service. It is served beside the master, and runs in the master's process."""

import threading
from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import cast

import grpc
from google.protobuf.json_format import ParseDict

from cutwise.rolling import wire
from cutwise.rolling.days import Period, run_days
from cutwise.simulation.records import State
from cutwise.simulation.settings import DAY_MINUTES, Policy, Settings
from cutwise.simulation.source import Source, table_source
from master_service.jobs.admission import admitted_case
from master_service.jobs.limits import Limits, check_size, check_start
from scuc.case import Case
from scuc.errors import InputError, NoScheduleError
from scuc.formats.files import SentFile
from scuc.formats.rts_gmlc import is_rts_gmlc
from scuc.formats.rts_gmlc.history import read_folder_history
from scuc.options import available_cores
from scuc.system.rpc import chunks
from scuc.system.rpc.status import Refusal, invalid
from scuc.v1 import master_pb2, simulation_pb2_grpc
from scuc.v1 import simulation_pb2 as pb


class SimulationServicer(simulation_pb2_grpc.SimulationServiceServicer):
    def __init__(self, limits: Limits, most_running: int = 1) -> None:
        self._limits, self._places = limits, threading.Semaphore(most_running)

    def Simulate(
        self, request_iterator: Iterator[pb.SimulateRequest], context: grpc.ServicerContext
    ) -> Iterator[pb.SimulateResponse]:
        most = int(min(self._limits.request_bytes, chunks.MOST_STREAMED_BYTES))
        content = chunks.join((piece.chunk for piece in request_iterator), most)
        request = chunks.parse(pb.Simulation, content)
        # The wait lets a run whose client has just gone notice that, and end.
        if not self._places.acquire(timeout=5):
            raise Refusal(grpc.StatusCode.RESOURCE_EXHAUSTED, "it is running another simulation")
        try:
            yield from self._run(request, context)
        except InputError as error:
            raise Refusal(grpc.StatusCode.INVALID_ARGUMENT, str(error), error.place) from None
        except NoScheduleError as error:
            raise Refusal(grpc.StatusCode.ABORTED, str(error)) from None
        finally:
            self._places.release()

    def _run(
        self, request: pb.Simulation, context: grpc.ServicerContext
    ) -> Iterator[pb.SimulateResponse]:
        period, settings = (
            Period.of(request.date, request.days),
            wire.decode_settings(request.settings),
        )
        settings = replace(settings, workers=min(settings.workers, available_cores()))
        source, case = self._source(request.inputs, period.first)
        self._check_size(source, case, settings, period)
        states = _states(request, period)
        for policy in states:
            source.require(period.first, period.days, replace(settings, policy=policy))

        def end_if_abandoned(*_: str) -> None:
            if not context.is_active():
                raise Refusal(grpc.StatusCode.CANCELLED, "the client has gone")

        starts = {_policy(run): run.warm_start for run in request.runs}
        for start in starts.values():
            check_start(start, self._limits)
        for outcome in run_days(source, settings, states, period, end_if_abandoned, starts):
            for chunk in chunks.split(wire.encode_outcome(outcome)):
                yield pb.SimulateResponse(detail=chunk)
            for chunk in chunks.split(outcome.warm_start) if request.send_warm_starts else ():
                yield pb.SimulateResponse(warm_start=chunk)
            day = {**asdict(outcome.day), "state": asdict(outcome.state)}
            yield pb.SimulateResponse(day=ParseDict(day, pb.SimulatedDay(), True))

    def _source(self, inputs: pb.SimulationInputs, first: date) -> tuple[Source, Case]:
        """From the bytes that were sent, never from this machine's files."""
        files = {file.name: SentFile(file.name, file.content) for file in inputs.files}
        is_folder = is_rts_gmlc(files)

        @lru_cache(8)
        def read_day(day: date) -> Case:
            job = master_pb2.SubmitJobRequest(
                case=inputs.case if inputs.HasField("case") else None,
                files=inputs.files,
                read_options=inputs.read_options,
            )
            job.read_options.date = str(day) if is_folder else ""
            try:
                return admitted_case(job, self._limits)
            except Refusal as refusal:  # a look-ahead ends at the first day that has no data
                raise InputError(str(refusal)) from None

        case = read_day(first)
        if not inputs.HasField("history"):
            if not is_folder:
                raise invalid("inputs.history", "only an RTS-GMLC folder has its own")
            return Source(read_folder_history(files, "files"), read_day, True), case
        history = wire.decode_history(inputs.history)
        return Source(history, read_day, True) if is_folder else table_source(case, history), case

    def _check_size(self, source: Source, case: Case, settings: Settings, period: Period) -> None:
        actuals, ahead = source.history.actuals, 60 * settings.look_ahead_hours
        steps = int(DAY_MINUTES + ahead) // case.step_minutes
        minutes = min(settings.real_time_minutes or actuals.minutes, case.step_minutes)
        check_size(case, settings.scenarios, self._limits, steps, dense=True)
        check_size(case, 1, self._limits, DAY_MINUTES // minutes, dense=True)
        end = datetime.combine(period.first + timedelta(days=period.days), time())
        if len(actuals.names) * actuals.minutes_to(end) / minutes > self._limits.numbers:
            raise invalid("inputs.history", "it is too large: it begins too long before the period")


def _states(request: pb.Simulation, period: Period) -> dict[Policy, State]:
    states = {}
    for run in request.runs or [pb.PolicyRun()]:
        state = wire.decode_state(run.state) if run.HasField("state") else State(period.dates[0])
        if state.date not in period.dates:
            raise invalid("runs", f"a state's date, {state.date!r}, is not in the period")
        states[_policy(run)] = state
    return states


def _policy(run: pb.PolicyRun) -> Policy:
    return cast(Policy, run.policy or Settings.policy)
