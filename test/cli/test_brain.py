"""The brain command, on the Colin27 head."""

import nibabel
import numpy as np
import pytest
from images import SHAPE, load, save, save_nifti
from PIL import Image


def dice(a, b):
    return 2 * (a & b).sum() / (a.sum() + b.sum())


@pytest.fixture(scope="module")
def small_head(colin27):
    """Every third voxel, indexed [z, y, x], and its affine."""
    head = nibabel.load(colin27 / "ch2.nii.gz").slicer[::3, ::3, ::3]
    return np.asarray(head.dataobj).T, head.affine


def test_the_brain_is_one_ball_on_the_grid_of_the_head(topoflow, colin27):
    head = colin27 / "ch2.nii.gz"
    report = topoflow.report("brain", head, "mask.nii.gz", "--stripped", "brain.nii", "--preview", "look.png")
    mask, reference = load("mask.nii.gz"), load(colin27 / "ch2bet.nii.gz") > 0
    assert dice(mask, reference) > 0.92
    assert (report["betti"], report["warnings"]) == ([1, 0, 0], [])
    assert report["volume_ml"] == pytest.approx(mask.sum() / 1000)
    np.testing.assert_array_equal(nibabel.load("mask.nii.gz").affine, nibabel.load(head).affine)
    np.testing.assert_array_equal(load("brain.nii"), load(head) * mask, strict=True)
    assert Image.open("look.png").width > 2 * Image.open("look.png").height


def test_a_margin_grows_or_shrinks_the_mask(topoflow, small_head):
    save_nifti("head.nii", *small_head)
    volumes = [topoflow.report("brain", "head.nii", "mask.nii", "--margin", mm)["volume_ml"] for mm in (-4, 0, 4)]
    assert volumes[0] < volumes[1] < volumes[2]


def test_nan_round_the_head_is_background_and_is_counted(topoflow, small_head):
    voxels, affine = small_head
    topoflow("brain", save_nifti("clean.nii", voxels, affine), "expected.nii")
    report = topoflow.report("brain", save_nifti("head.nii", np.where(voxels, voxels, np.nan), affine), "mask.nii")
    (warning,) = report["warnings"]
    assert str((voxels == 0).sum()) in warning
    # Not equal, because zeros count toward the range of intensities and NaNs do not.
    assert dice(load("mask.nii"), load("expected.nii")) > 0.99


def test_a_brain_of_implausible_volume_is_written_with_a_warning(topoflow, small_head):
    report = topoflow.report("brain", save_nifti("head.nii", *small_head), "mask.nii", "--spacing", 4.5)
    assert "volume" in " ".join(report["warnings"])
    assert load("mask.nii").any()


@pytest.mark.parametrize(
    ("shape", "cause"), [(SHAPE, "constant"), (SHAPE[1:], "needs a 3D head"), ((3, *SHAPE), "time series")]
)
def test_what_cannot_be_a_head_is_refused(topoflow, shape, cause):
    assert cause in topoflow.refuses("brain", save("head.nii", np.full(shape, 7.0)), "mask.nii")
