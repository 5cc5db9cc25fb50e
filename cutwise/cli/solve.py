"""`cutwise solve`"""

from argparse import Namespace
from dataclasses import fields
from pathlib import Path

from cutwise.api import solve_since, write
from cutwise.case import Case
from cutwise.cli.exit_code import ExitCode
from cutwise.cli.inputs import given, load_case
from cutwise.cli.interrupts import Interrupts
from cutwise.cli.progress import progress_display
from cutwise.cli.streams import Streams
from cutwise.cli.summary import summary
from scuc.errors import NoScheduleError
from scuc.options import SolveOptions
from scuc.result_files import ensure_writable
from scuc.validation import require_supported


def run(arguments: Namespace, streams: Streams) -> ExitCode:
    options = SolveOptions(**given(arguments, *(option.name for option in fields(SolveOptions))))
    try:
        interrupts = Interrupts()
        case = _prepare(arguments, options, streams)
        interrupts.solving = True
    except KeyboardInterrupt:
        raise NoScheduleError("cancelled before the solve began") from None

    with progress_display(streams, arguments.began, options, interrupts.cancel) as on_progress:
        result = solve_since(arguments.began, case, options, on_progress, interrupts.cancel)
    streams.warn(warning for warning in result.warnings if warning not in case.warnings)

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
    return ExitCode.OK


def _prepare(arguments: Namespace, options: SolveOptions, streams: Streams) -> Case:
    """Find all that is wrong before any time goes into solving."""
    case = load_case(arguments, arguments.hours)
    streams.warn(case.warnings)
    require_supported(case._model, options.security)
    if arguments.out:
        ensure_writable(Path(arguments.out))
    return case
