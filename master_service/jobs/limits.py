"""How large a request, and the case that it stands for, may be."""

import gzip
import io
import math
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass

from scuc.case import Case
from scuc.case.declaration import NAMED_AXES
from scuc.case.fields import FIELDS, OPTIONAL_PARTS, SECTIONS
from scuc.formats.workbook import is_workbook
from scuc.system.rpc.chunks import MOST_STREAMED_BYTES
from scuc.system.rpc.status import invalid
from scuc.system.wire.field_paths import MESSAGES
from scuc.v1 import case_pb2
from scuc.v1 import master_pb2 as pb

_MOST_KEY_BYTES, _MOST_LABEL_BYTES = 256, 2**16


@dataclass(frozen=True)
class Limits:
    """Bytes are counted after decompression."""

    request_bytes: float = MOST_STREAMED_BYTES
    file_bytes: float = 256 * 2**20
    numbers: float = 5e8  # that a case expands to, and in each of the solver's largest tables
    scenario_steps: float = 4e6
    scenario_cells: float = 1e10  # scenarios * steps * (buses + generators + lines + rules)
    any_solver: bool = False  # Pyomo takes a solver's name as a program to run


NO_LIMITS = Limits(math.inf, math.inf, math.inf, math.inf, math.inf, any_solver=True)


def check_request(request: pb.SubmitJobRequest, limits: Limits) -> None:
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
    check_start(request.warm_start, limits)
    _check_defaults(request.case, limits)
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


def check_start(start: pb.StartFrom, limits: Limits) -> None:
    if len("".join([start.name, *start.warnings]).encode()) > _MOST_LABEL_BYTES:
        raise invalid("warm_start", f"its name and warnings are over {_MOST_LABEL_BYTES:,} bytes")
    if len(start.content) > (most := min(limits.request_bytes, limits.file_bytes)):
        raise invalid("warm_start.content", f"it is over {most:,.0f} bytes")


def _check_defaults(case: case_pb2.Case, limits: Limits) -> None:
    """A bare name stands for rows of defaults, which exist before the decoder counts them."""
    counts = {part: len(getattr(case, MESSAGES.get(part, part))) for part in SECTIONS}
    sizes = {axis: sum(counts[part] for part in parts) for axis, parts in NAMED_AXES.items()}
    sizes["T"] = case.steps
    size = sum(
        counts[field.part] * math.prod(sizes.get(axis, 1) for axis in field.axes)
        for field in FIELDS.values()
        if field.is_optional
    )
    _check("the count of its numbers", size, limits.numbers)


def _plain_size(content: bytes, enough: float) -> int:
    """Stops counting past `enough`, and keeps none of it. The reader reports damaged data."""
    if is_workbook(content):
        with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as parts:
            return sum(part.file_size for part in parts.infolist())  # no more is ever unpacked
    if not content.startswith(b"\x1f\x8b"):
        return len(content)
    size = 0
    with suppress(EOFError, OSError, zlib.error), gzip.open(io.BytesIO(content)) as plain:
        while size <= enough and (block := plain.read(2**20)):
            size += len(block)
    return size


def check_size(
    case: Case, scenario_count: int, limits: Limits, steps: int = 0, dense: bool = False
) -> None:
    """`steps` is a horizon still to come. With `dense`, each scenario will have its own arrays."""
    units, lines, steps = len(case.units.names), len(case.lines.names), steps or case.steps
    timed = (field.of(case) for field in FIELDS.values() if field.axes.endswith("T"))
    stretched = sum(array.size for array in timed) * steps if case.open_horizon else 0
    replaced = scenario_count * steps * (len(case.buses.names) + 2 * len(case.profiled.names))
    items = len(case.buses.names) + units + len(case.profiled.names) + lines
    rules = sum(len(getattr(case, part).names) for part in OPTIONAL_PARTS)
    sums = len(case.interfaces.names) + len(case.output_limits.names)
    offers = len(case.reserve_offers.names)
    for what, size, most in (
        (
            "scenarios * steps * (buses + generators + lines + market rules)",
            scenario_count * steps * (items + rules),
            limits.scenario_cells,
        ),
        ("scenarios * steps", scenario_count * steps, limits.scenario_steps),
        (
            "lines * outages",
            lines * sum(len(outage.lines) for outage in case.outages),
            limits.numbers,
        ),
        ("the count of its numbers", stretched + dense * replaced, limits.numbers),
        ("units * steps * steps", units * steps**2, limits.numbers),
        (
            "(interfaces + output limits) * (buses + generators + lines) * steps",
            sums * items * steps,
            limits.numbers,
        ),
        (
            "reserves * reserve offers * steps",
            len(case.reserves.names) * offers * steps,
            limits.numbers,
        ),
    ):
        _check(what, size, most)


def _check(what: str, size: int, most: float) -> None:
    if size > most:
        raise invalid("case", f"it is too large: {what} is {size:,}, above {most:,.0f}")
