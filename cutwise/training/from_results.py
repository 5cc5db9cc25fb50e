"""Adds results to the days in a model's folder, and fits a model to them all."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path

from cutwise.training.results import PastResult
from cutwise.training.settings import FEWEST_DAYS
from cutwise.training.shelf import Shelf
from predictor_service.card import Card
from predictor_service.model import Model, load_model
from predictor_service.past_day import PastDay
from predictor_service.training import ensure_writable, fit_model
from scuc.errors import CutwiseError, InputError
from scuc.learning.layout import Layout
from scuc.options import SolveOptions
from scuc.system.locks import holding_folder


def train_on_results(
    results: Sequence[PastResult], folder: Path, seed: int, warn: Callable[[str], None]
) -> Card:
    """The grid is that of the folder's model, or else of the latest result."""
    ensure_writable(folder)
    with holding_folder(folder / "days", "training run", "--out"):
        present = model_in(folder)
        shelf = Shelf(folder / "days", present.description.layout if present else None, warn)
        taken = shelf.take(results)
        card = fit_to_shelf(shelf, folder, present, seed)
    if earlier := card["days"] - len(taken):
        warn(f"the model also has {earlier:,} of the days that {folder / 'days'} already held")
    return card


def fit_to_shelf(
    shelf: Shelf, folder: Path, present: Model | None, seed: int, without: Collection[str] = ()
) -> Card:
    """Networks that results cannot teach, such as the classifiers, stay those of `present`."""
    records, lessons = shelf.records(), list[PastDay]()
    layout: Layout | None = records[-1].layout if records else None  # the latest fleet
    if layout:
        lessons += shelf.solved_lessons(layout)
        lessons += [record.lesson(layout) for record in records if record.key not in without]
    if layout is None or len(lessons) < FEWEST_DAYS:
        raise CutwiseError(
            f"a model needs {FEWEST_DAYS} different days, and these results give {len(lessons)}. "
            "What was learned is kept: add more with the same --out."
        )
    settings = {"results": len(records) - len(without), "seed": seed, "label_agreement": None}
    cuts = present.description.cuts if present else SolveOptions.cuts
    return fit_model(folder, layout, cuts, lessons, settings, seed, earlier=present)


def model_in(folder: Path) -> Model | None:
    with suppress(InputError):
        return load_model(folder)
    return None
