"""`cutwise train`"""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from cutwise.cli.exit_code import ExitCode
from cutwise.cli.inputs import given
from cutwise.cli.streams import Streams
from cutwise.cli.wording import percent
from cutwise.client import Client
from cutwise.learning import choose_days, train_on
from cutwise.provenance.replay import replayed
from cutwise.recipe import STEP_OPTIONS, Recipe
from cutwise.training.days import Day
from cutwise.training.results import is_result_folder
from cutwise.training.settings import TrainSettings
from cutwise.training.solving import DayReport
from predictor_service.card import card_lines


def run(arguments: Namespace, streams: Streams) -> ExitCode:
    chosen = given(arguments, *(setting.name for setting in fields(TrainSettings)))
    if arguments.load_range:
        chosen["load_range"] = tuple(arguments.load_range)
    settings, source = TrainSettings(**chosen), arguments.past_days
    # Each day samples its own scenarios. All else makes the case as it does for `solve`.
    recipe = Recipe.of_options({**vars(arguments), **dict.fromkeys(STEP_OPTIONS["scenarios"])})
    if arguments.server:
        source = Client(arguments.server, token=arguments.token, tls_ca=arguments.tls_ca)
    elif any(is_result_folder(Path(each)) for each in arguments.case):
        source = arguments.case
    elif arguments.case:
        source = replayed(recipe)
        streams.warn(source.warnings)

    def warn(warning: str) -> None:
        streams.warn([warning])

    days, warnings = choose_days(source, settings, warn, recipe), list[str]()
    try:
        with _progress(streams, sum(isinstance(day, Day) for day in days)) as on_day:
            card = train_on(days, Path(arguments.out), settings, on_day, warnings.append)
    except KeyboardInterrupt:
        streams.note("interrupted. The solved days are kept: run the same command again to go on.")
        return ExitCode.INTERRUPTED
    finally:
        streams.warn(warnings)
    if arguments.json:
        streams.answer_json(card)
    else:
        notes = *_agreement(card), *_lacking(card)
        streams.answer([*card_lines(card), *notes, "", f"Saved in {arguments.out}"])
    return ExitCode.OK


def _agreement(card: dict[str, Any]) -> list[str]:
    agreement = card["training"]["label_agreement"]
    if not agreement:
        return []
    same, cuts = percent(agreement["same"]), agreement["cuts"]
    return ["", f"The cheap label agrees with the replay on {same} of {cuts:,} cuts."]


def _lacking(card: dict[str, Any]) -> list[str]:
    has_classifier = any(name.startswith("classifier") for name in card["networks"])
    if has_classifier or not card["training"].get("results"):
        return []
    return ["", "Results hold no cuts, so the model has no classifier for --method c and cr."]


@contextmanager
def _progress(streams: Streams, total: int) -> Iterator[Callable[[DayReport], None]]:
    """A bar on a terminal, and elsewhere a line for each day."""
    if streams.interactive and total:
        from rich import progress
        from rich.console import Console

        columns = (
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
        )
        with progress.Progress(*columns, console=Console(file=streams.err)) as bar:
            task = bar.add_task("solving days", total=total)
            yield lambda report: bar.advance(task)
        return
    began, numbers = time.monotonic(), iter(range(1, total + 1))

    def note(report: DayReport) -> None:
        count = f"{next(numbers):>{len(str(total))}}/{total}"
        if report.lesson or report.failure:
            outcome = "solved" if report.lesson else "no schedule"
            outcome = "already recorded" if report.was_recorded else outcome
            streams.note(f"{count} {time.monotonic() - began:7.1f}s  {report.name}: {outcome}")

    yield note
