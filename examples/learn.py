"""Train on the bundled 24 buses, then solve unseen days on a server, with and without the model."""

import subprocess
import sys
import tempfile
from pathlib import Path

import cutwise

COMMAND = [sys.executable, "-m", "cutwise"]
LOAD_SCALES = (0.94, 1.02, 1.08)


def compare(client: cutwise.Client) -> None:
    print(f"\n{'Load':>5} {'Model':>6} {'Cost ($)':>11} {'Proven gap':>11} {'Time (s)':>9}")
    seconds = {}
    # One pass after the other, so that neither finds the workers warm from its twin.
    for no_model in (True, False):
        seconds[no_model] = 0.0
        for scale in LOAD_SCALES:
            day = cutwise.read("rts24").with_load_scale(scale).with_scenarios(40, seed=99)
            result = client.solve(day, no_model=no_model, time_limit=30)
            seconds[no_model] += result.seconds
            figures = f"{result.objective:>11,.0f} {result.gap:>11.3%} {result.seconds:>9.1f}"
            print(f"{scale:>5.0%} {'no' if no_model else 'yes':>6} {figures}", flush=True)
    print(f"\nWith the model, these days took {seconds[False] / seconds[True]:.0%} of the time.")


def main(model: Path) -> None:
    days = ["--days=12", "--load-range", "0.9", "1.1", "--time-limit=30", "--time-budget=100"]
    subprocess.run([*COMMAND, "train", "rts24", *days, f"--out={model}"], check=True)
    with tempfile.TemporaryDirectory() as data:
        options = [f"--model={model}", f"--data={data}", "--max-cases=1", "--log-level=warning"]
        up = [*COMMAND, "up", "--port=0", *options]
        with subprocess.Popen(up, stdout=subprocess.PIPE, text=True) as server:
            try:
                ready = server.stdout.readline() if server.stdout else ""
                print(ready or sys.exit("the services did not start"), end="")
                with cutwise.Client(ready.split()[-1]) as client:
                    compare(client)
            finally:
                server.terminate()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
