import json
import os
import subprocess
import sys
from pathlib import Path

from tests.cutwise.running import PATIENCE_SECONDS

CHECKOUT = Path(__file__).resolve().parents[2]


def test_the_wheel_solves_the_example_outside_the_checkout(tmp_path):
    site = tmp_path / "site"

    def python(*words, path=()):
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, path))}
        command = [sys.executable, *words]
        return subprocess.check_output(
            command, cwd=tmp_path, env=environment, timeout=PATIENCE_SECONDS
        )

    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, CHECKOUT)
    [wheel] = tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)

    # -S keeps the editable install from filling in whatever the wheel lacks.
    path = [site, *(entry for entry in sys.path if entry.endswith("-packages"))]
    words = ["solve", "rts24", "--hours", "2", "--json"]
    result = json.loads(python("-S", site / "bin" / "cutwise", *words, path=path))
    assert result["status"] == "optimal"
    assert (site / "cutwise" / "py.typed").exists()
