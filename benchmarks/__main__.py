"""Time whole cutwise processes, verify their answers, and print Markdown tables."""

import argparse
import math
import os
import platform
import signal
import sys
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks import (
    cluster,
    harder_days,
    hedging,
    paper,
    policies,
    release,
    reserve_stack,
    risk,
    services,
    tables,
    tight_cases,
    week,
)
from benchmarks.against_pypsa import against_pypsa
from benchmarks.days import CASE1354, DAYS, SAMPLED_DAYS, Day
from benchmarks.figures import plot_searches
from benchmarks.hull_prices import FAMILIES_PRICED, pricing_against_solve
from benchmarks.learning import report as learning
from benchmarks.library.against_egret import FAMILIES, has_egret
from benchmarks.library.cases import FOLDER, SCENARIO_COUNTS, find_cases
from benchmarks.library.report import SOLVERS, print_library
from benchmarks.output import OUTPUT_DAYS, cost_of_output
from benchmarks.peers import comparison
from benchmarks.peers.contests import CONTESTS
from benchmarks.peers.solvers import PEERS
from benchmarks.runner import Runner
from benchmarks.tables import print_table
from benchmarks.timings import Timings
from cutwise.simulation.source import rts_gmlc_source

_TABLES = (
    "library",
    "week",
    "pricing",
    "risk",
    "output",
    "release",
    "days",
    "scaling",
    "harder",
    "reserves",
    "hedging",
    "policies",
    "startup",
    "services",
    "memory",
    "paper",
    *learning.TABLES,
    "peers",
    "pypsa",
    "tight",
    "cluster",
)


def main() -> int:
    arguments = _parse_arguments()
    # Unwinding ends the solver that is running, which has a process group of its own.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    runner = Runner(arguments.cases, arguments.time_limit)

    def chosen(table: str, days: Iterable[Day]) -> list[Day]:
        return [day for day in days if table in arguments.tables and day.name in arguments.only]

    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}")
    timings = Timings(runner, arguments.out / "timings", arguments.reuse)
    library = [case for case in find_cases(arguments.cases) if case.name in arguments.only]
    counts = arguments.scenario_counts
    if "library" in arguments.tables and library:
        print_library(timings, library, arguments.solvers, counts, arguments.time_scale)
    weeks = [case for case in library if case.name.startswith(week.FAMILY)]
    if "week" in arguments.tables and weeks:
        print_table("A week of hours, to 0.5%", week.week_against_day(timings, weeks, counts))
    if "risk" in arguments.tables and library:
        rows = risk.cautious_against_neutral(timings, library, arguments.time_scale)
        print_table("Under risk, at a level of 0.9", rows)
    priced = [case for case in library if case.name.startswith(FAMILIES_PRICED)]
    if "pricing" in arguments.tables and priced:
        print_table("Convex hull prices", pricing_against_solve(runner, priced))
    if days := chosen("output", OUTPUT_DAYS):
        print_table("Saving the result", cost_of_output(timings, days))
    if days := chosen("release", DAYS):
        rows = release.against_revision(timings, days, arguments.against)
        print_table("Against an earlier revision", rows)
    if days := chosen("days", DAYS):
        print_table("Real days", tables.real_days(runner, days))
    if sized := [(day, count) for day, count in SAMPLED_DAYS if chosen("scaling", [day])]:
        print_table("Ten times the scenarios", tables.ten_times_the_scenarios(runner, sized))
    if "harder" in arguments.tables and harder_days.NAME in arguments.only:
        print_table("Storage and corrective security", harder_days.storage_and_corrective(runner))
    if "reserves" in arguments.tables:
        print_table("A full stack of reserves", reserve_stack.stack_against_spinning(runner))
    if "hedging" in arguments.tables:
        rows = hedging.against_the_actuals(arguments.cases, arguments.time_limit)
        print_table("Scenarios from past wind errors, against the actuals", rows)
    if "policies" in arguments.tables:
        source = rts_gmlc_source(arguments.cases / policies.FOLDER)
        print_table(policies.TITLE, policies.compare(source, arguments.out / "policies"))
    if "startup" in arguments.tables:
        print_table("Start-up", tables.startup(runner))
    if chosen("services", [CASE1354]):
        print_table("Through the services", services.overhead(runner))
    if "memory" in arguments.tables:
        print_table("Memory over many jobs", services.memory_over_jobs())
    if "paper" in arguments.tables:
        _print_paper(arguments.cases, arguments.out)
    learning.print_learning(timings, library, arguments)
    contests = [contest for contest in CONTESTS if contest.name in arguments.only]
    if "peers" in arguments.tables and contests:
        folder = arguments.out / "peers"
        rows = comparison.compare(runner, contests, arguments.peers, folder, arguments.cap_ratio)
        print_table("Against other solvers", rows)
        print("", *comparison.verdicts(contests, folder), sep="\n")
    if "pypsa" in arguments.tables:
        print_table("Against PyPSA", against_pypsa(runner))
    if "tight" in arguments.tables:
        rows = tight_cases.against_the_extensive_form(runner, tight_cases.SEEDS)
        print_table("Small, tight cases", rows)
    if days := chosen("cluster", cluster.DAYS):
        workloads, costs = cluster.measure_days(runner, days), cluster.measure_ray()
        print_table("For each scenario", cluster.per_scenario(workloads))
        print_table("Ray's overhead", cluster.ray_overhead(costs))
        print_table("Projection, not measured", cluster.projection(workloads, costs))
    for failure in runner.failures:
        print(f"FAILED {failure}", file=sys.stderr)
    return 1 if runner.failures else 0


def _print_paper(cases: Path, out: Path) -> None:
    studies = [paper.run_study(case, cases, out / "models") for case in paper.CASES]
    print_table("Mean savings on the paper's cases", paper.savings_table(studies))
    print_table("Each method", paper.methods_table(studies))
    print_table("Useful cuts", paper.cuts_table(studies))
    print_table("Capped days", paper.capped_table(studies))
    middle_days = {
        study.case.name: {name: study.results[name][1] for name in ("benders", "r", "c", "cr")}
        for study in studies
    }
    plot_searches(middle_days, out / "paper.png")


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--cases", type=Path, default="../shared/cases", metavar="DIR", help="default %(default)s")
    add("--tables", nargs="+", choices=_TABLES, default=_TABLES, help="default: all")
    add("--only", nargs="+", default=["*"], metavar="CASE", help="names, or patterns like 'ca-*'")
    add("--time-limit", type=float, default=600.0, metavar="SECONDS", help="outside the library")
    add(
        "--out",
        type=Path,
        default="out/benchmarks",
        metavar="DIR",
        help="for timings, models, traces, plots",
    )
    add("--peers", nargs="+", choices=list(PEERS), default=list(PEERS), help="default: all")
    add("--cap-ratio", type=float, metavar="X", help="stop each peer at X times cutwise's time")
    add("--reuse", action="store_true", help="take the timings and models that are in --out")
    add("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS, help="library; default: both")
    add("--time-scale", type=float, default=1.0, metavar="X", help="times each case's time limit")
    add(
        "--scenario-counts",
        nargs="+",
        type=int,
        choices=SCENARIO_COUNTS,
        default=SCENARIO_COUNTS,
        help="library, week; default: both",
    )
    add(
        "--against",
        default=release.LAST_RELEASE,
        metavar="REV",
        help="release; default %(default)s",
    )
    learning.add_options(parser)
    arguments = parser.parse_args()
    if "real" in arguments.tables and arguments.real_days <= arguments.training_days:
        parser.error("--real-days must be above --training-days.")
    if not 0 < arguments.time_scale < math.inf:
        parser.error("--time-scale must be above 0.")
    if arguments.cap_ratio is not None and not arguments.cap_ratio > 0:
        parser.error("--cap-ratio must be above 0.")
    if (
        set(arguments.tables) - {"startup", "memory", "pypsa", "tight"}
        and not arguments.cases.is_dir()
    ):
        parser.error(f"{arguments.cases} is not a folder. Give the published cases with --cases.")
    library = [case.name for case in find_cases(arguments.cases)]
    if not library and {"library", "week", "pricing", "warm", "model"} & set(arguments.tables):
        parser.error(f"{arguments.cases / FOLDER} holds no cases. Give their parent with --cases.")
    names = list(dict.fromkeys([*(day.name for day in (*DAYS, *CONTESTS)), *library]))
    for pattern in arguments.only:
        if not any(fnmatchcase(name, pattern) for name in names):
            parser.error(f"--only {pattern} matches none of: {', '.join(names)}")
    arguments.only = [n for n in names if any(fnmatchcase(n, each) for each in arguments.only)]
    runs_egret = "library" in arguments.tables and "egret" in arguments.solvers
    if runs_egret and any(n.startswith(FAMILIES) for n in arguments.only) and not has_egret():
        parser.error('Egret is missing. Run pip install ".[benchmark]", or give --solvers cutwise.')
    if "release" in arguments.tables:
        if not (commit := release.commit_of(arguments.against)):
            parser.error(f"git knows no revision {arguments.against}. Give one with --against.")
        arguments.against = commit
    return arguments


if __name__ == "__main__":
    sys.exit(main())
