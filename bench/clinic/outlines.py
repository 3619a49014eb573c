"""Fit simulated patients from their outlines alone, and score the forecasts against the truth.

    python3 bench/clinic/outlines.py ../shared/reference/clinic/slice*

Each folder has a record.json and a truth.json. Its study and its forecast.json are kept under --out.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
from pathlib import Path
from typing import Any, NamedTuple


class Estimate(NamedTuple):
    """A positive number and its interval, each over the truth."""

    middle: float
    low: float
    high: float

    def holds(self) -> bool:
        return self.low <= 1 <= self.high

    def __str__(self) -> str:
        return f"{self.middle:4.2f} ({self.low:4.2f} to {self.high:4.2f}){' ' if self.holds() else '*'}"


class Score(NamedTuple):
    dice: float
    unchanged_dice: float
    volumes: list[Estimate]
    diffusion: Estimate
    speed: Estimate


def forecast(program: Path, subject: Path, out: Path, until: float, flags: list[str]) -> None:
    """Run init and forecast, and keep the result with the CPU time and memory that it took."""
    if not (out / "study.toml").exists():
        subprocess.run([program, "init", out, "--patient", subject / "record.json"], check=True, capture_output=True)
    command = [str(program), "forecast", str(out / "study.toml"), f"--until={until}", "--json"]
    command += [f"--out={out / 'out'}", *flags]
    with (out / "forecast.json").open("w") as result, (out / "forecast.log").open("w") as log:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=result, stderr=log).pid, 0)
    if status != 0:
        raise SystemExit(f"{subject} failed: see {out / 'forecast.log'}")
    cost = {"seconds": usage.ru_utime + usage.ru_stime, "megabytes": usage.ru_maxrss / 1024}
    (out / "cost.json").write_text(json.dumps(cost))


def score(result: dict[str, Any], truth: dict[str, Any]) -> Score:
    volumes = []
    for check in result["checks"]:
        band = result["volume"][result["days"].index(check["day"])]
        volumes.append(Estimate(*(band[key] / truth["daily_volume"][round(check["day"])]
                                  for key in ("mean", "low", "high"))))
    # Where there is white matter, the true D is that of white matter.
    scalars, speeds = result["fit"]["scalars"], result["fit"]["front_speed"]
    tissue = "white_matter" if "white_matter" in speeds else "brain"
    log_diffusion = scalars.get(f"{tissue}.log_diffusion") or scalars[f"regions.{tissue}.log_diffusion"]
    diffusion = Estimate(*(math.exp(log_diffusion[key]) / truth["D"] for key in ("mean", "low", "high")))
    true_speed = 2 * math.sqrt(truth["D"] * truth["rate"])
    speed = Estimate(*(speeds[tissue][key] / true_speed for key in ("value", "low", "high")))
    last = result["checks"][-1]
    return Score(last["dice"], last["unchanged_dice"], volumes, diffusion, speed)


def sum_up(name: str, estimates: list[Estimate]) -> None:
    bias = statistics.geometric_mean(max(e.middle, 1e-3) for e in estimates)
    miss = statistics.mean(abs(e.middle - 1) for e in estimates)
    held = sum(e.holds() for e in estimates)
    print(f"{name}: {bias:.2f} times the truth, {miss:.0%} off; {held} of {len(estimates)} intervals hold it")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("subjects", type=Path, nargs="+")
    parser.add_argument("--program", type=Path, default=Path("bin/sboed-coordinator"))
    parser.add_argument("--out", type=Path, default=Path("sboed-out/clinic"))
    parser.add_argument("--flag", action="append", default=[], help="for forecast, as in --flag=--workers=1")
    parser.add_argument("--rescore", action="store_true", help="take the forecasts that --out has")
    arguments = parser.parse_args()

    scores = []
    print("Estimates are over the truth, and * marks an interval that misses it.")
    print(f"{'subject':8} Dice  {'last volume':21} {'D':21} {'speed':21} CPU s     MB")
    for subject in arguments.subjects:
        out, truth = arguments.out / subject.name, json.loads((subject / "truth.json").read_text())
        if not arguments.rescore:
            forecast(arguments.program.resolve(), subject, out, truth["fitted_until"], arguments.flag)
        s = score(json.loads((out / "forecast.json").read_text()), truth)
        cost = json.loads((out / "cost.json").read_text())
        print(f"{subject.name:8} {s.dice:.3f} {s.volumes[-1]}  {s.diffusion}  {s.speed}  "
              f"{cost['seconds']:5.0f} {cost['megabytes']:6.0f}", flush=True)
        scores.append(s)
    print(f"Dice at the last scan: {statistics.mean(s.dice for s in scores):.3f}, "
          f"and {statistics.mean(s.unchanged_dice for s in scores):.3f} if the outline stays")
    sum_up("Later volumes", [volume for s in scores for volume in s.volumes])
    sum_up("D", [s.diffusion for s in scores])
    sum_up("The front's speed", [s.speed for s in scores])


if __name__ == "__main__":
    main()
