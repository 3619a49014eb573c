"""Fit real rats through day 4, and score the forecast on their later scans.

    python3 bench/rats/forecast.py CLONE/rat-data [--widen] [--estimate-noise | --outlines]

CLONE is a clone of github.com/daveb-dev/masters. It has no licence, so the images made from it stay under --out.
"""

import argparse
import json
import re
import subprocess
from pathlib import Path

import nibabel
import numpy as np
import scipy.io

PIXEL = 0.25  # mm
FULL_COUNT = 50970  # the cells that fill a pixel
FITTED_UNTIL = 4
OUTLINES = """[outlines.whole]
labels = [1]
level = 0.2

[initial]
unknown = true"""


def write_image(path: Path, rows: np.ndarray) -> None:
    """Write a picture, whose rows run from the top, as one slice with x to the right and y upward."""
    voxels = rows[::-1].T[:, :, np.newaxis].astype(np.float32)
    image = nibabel.Nifti1Image(voxels, np.diag([PIXEL, PIXEL, PIXEL, 1]))
    image.header.set_xyzt_units("mm")
    nibabel.save(image, path)


def brain_mask(outline: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Fill an outline, whose columns count from 1 and whose rows count from 0 at the bottom."""
    y, x = np.mgrid[shape[0] - 1:-1:-1, 1:shape[1] + 1]
    inside, on_edge = np.zeros(shape, bool), np.zeros(shape, bool)
    for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, -1, axis=0)):
        side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
        inside ^= ((y0 <= y) != (y1 <= y)) & (side * (y1 - y0) > 0)
        on_edge |= (side == 0) & ((x - x0) * (x - x1) <= 0) & ((y - y0) * (y - y1) <= 0)
    return inside | on_edge


def prepare(data: Path, study: str, out: Path, widen: bool, outlines: bool) -> list[int]:
    """Write a rat's images and study, and return the days of its scans after the first."""
    out.mkdir(parents=True, exist_ok=True)
    days = sorted(int(re.findall(r"\d+", path.stem)[0]) for path in data.glob("tumor_t*.mat"))
    scans = {day: scipy.io.loadmat(data / f"tumor_t{day}.mat")["tumor"] / FULL_COUNT for day in days}
    for day, scan in scans.items():
        write_image(out / f"day{day}.nii.gz", scan > 0 if outlines else scan)
        if outlines:
            study += f'\n[[visits]]\nday = {day}\nsegmentation = "day{day}.nii.gz"\n'
    outline = scipy.io.loadmat(data / "skull_out.mat")["skull_out"].astype(float)
    mask = brain_mask(outline, scans[0].shape)
    if widen:
        for day in days:
            mask |= (scans[day] > 0) & (day <= FITTED_UNTIL)
    write_image(out / "brain.nii.gz", mask)
    (out / "study.toml").write_text(study)
    return days[1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--study", type=Path, default=Path(__file__).with_name("study.toml"))
    parser.add_argument("--rats", nargs="+", default=["01", "05", "09"])
    parser.add_argument("--widen", action="store_true", help="mesh the fitted scans' tumour outside the outline too")
    parser.add_argument("--estimate-noise", action="store_true")
    parser.add_argument("--outlines", action="store_true", help="give only where the count is above 0")
    parser.add_argument("--program", type=Path, default=Path("bin/sboed-coordinator"))
    parser.add_argument("--out", type=Path, default=Path("sboed-out/rats"))
    arguments = parser.parse_args()

    study = arguments.study.read_text()
    if arguments.estimate_noise:
        study = re.sub(r"(?m)^noise_variance = .*", 'noise_variance = "estimate"', study)

    if arguments.outlines:
        study = re.sub(r"\[observation\]\n.*\n", "", re.sub(r"\[initial\]\n.*", OUTLINES, study))

    dices, last_errors, inside = [], [], []
    quantity = "volume" if arguments.outlines else "size"
    print(f"rat  day  error  unchanged  Dice {quantity:>6}  90% interval")
    for rat in arguments.rats:
        out = arguments.out / rat
        days = prepare(arguments.data / f"rat{rat}", study, out, arguments.widen, arguments.outlines)
        command = [arguments.program.resolve(), "forecast", "study.toml", f"--until={FITTED_UNTIL}", "--json"]
        command += [] if arguments.outlines else [f"--scan={day}=day{day}.nii.gz" for day in days]
        checks = json.loads(subprocess.run(command, cwd=out, check=True, stdout=subprocess.PIPE).stdout)["checks"]
        for check in checks:
            band = check[f"expected_{quantity}"]
            print(f"{rat:>3} {check['day']:4g} {check['error']:6.2f} {check['unchanged_error']:10.2f} "
                  f"{check['dice']:5.2f} {check[quantity]:6.1f}  {band['low']:.1f} to {band['high']:.1f}"
                  f"{'' if check['inside'] else ', missed'}")
            dices.append(check["dice"])
            inside.append(check["inside"])
        last_errors.append(checks[-1]["error"])
    print(f"mean error at the last scan {np.mean(last_errors):.3f}; mean Dice {np.mean(dices):.3f}; "
          f"{sum(inside)} of {len(inside)} {quantity}s inside")


if __name__ == "__main__":
    main()
