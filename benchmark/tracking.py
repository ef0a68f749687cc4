"""Measures how far `topoflow track` drifts, on films made from labelled images of nuclei.

A film moves an image by a smooth random field, fades it and adds noise. Its last frame is scored twice: as tracked from
seeds in the first, and as segmented from fresh seeds of its own. The folders are those of nuclei.py.

    python3 benchmark/tracking.py DATA/nuclei2d DATA/nuclei3d
"""

import argparse
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import SimpleITK as sitk
from nuclei import Case, Labels, find_cases, read_labels, tabulate_overlaps
from numpy.typing import NDArray
from scipy import ndimage

STEPS = 7
FADING = 0.94
NOISE = 0.08


def find_deepest_voxels(labels: Labels, spacing: NDArray[np.float64]) -> Labels:
    seeds = np.zeros_like(labels)
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if box is not None:
            depth = ndimage.distance_transform_edt(np.pad(labels[box] == label, 1), spacing)
            seeds[box][tuple(np.subtract(np.unravel_index(depth.argmax(), depth.shape), 1))] = label
    return seeds


def make_motion(grid: sitk.Image, speed: float, random: np.random.Generator) -> NDArray[np.float64]:
    """The displacement in one step: a spline whose root mean square is `speed` voxels of the finest axis."""
    shape = grid.GetSize()[::-1]
    field = random.normal(size=(4,) * len(shape) + (len(shape),))
    for axis, length in enumerate(shape):
        basis = ndimage.zoom(np.eye(4), (length / 4, 1))
        field = np.moveaxis(np.tensordot(basis, field, (1, axis)), 0, axis)
    return np.asarray(field * speed * min(grid.GetSpacing()) / np.sqrt(np.mean(np.sum(field**2, -1))))


def score(program: Path, case: Case, speed: float, random: np.random.Generator, folder: Path) -> tuple[float, float]:
    """The mean IoU in the last frame, tracked and fresh."""
    image, truth = sitk.ReadImage(case.image, sitk.sitkFloat32), sitk.ReadImage(case.truth)
    truth.CopyInformation(image)
    spacing, motion = np.array(image.GetSpacing()[::-1]), make_motion(image, speed, random)

    def move(source: sitk.Image, steps: int, interpolator: int) -> NDArray[Any]:
        field = sitk.GetImageFromArray(steps * motion, isVector=True)
        field.CopyInformation(image)
        transform = sitk.DisplacementFieldTransform(field)
        moved = sitk.Resample(source, transform, interpolator, useNearestNeighborExtrapolator=True)
        return np.asarray(sitk.GetArrayFromImage(moved))

    def save(name: str, values: NDArray[Any]) -> Path:
        saved = sitk.GetImageFromArray(values.astype(np.float32))
        saved.CopyInformation(image)
        sitk.WriteImage(saved, folder / name)
        return folder / name

    first, last = read_labels(case.truth), move(truth, STEPS, sitk.sitkNearestNeighbor).astype(np.int64)
    values = sitk.GetArrayFromImage(image)
    noise = NOISE * abs(values[first > 0].mean() - values[first == 0].mean())
    frames = [
        save(f"t{step}.mha", FADING**step * move(image, step, sitk.sitkLinear) + random.normal(0, noise, first.shape))
        for step in range(STEPS + 1)
    ]
    seeds = save("seeds.mha", find_deepest_voxels(first, spacing))
    subprocess.run([program, "track", *frames, "--initial", seeds, "--output-dir", folder, "--quiet"], check=True)
    seeds, fresh = save("seeds.mha", find_deepest_voxels(last, spacing)), folder / "fresh.mha"
    subprocess.run([program, "segment", frames[-1], fresh, "--initial", seeds, "--local", "--quiet"], check=True)

    def get_iou(path: Path) -> float:
        return float(tabulate_overlaps(last, read_labels(path)).diagonal()[np.unique(last[last > 0])].mean())

    return get_iou(folder / f"labels_{STEPS:04}.mha"), get_iou(fresh)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--speed", type=float, default=1.5, help="in voxels a frame")
    parser.add_argument("--every", type=int, default=1, help="take only every so many images")
    parser.add_argument("--program", type=Path, default=Path(__file__).resolve().parents[1] / "build/bin/topoflow")
    arguments = parser.parse_args()
    print("| Data | Films | Tracked | Fresh seeds | Drift | Worst drift |\n|---|---|---|---|---|---|")
    for folder in arguments.folders:
        cases = find_cases(folder)[:: arguments.every]
        if not cases:
            parser.error(f"{folder} has no NAME_labels file")
        random = np.random.default_rng(0)
        with tempfile.TemporaryDirectory() as scratch:
            scores = [score(arguments.program, case, arguments.speed, random, Path(scratch)) for case in cases]
        tracked, fresh = np.transpose(scores)
        figures = tracked.mean(), fresh.mean(), np.mean(fresh - tracked), np.max(fresh - tracked)
        print(f"| {folder.name} | {len(cases)} | " + " | ".join(f"{figure:.3f}" for figure in figures) + " |")


if __name__ == "__main__":
    main()
