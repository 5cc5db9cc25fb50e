"""Solves a pglib-uc case with Egret's tight model on HiGHS, and exits with 0 if it proves the gap.

Its arguments are the gzipped case, the gap, and a folder for its files. Each new bound is appended
to `findings` there.
"""

import gzip
import math
import sys
from pathlib import Path
from typing import Any

import highspy
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData

from benchmarks.peers.findings import record
from scuc.options import available_cores


def solve(case: Path, gap: float, folder: Path) -> bool:
    plain, model = folder / "case.json", folder / "model.lp"
    plain.write_bytes(gzip.decompress(case.read_bytes()))
    # An LP file reaches HiGHS in half the time that Pyomo's own interface to it takes.
    create_tight_unit_commitment_model(create_ModelData(str(plain))).write(str(model))
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("threads", available_cores())
    highs.readModel(str(model))
    last = -math.inf, math.inf

    def note(lower_bound: float, objective: float) -> None:
        nonlocal last
        if (lower_bound, objective) != last:
            last = lower_bound, objective
            record(folder / "findings", *(x if math.isfinite(x) else None for x in last))

    for callback in (highs.cbMipInterrupt, highs.cbMipImprovingSolution):
        callback.subscribe(lambda e: note(e.data_out.mip_dual_bound, e.data_out.mip_primal_bound))
    highs.run()
    status = highs.getModelStatus()
    print(highs.modelStatusToString(status), flush=True)
    if status != highspy.HighsModelStatus.kOptimal:
        return False
    note(highs.getInfo().mip_dual_bound, highs.getInfo().objective_function_value)
    return True


if __name__ == "__main__":
    sys.exit(0 if solve(Path(sys.argv[1]), float(sys.argv[2]), Path(sys.argv[3])) else 1)
