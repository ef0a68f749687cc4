"""Small images whose right segmentation is known, and ways to save them. Arrays are indexed [z, y, x]."""

import nibabel
import numpy as np
import SimpleITK as sitk
from scipy.spatial.transform import Rotation

SHAPE = (12, 18, 22)
STREAMED_SHAPE = (12, 36, 44)  # large enough to be cut in tiles
TIGHT_LIMIT = ("--memory-limit", 0.6)
SPACING = (0.8, 1.25, 2.0)
ORIGIN = (-31.5, 12.25, 7.0)
OBLIQUE = Rotation.from_euler("xyz", [12, -20, 31], degrees=True).as_matrix()


def ball(center, radius, shape=SHAPE):
    return sum((axis - c) ** 2 for axis, c in zip(np.indices(shape), center)) <= radius**2


def blob():
    """Without symmetry, so that a flipped or transposed reading shows."""
    return ball((5, 7, 8), 4) | ball((6, 11, 13), 3)


def costs(shape=SHAPE):
    """Whole numbers that fit any signed type. None is 0."""
    return np.random.default_rng(1).choice([-90, -17, -3, 2, 40, 111], shape)


def picture(mask, noise=4):
    """About 100 in the mask and 20 outside, in whole numbers that fit any type."""
    return np.where(mask, 100, 20) + np.random.default_rng(2).integers(-noise, noise + 1, mask.shape)


def to_image(array, spacing=SPACING, origin=ORIGIN, direction=OBLIQUE):
    image = sitk.GetImageFromArray(array.astype(np.uint8) if array.dtype == bool else array, isVector=False)
    if array.ndim == 3:
        image.SetSpacing(spacing)
        image.SetOrigin(origin)
        image.SetDirection(np.ravel(direction).tolist())
    return image


def save(path, array, compress=False, **geometry):
    sitk.WriteImage(to_image(array, **geometry), str(path), compress)
    return path


def save_nifti(path, array, affine=None, **options):
    """Through nibabel, which writes what ITK would not."""
    affine = np.eye(4) if affine is None else affine
    nibabel.Nifti1Image(array.T, affine, dtype=array.dtype, **options).to_filename(path)
    return path


def load(path):
    return sitk.GetArrayFromImage(sitk.ReadImage(str(path)))


def assert_same_geometry(path, expected):
    image = sitk.ReadImage(str(path))
    assert image.GetSize() == expected.GetSize()
    np.testing.assert_allclose(image.GetSpacing(), expected.GetSpacing(), rtol=1e-5)
    np.testing.assert_allclose(image.GetOrigin(), expected.GetOrigin(), atol=1e-4)
    np.testing.assert_allclose(image.GetDirection(), expected.GetDirection(), atol=1e-5)


def assert_reads_as(topoflow, path, cost, voxel_volume, *flags):
    """With no boundary weight, the labels show each cost's sign, and the energy sums their values."""
    report = topoflow.report("cut", path, "read.nrrd", "--boundary-weight", 0, *flags)
    np.testing.assert_array_equal(load("read.nrrd"), cost < 0)
    np.testing.assert_allclose(report["energy"], cost[cost < 0].sum(dtype=float) * voxel_volume, rtol=1e-5)
    return report


def assert_reads_whole_and_streamed(topoflow, path, cost, voxel_volume, *flags):
    assert assert_reads_as(topoflow, path, cost, voxel_volume, *flags, *TIGHT_LIMIT)["streamed"]
    return assert_reads_as(topoflow, path, cost, voxel_volume, *flags)


def read_as_labels(topoflow, path, shape, *flags):
    """The labels that the program finds in a file, as {label: number of voxels}."""
    report = topoflow.report("topology", path, *flags)
    assert len(report["betti"]) == len(shape)
    return {entry["label"]: entry["voxels"] for entry in report["labels"]}


def count_labels(array):
    return {int(label): int((array == label).sum()) for label in np.unique(array) if label}
