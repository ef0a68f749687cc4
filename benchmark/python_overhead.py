"""Times brain extraction from Python against the same from C++, in alternation, and checks that the masks are equal.

The C++ time is the program's own report of the filter alone. The Python time is the whole call, conversions included.
"""

import argparse
import json
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import itk
import nibabel
import numpy as np
import SimpleITK as sitk
import topoflow


def make_calls(path: Path) -> dict[str, Callable[[], Any]]:
    """Each returns the mask as an array indexed [z, y, x]."""
    simple, nifti = sitk.ReadImage(path), nibabel.load(path)
    voxels = nifti.get_fdata()
    wrapped = itk.image_from_array(sitk.GetArrayFromImage(simple))
    wrapped.SetSpacing(simple.GetSpacing())
    wrapped.SetDirection(itk.matrix_from_array(np.reshape(simple.GetDirection(), (3, 3))))
    return {
        "SimpleITK": lambda: sitk.GetArrayFromImage(topoflow.extract_brain(simple)),
        "itk": lambda: itk.array_from_image(topoflow.extract_brain(wrapped)),
        "NumPy": lambda: topoflow.extract_brain(voxels, affine=nifti.affine).T,
    }


def run_program(program: Path, head: Path) -> tuple[float, Any]:
    with tempfile.TemporaryDirectory() as folder:
        mask, report = Path(folder, "mask.mha"), Path(folder, "report.json")
        subprocess.run([program, "brain", head, mask, "--report", report, "--quiet"], check=True)
        return json.loads(report.read_text())["seconds"], sitk.GetArrayFromImage(sitk.ReadImage(mask))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("head", type=Path, nargs="?", default=Path("/usr/share/mricron/templates/ch2.nii.gz"))
    parser.add_argument("--program", type=Path, default=Path(__file__).parents[1] / "build/bin/topoflow")
    parser.add_argument("--repeats", type=int, default=9)
    options = parser.parse_args()

    calls = make_calls(options.head)
    times: dict[str, list[float]] = {name: [] for name in ["C++", *calls]}
    order = random.Random(0)  # The call that follows the program finds colder caches.
    for _ in range(options.repeats):
        seconds, expected = run_program(options.program, options.head)
        times["C++"].append(seconds)
        for name in order.sample(list(calls), len(calls)):
            start = time.perf_counter()
            mask = calls[name]()
            times[name].append(time.perf_counter() - start)
            if not np.array_equal(mask, expected):
                raise SystemExit(f"the mask from {name} differs from the program's")

    print("| From | Median seconds | Ratio to C++ |\n|---|---|---|")
    medians = {name: statistics.median(values) for name, values in times.items()}
    for name, median in medians.items():
        print(f"| {name} | {median:.2f} | {median / medians['C++']:.2f} |")


if __name__ == "__main__":
    main()
