"""Turns a request into a validated case, or refuses it and names the field."""

import gzip
import io
import math
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from scuc import scenarios
from scuc.case import Case
from scuc.errors import InputError
from scuc.formats.files import SentFile
from scuc.formats.options import ReadOptions, require_effect
from scuc.formats.reader import read_files, with_all_on
from scuc.rpc.chunks import MOST_STREAMED_BYTES
from scuc.rpc.status import invalid
from scuc.v1 import master_pb2 as pb
from scuc.validation import require_supported, validated
from scuc.wire.case_decoding import decode_case
from scuc.wire.field_paths import field_path
from scuc.wire.options import decode_options

_MOST_KEY_BYTES, _MOST_LABEL_BYTES = 256, 2**16
_FIELD_PATH = re.compile(r"[a-z][a-z0-9_.\[\]]*")
_OPTION_FIELDS = {"time_limit": "time_limit_s", "load scale": "load_scale"}


@dataclass(frozen=True)
class Limits:
    """Bytes are counted after decompression."""

    request_bytes: float = MOST_STREAMED_BYTES
    file_bytes: float = 256 * 2**20
    numbers: float = 5e8  # that a case expands to, and in each of the solver's largest tables
    scenario_steps: float = 4e6
    scenario_cells: float = 1e10  # scenarios * steps * (buses + generators + lines)
    any_solver: bool = False  # Pyomo takes a solver's name as a program to run


NO_LIMITS = Limits(math.inf, math.inf, math.inf, math.inf, math.inf, any_solver=True)


def admitted_case(request: pb.SubmitJobRequest, limits: Limits) -> Case:
    _check_request(request, limits)
    with _blaming("options"):
        options = decode_options(request.options)
    if options.solver != "highs" and not limits.any_solver:
        raise invalid("options.solver", "a server runs only the solver 'highs'")
    reading = _read_options(request.read_options)
    if request.files:
        with _blaming("files", by_field=False):
            case = read_files([_sent(file) for file in request.files], reading)
    else:
        with _blaming("case"):
            case = validated(decode_case(request.case, limits.numbers))
        with _blaming("read_options", by_field=False):
            require_effect(reading, "a typed case", "")
            case = with_all_on(case) if reading.all_on else case
    case = _with_scenario_options(case, request.scenario_options, limits)
    _check_size(case, case.scenario_count, limits)
    if options.security == "corrective":
        blamed = _blaming("options")
    else:
        blamed = _blaming("files", by_field=False) if request.files else _blaming("case")
    with blamed:
        require_supported(case, options.security)
    return case


def _sent(file: pb.File) -> SentFile:
    return SentFile(file.name, file.content)


def _read_options(given: pb.ReadOptions) -> ReadOptions:
    if given.HasField("segments") and not given.segments:
        raise invalid("read_options.segments", "it must be 1 or more")
    return ReadOptions(
        segments=given.segments or None,
        load_profile=_sent(given.load_profile) if given.HasField("load_profile") else None,
        units=_sent(given.units) if given.HasField("units") else None,
        all_on=given.all_on,
        date=given.date or None,
        ignore=tuple(given.ignore),
    )


@contextmanager
def _blaming(field: str, by_field: bool = True) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        inner = field_path(error) if by_field else ""
        inner = _OPTION_FIELDS.get(inner, inner)
        path = f"{field}.{inner}" if _FIELD_PATH.fullmatch(inner) else field
        text = f"{error.cause}. {error.fix}" if path.endswith(f".{error.place}") else error
        raise invalid(path, text) from error


def _check_request(request: pb.SubmitJobRequest, limits: Limits) -> None:
    if request.HasField("case") == bool(request.files):
        raise invalid("case", "give either a case or files")
    if len(request.idempotency_key.encode()) > _MOST_KEY_BYTES:
        raise invalid("idempotency_key", f"it is longer than {_MOST_KEY_BYTES} bytes")
    if (
        sum(len(f"{name}{text}".encode()) for name, text in request.labels.items())
        > _MOST_LABEL_BYTES
    ):
        raise invalid("labels", f"they are longer than {_MOST_LABEL_BYTES:,} bytes")
    if not 0 <= request.seconds_spent < math.inf:
        raise invalid("seconds_spent", "it must be a finite number, 0 or more")
    files = {f"files[{number}]": file for number, file in enumerate(request.files)}
    files["scenario_options.load_factors"] = request.scenario_options.load_factors
    files["scenario_options.scenario_table"] = request.scenario_options.scenario_table
    files["read_options.load_profile"] = request.read_options.load_profile
    files["read_options.units"] = request.read_options.units
    left = limits.request_bytes
    for field, file in files.items():
        size = _plain_size(file.content, min(left, limits.file_bytes))
        if size > limits.file_bytes:
            raise invalid(field, f"it is over {limits.file_bytes:,.0f} bytes once decompressed")
        left -= size
        if left < 0:
            raise invalid(
                field, f"the files are over {limits.request_bytes:,.0f} bytes once decompressed"
            )


def _plain_size(content: bytes, enough: float) -> int:
    """Stops counting past `enough`, and keeps none of it. The reader reports damaged data."""
    if not content.startswith(b"\x1f\x8b"):
        return len(content)
    size = 0
    with suppress(EOFError, OSError, zlib.error), gzip.open(io.BytesIO(content)) as plain:
        while size <= enough and (block := plain.read(2**20)):
            size += len(block)
    return size


def _with_scenario_options(case: Case, given: pb.ScenarioOptions, limits: Limits) -> Case:
    if not given.HasField("scenarios") and (given.HasField("spread") or given.seed):
        raise invalid("scenario_options.scenarios", "spread and seed have no effect without it")
    with _blaming("scenario_options"):
        if given.HasField("hours"):
            case = scenarios.with_hours(case, given.hours)
        if given.HasField("load_scale"):
            case = scenarios.with_load_scale(case, given.load_scale)
    if given.HasField("load_factors"):
        table = SentFile(given.load_factors.name, given.load_factors.content)
        with _blaming("scenario_options.load_factors", by_field=False):
            case = scenarios.with_load_factors(case, table)
    if given.HasField("scenarios"):
        _check_size(case, given.scenarios, limits)
        spread = {"spread": given.spread} if given.HasField("spread") else {}
        with _blaming("scenario_options"):
            case = scenarios.with_sampled_scenarios(
                case, given.scenarios, seed=given.seed, **spread
            )
    return case


def _check_size(case: Case, scenario_count: int, limits: Limits) -> None:
    units, lines, steps = len(case.units.names), len(case.lines.names), case.steps
    items = len(case.buses.names) + units + len(case.profiled.names) + lines
    for what, size, most in (
        (
            "scenarios * steps * (buses + generators + lines)",
            scenario_count * steps * items,
            limits.scenario_cells,
        ),
        ("scenarios * steps", scenario_count * steps, limits.scenario_steps),
        (
            "lines * outages",
            lines * sum(len(outage.lines) for outage in case.outages),
            limits.numbers,
        ),
        ("units * steps * steps", units * steps**2, limits.numbers),
    ):
        if size > most:
            raise invalid("case", f"it is too large: {what} is {size:,}, above {most:,.0f}")
