# SPDX-License-Identifier: Apache-2.0
"""Makes a ball of every label of some masks, beside `cut`, the largest component with its holes filled, and CAT.

Usage: python benchmark/repair.py FOLDER [NAME…] [--cat] [--program PROGRAM]
Needs, for --cat: pip install cat-surf

Files whose names end in _fraction or _probability are thresholded at half. `cut` gets the cost -1 in the mask and +1
outside, a boundary weight of 0.001 and the deepest voxel as --initial; for a label map, the mask is their union.
Both commands get the same grid: the mask's box for the times, and the whole image for repair's memory.
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import nibabel
import numpy as np
from scipy import ndimage
from skimage.measure import euler_number

REPEATS = 5
BALL = (1, 0, 0)


def read_labels(path: Path) -> np.ndarray:
    values = np.asanyarray(nibabel.load(path).dataobj)
    if "_fraction" in path.name or "_probability" in path.name:
        values = values > values.max() / 2
    return values.astype(np.uint8)


def save(path: Path, values: np.ndarray) -> Path:
    nibabel.Nifti1Image(values, np.eye(4)).to_filename(path)
    return path


def crop(labels: np.ndarray) -> np.ndarray:
    return np.pad(labels[ndimage.find_objects((labels > 0).view(np.uint8))[0]], 2)


def count_betti(mask: np.ndarray, rank: int) -> tuple[int, int, int]:
    """By SciPy and scikit-image. The rank is 3 for connectivity 26, and 1 for 6."""
    components = ndimage.label(mask, ndimage.generate_binary_structure(3, rank))[1]
    cavities = ndimage.label(~mask, ndimage.generate_binary_structure(3, 4 - rank))[1] - 1
    return components, components + cavities - euler_number(mask, rank), cavities


def list_masks(labels: np.ndarray) -> list[np.ndarray]:
    return [np.pad(labels[box] == i, 1) for i, box in enumerate(ndimage.find_objects(labels), 1) if box is not None]


def run(program: Path, folder: Path, *arguments: object) -> tuple[float, int]:
    """The report's seconds, and the peak memory in bytes."""
    report, peak = folder / "report.json", folder / "peak"
    command = ["/usr/bin/time", "-f", "%M", "-o", peak, program, *arguments, "--report", report]
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return json.loads(report.read_text())["seconds"], 1024 * int(peak.read_text())


def keep_largest(labels: np.ndarray) -> np.ndarray:
    result = np.zeros_like(labels)
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if box is not None:
            pieces = ndimage.label(labels[box] == label, np.ones((3, 3, 3)))[0]
            result[box][ndimage.binary_fill_holes(pieces == np.bincount(pieces[pieces > 0]).argmax())] = label
    return result


def run_cat(mask: np.ndarray) -> str:
    """CAT gives a mesh, here with no smoothing, and the voxels inside that are compared with the mask."""
    import cat_surf
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
    from vtkmodules.vtkImagingStencil import vtkImageStencilToImage, vtkPolyDataToImageStencil

    start = time.perf_counter()
    plain = {"pre_fwhm": 0, "iter_laplacian": 0, "dist_morph": 0, "n_median_filter": 0, "sheet_offset": 0}
    points, triangles = cat_surf.vol_marching_cubes((mask.astype(np.float32), np.eye(4)), threshold=0.5, **plain)
    seconds = time.perf_counter() - start
    cells = vtkCellArray()
    cells.SetData(3, numpy_to_vtk(triangles.astype(np.int64).ravel(), deep=True))
    mesh = vtkPolyData(points=vtkPoints(data=numpy_to_vtk(points, deep=True)), polys=cells)
    extent = [bound for size in mask.shape for bound in (0, size - 1)]
    stencil = vtkPolyDataToImageStencil(input_data=mesh, output_whole_extent=extent)
    voxels = vtkImageStencilToImage(input_connection=stencil.GetOutputPort(), inside_value=1, outside_value=0)
    voxels.Update()
    inside = vtk_to_numpy(voxels.GetOutput().GetPointData().GetScalars()).reshape(mask.shape, order="F")
    return f"{(inside != mask).sum():,} in {seconds:.1f} s, Euler number {len(points) - len(triangles) // 2}"


def compare(program: Path, path: Path, folder: Path, with_cat: bool) -> list[str]:
    whole = read_labels(path)
    labels = crop(whole)
    mask, output = save(folder / "mask.nii", labels), folder / "output.nii"
    cells = [path.name.split(".")[0], ", ".join(map(str, sum(np.array(count_betti(m, 3)) for m in list_masks(labels))))]
    for flags, ranks in (([], (1, 3)), (["--connectivity", 26], (3,))):
        run(program, folder, "repair", mask, output, *flags)
        repaired = read_labels(output)
        masks = list_masks(repaired)
        is_right = len(masks) == len(list_masks(labels)) and all(
            count_betti(m, r) == BALL for m in masks for r in ranks
        )
        cells.append(f"{(repaired != labels).sum():,}" + ("" if is_right else " WRONG"))

    seed = np.zeros_like(labels)
    seed.flat[ndimage.distance_transform_cdt(labels > 0).argmax()] = 1
    cost = save(folder / "cost.nii", np.where(labels > 0, -1, 1).astype(np.int8))
    cut = ["cut", cost, output, "--boundary-weight", 0.001, "--initial", save(folder / "seed.nii", seed)]
    times = [(run(program, folder, "repair", mask, output)[0], run(program, folder, *cut)[0]) for _ in range(REPEATS)]
    ours, theirs = np.min(times, axis=0)
    peak = run(program, folder, "repair", save(mask, whole), output)[1]
    cells += [f"{ours:.2f}", f"{ours / theirs:.2f}", f"{peak / whole.size:.1f}" if whole.size > 5e7 else ""]

    largest = keep_largest(labels)
    handles = sum(count_betti(m, 3)[1] for m in list_masks(largest))
    cells.append(f"{(largest != labels).sum():,}, leaving {handles:,} handles")
    return [*cells, run_cat(labels) if with_cat and labels.max() == 1 else ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--cat", action="store_true")
    parser.add_argument("--program", type=Path, default=Path(__file__).parents[1] / "build/bin/topoflow")
    options = parser.parse_args()
    print(
        "| Mask | Betti numbers | Changed | Under 26 | Seconds | Of `cut` | Bytes a voxel | Largest component | CAT |"
    )
    print("|---" * 9 + "|")
    for path in sorted(options.folder.glob("*.nii.gz")):
        if not options.names or path.name.split(".")[0] in options.names:
            with tempfile.TemporaryDirectory() as folder:
                print("|", " | ".join(compare(options.program, path, Path(folder), options.cat)), "|", flush=True)


if __name__ == "__main__":
    main()
