"""Figures as the tables and plots show them."""

import statistics
from collections.abc import Mapping, Sequence
from pathlib import Path

import cutwise


def median_and_range(values: Sequence[float], style: str) -> str:
    low, middle, high = min(values), statistics.median(values), max(values)
    return f"{middle:{style}} ({low:{style}} to {high:{style}})"


def bracket(lower_bound: float | None, objective: float | None) -> str:
    return " to ".join("?" if x is None else f"{x:,.0f}" for x in (lower_bound, objective))


def plot_searches(results: Mapping[str, Mapping[str, cutwise.Result]], path: Path) -> None:
    """A column for each case: each method's proven bound, and the cuts that it holds."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3 * len(results), 5.2), layout="constrained")
    axes = figure.subplots(2, len(results), sharex="col", squeeze=False)
    for (case, methods), (bounds, cuts) in zip(results.items(), axes.T, strict=True):
        best = min(result.objective for result in methods.values())
        for name, result in methods.items():
            steps = [each.iteration for each in result.history]
            shares = [
                float("nan") if each.lower_bound is None else 100 * each.lower_bound / best
                for each in result.history
            ]
            bounds.plot(steps, shares, marker=".", label=name)
            cuts.plot(steps, [each.cuts for each in result.history], marker=".")
        bounds.set(title=case, ylim=(80, 101))
        cuts.set(xlabel="iteration", ylim=(0, None))
        cuts.locator_params(axis="x", integer=True)
    axes[0, 0].set_ylabel("proven bound (% of best cost)")
    axes[1, 0].set_ylabel("cuts held")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
