"""Scores and times `topoflow.Grower` beside ITK's FastGrowCut and scikit-image's random walker.

Each image NAME.nii.gz of the folder comes with NAME_labels and NAME_strokes, whose highest label is the background.
It needs `pip install itk-growcut`. Prints a Markdown table.

    PYTHONPATH=build/python python3 benchmark/grow.py DATA/strokes [--large]
"""

import argparse
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import itk
import numpy as np
import SimpleITK as sitk
import topoflow
from numpy.typing import NDArray
from scipy import ndimage
from skimage.segmentation import random_walker

Labels = NDArray[np.uint8]


@dataclass(frozen=True)
class Case:
    image: NDArray[np.float32]
    strokes: Labels
    truth: Labels
    spacing: tuple[float, ...]


def read_case(path: Path, side: int | None = None) -> Case:
    """With `side`, resampled to a cube of that many voxels, and given back the noise that this smooths away."""
    images = [sitk.ReadImage(path.with_name(path.name.replace("_strokes", end))) for end in ("", "_strokes", "_labels")]
    if side is not None:
        spacing = np.multiply(images[0].GetSpacing(), images[0].GetSize()) / side
        origin = images[0].TransformContinuousIndexToPhysicalPoint((spacing / images[0].GetSpacing() - 1) / 2)
        grid = [side] * 3, sitk.Transform()
        images = [
            sitk.Resample(image, *grid, interpolator, origin, spacing, image.GetDirection())
            for image, interpolator in zip(images, [sitk.sitkLinear] + 2 * [sitk.sitkNearestNeighbor])
        ]
    image, strokes, truth = (sitk.GetArrayFromImage(image) for image in images)
    noise = 0 if side is None else np.random.default_rng(0).normal(0, 10, image.shape)
    spacing = images[0].GetSpacing()[::-1]
    return Case((image + noise).astype(np.float32), strokes.astype(np.uint8), truth.astype(np.uint8), spacing)


def measure(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def get_dice(labels: Labels, case: Case) -> float:
    pairs = [(labels == label, case.truth == label) for label in range(1, case.strokes.max())]
    return float(np.mean([2 * np.sum(found & true) / (found.sum() + true.sum()) for found, true in pairs]))


def add_correction(labels: Labels, case: Case) -> Labels:
    """The stroke that a user would add: across the largest error, in the slice where that is largest."""
    wanted = np.where(case.truth == 0, case.strokes.max(), case.truth)
    pieces = ndimage.label((labels != wanted) & (case.strokes == 0))[0]
    error = pieces == np.bincount(pieces.ravel())[1:].argmax() + 1
    z = error.sum((1, 2)).argmax()
    y, x = np.unravel_index(ndimage.distance_transform_edt(error[z]).argmax(), error[z].shape)
    strokes = case.strokes.copy()
    strokes[z, y, error[z, y] & (wanted[z, y] == wanted[z, y, x])] = wanted[z, y, x]
    return strokes


def run_topoflow(case: Case) -> tuple[Labels, float, float]:
    """Also the seconds for an update after one more stroke."""
    grower, setup = measure(lambda: topoflow.Grower(case.image, spacing=case.spacing))
    labels, first = measure(lambda: grower.update(case.strokes))
    strokes = add_correction(labels, case)
    return labels, setup + first, measure(lambda: grower.update(strokes))[1]


def run_growcut(case: Case) -> tuple[Labels, float]:
    image, strokes = itk.image_from_array(case.image), itk.image_from_array(case.strokes)
    image.SetSpacing(case.spacing[::-1])
    strokes.SetSpacing(case.spacing[::-1])
    growcut = itk.FastGrowCut[type(image), type(strokes)].New(image, SeedImage=strokes)
    seconds = measure(growcut.Update)[1]
    return itk.array_from_image(growcut.GetOutput()), seconds


def run_walker(case: Case) -> tuple[Labels, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return measure(lambda: random_walker(case.image, case.strokes, spacing=case.spacing))


def print_row(name: str, cases: list[Case], is_large: bool = False) -> None:
    """Times are the best of three runs, taken in turn. A large case gets one, and no random walker."""
    rows = []
    for case in cases:
        ours, theirs = zip(*[(run_topoflow(case), run_growcut(case)) for _ in range(1 if is_large else 3)])
        walker, walker_seconds = (None, np.nan) if is_large else run_walker(case)
        dices = [np.nan if labels is None else get_dice(labels, case) for labels in (ours[0][0], theirs[0][0], walker)]
        seconds = min(run[1] for run in ours), min(run[1] for run in theirs), walker_seconds
        rows.append([*dices, *seconds, seconds[0] / seconds[1], min(run[2] for run in ours) / seconds[0]])
    means, worst = np.mean(rows, 0), np.max(rows, 0)
    cells = [f"{value:.3f}" for value in means[:3]] + [f"{value:.2f}" for value in means[3:6]]
    cells += [f"{means[i]:.2f}" + (f" ({worst[i]:.2f})" if len(rows) > 1 else "") for i in (6, 7)]
    print(f"| {name} | " + " | ".join(cells).replace("nan", "") + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--large", action="store_true", help="run only the abdomen resampled to 256 cubed")
    arguments = parser.parse_args()
    hearts, abdomen = sorted(arguments.folder.glob("heart*_strokes.*")), arguments.folder / "abdomen_ct_strokes.nii.gz"
    if not hearts or not abdomen.exists():
        parser.error(f"{arguments.folder} lacks the hearts or the abdomen")
    print("| Data | Dice | FastGrowCut | Walker | Seconds | FastGrowCut | Walker | Time ratio | Update |")
    print("|---" * 9 + "|")
    if arguments.large:
        print_row("Abdomen at 256³", [read_case(abdomen, 256)], is_large=True)
        return
    for name, paths in ("Hearts, held out", hearts[1::2]), ("Hearts, tuned on", hearts[::2]), ("Abdomen", [abdomen]):
        print_row(name, [read_case(path) for path in paths])


if __name__ == "__main__":
    main()
