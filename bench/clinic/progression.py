"""Score the day of progression on the simulated patients that forecast.py has fitted, whose fits it reuses.

    python3 bench/clinic/progression.py days ../shared/reference/clinic/slice*
    python3 bench/clinic/progression.py follow-up ../shared/reference/clinic/slice0[0-3]
    python3 bench/clinic/progression.py cost ../shared/reference/clinic/slice00
"""

import argparse
import json
import math
import os
import re
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

FIRST_DAY, LAST_DAY = 180, 260  # between which the true volumes pass their limits


class Patient(NamedTuple):
    program: Path
    folder: Path  # with its study and its journal
    truth: dict[str, Any]

    def run(self, command: str, table: str | None, *flags: str) -> tuple[dict[str, Any], float]:
        """Return a result and its CPU seconds. A table replaces [progression]. The journal is left as it was."""
        study, text = self.folder / "progression.toml", (self.folder / "study.toml").read_text()
        study.write_text(text if table is None else re.sub(r"^\[progression\]\n(.+\n)+", table, text, flags=re.M))
        with tempfile.TemporaryDirectory() as scratch:
            out = shutil.copytree(self.folder / "out", Path(scratch) / "out")
            arguments = [str(self.program), command, str(study), f"--until={self.truth['fitted_until']}"]
            arguments += [f"--out={out}", *flags]
            with (self.folder / "progression.log").open("w") as log:
                _, status, usage = os.wait4(subprocess.Popen(arguments, stdout=log, stderr=log).pid, 0)
            if status != 0:
                raise SystemExit(f"{command} failed: see {self.folder / 'progression.log'}")
            return json.loads((out / "result.json").read_text()), usage.ru_utime + usage.ru_stime


def days(patients: list[Patient]) -> None:
    """Give each patient the limit that its true volume passes on a day of its own."""
    misses, held, early = [], 0, 0
    print("subject   true day  median  90% interval  due at 10%")
    for i, patient in enumerate(patients):
        volumes = patient.truth["daily_volume"]
        chosen = FIRST_DAY + (LAST_DAY - FIRST_DAY - 1) * i // max(len(patients) - 1, 1)
        limit = (volumes[chosen] + volumes[chosen + 1]) / 2
        after = next(day for day in range(patient.truth["fitted_until"], len(volumes)) if volumes[day] > limit)
        true_day = after - (volumes[after] - limit) / (volumes[after] - volumes[after - 1])
        found = patient.run("forecast", f"[progression]\nlimit = {limit}\nrisk = 0.1\n")[0]["progression"]
        low, median, high, due = (found[f"{name}_day"] or math.inf for name in ("low", "median", "high", "due"))
        misses.append(median - true_day)
        held, early = held + (low <= true_day <= high), early + (true_day <= due)
        print(f"{patient.folder.name:9} {true_day:8.0f} {median:7.0f} {low:6.0f} to {high:3.0f} {due:11.0f}")
    print(f"The interval holds the true day for {held} of {len(patients)}, and {early} progress before a scan is due.")
    distances = [math.fabs(miss) for miss in misses]
    print(f"The median is typically {statistics.median(distances):.1f} days off, at most "
          f"{max(distances):.0f}, and late by {statistics.median(misses):.1f} in the median.")


def follow_up(patients: list[Patient]) -> None:
    """Follow 200 subjects drawn from each patient's fit, under the study's own [progression]."""
    for patient in patients:
        found = patient.run("policies", None, "--subjects=200")[0]["follow_up"]
        own = next(trial for trial in found["by_risk"] if trial["risk"] == 0.1)
        saved, usual = found["scans_saved"], found["fixed"][1]
        print(f"{patient.folder.name}, at a risk of 10%: {own['before_due']['mean']:.1%} progress before one is due")
        print(f"  {own['found']['mean']:.1%} of the scans find it, and {own['expected']:.1%} were expected to")
        for name, trial in ("By risk", own), ("Every 8 weeks", usual):
            print(f"  {name}: {trial['scans']['mean']:.2f} scans, {trial['delay']['mean']:.1f} days late")
        print(f"  Saved {saved['mean']:.1%} ± {saved['stderr']:.1%}; the delays match: {found['matched']}", flush=True)


def cost(patients: list[Patient]) -> None:
    """Time plans whose fit and forecast are in the journal, so that the share of progression is at its highest."""
    plans: list[tuple[str, str | None, list[str]]] = [
        ("without [progression]", "", []),
        ("with it, and no risk", "[progression]\nincrease = 0.4\nrenew = true\n", []),
        ("at a risk of 10%", None, []),
        ("by delay", None, ["--criterion=delay"]),
    ]
    for patient in patients:
        for name, table, flags in plans:
            print(f"{patient.folder.name} {name}: {patient.run('plan', table, *flags)[1]:.1f} CPU seconds", flush=True)


def main() -> None:
    jobs = {"days": days, "follow-up": follow_up, "cost": cost}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("subjects", type=Path, nargs="+")
    parser.add_argument("--program", type=Path, default=Path("bin/sboed-coordinator"))
    parser.add_argument("--out", type=Path, default=Path("sboed-out/clinic"), help="as for forecast.py")
    arguments = parser.parse_args()
    truths = {subject.name: json.loads((subject / "truth.json").read_text()) for subject in arguments.subjects}
    program = arguments.program.resolve()
    jobs[arguments.job]([Patient(program, arguments.out / name, truth) for name, truth in truths.items()])


if __name__ == "__main__":
    main()
