"""The brain command, on the Colin27 head."""

import nibabel
import numpy as np
import pytest
from images import SHAPE, load, save, save_nifti
from PIL import Image
from scipy import ndimage
from skimage.measure import marching_cubes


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
    assert report["contrast"] == "t1" and report["confidence"] > 0.9
    assert report["volume_ml"] == pytest.approx(mask.sum() / 1000)
    np.testing.assert_array_equal(nibabel.load("mask.nii.gz").affine, nibabel.load(head).affine)
    np.testing.assert_array_equal(load("brain.nii"), load(head) * mask, strict=True)
    assert Image.open("look.png").width > 2 * Image.open("look.png").height


def test_a_tight_mask_follows_the_cortex_and_is_a_sphere_to_marching_cubes(topoflow, colin27):
    report = topoflow.report("brain", colin27 / "ch2.nii.gz", "mask.nii", "--tight")
    mask = load("mask.nii")
    assert dice(mask, load(colin27 / "ch2bet.nii.gz") > 0) > 0.965
    vertices, faces, *_ = marching_cubes(np.pad(mask, 1), 0.5)
    assert (report["betti"], report["warnings"], len(vertices) - len(faces) / 2) == ([1, 0, 0], [], 2)


@pytest.mark.parametrize(
    ("contrast", "levels"), [("t2", [250, 250, 110, 80]), ("flair", [10, 10, 125, 95]), ("pd", [120, 120, 115, 95])]
)
def test_the_report_names_the_contrast(topoflow, colin27, small_head, contrast, levels):
    voxels, affine = small_head
    brain = load(colin27 / "ch2bet.nii.gz")[::3, ::3, ::3] > 0
    recoloured = np.where(brain, np.interp(voxels, [0, 45, 82, 112], levels), voxels)
    report = topoflow.report("brain", save_nifti("head.nii", recoloured, affine), "mask.nii")
    assert (report["contrast"], report["warnings"]) == (contrast, [])
    assert dice(load("mask.nii"), brain) > 0.92


@pytest.mark.parametrize(("intensity", "centre"), [(25, (42, 45, 14)), (220, (18, 36, 50))])
def test_a_cyst_or_tumour_that_touches_the_skull_is_kept(topoflow, colin27, small_head, intensity, centre):
    voxels, affine = small_head
    offsets = np.indices(voxels.shape) - np.reshape(centre, (3, 1, 1, 1))
    brain = load(colin27 / "ch2bet.nii.gz")[::3, ::3, ::3] > 0
    mass = (np.linalg.norm(offsets, axis=0) < 8) & brain
    topoflow("brain", save_nifti("head.nii", np.where(mass, intensity, voxels), affine), "mask.nii")
    below_its_surface = mass & ndimage.binary_erosion(brain)
    assert below_its_surface.sum() > 400 and load("mask.nii")[below_its_surface].mean() > 0.95


def test_the_mask_reaches_both_faces_of_a_slab(topoflow, colin27):
    slab = np.s_[:, :, 70:111]
    nibabel.save(nibabel.load(colin27 / "ch2.nii.gz").slicer[slab], "slab.nii")
    assert topoflow.report("brain", "slab.nii", "mask.nii")["warnings"] == []
    mask, reference = load("mask.nii"), load(colin27 / "ch2bet.nii.gz")[70:111] > 0
    assert min(dice(mask[0], reference[0]), dice(mask[-1], reference[-1])) > 0.93


def test_a_child_needs_no_flag_and_an_animal_its_volume(topoflow, small_head):
    topoflow("brain", save_nifti("head.nii", *small_head), "adult.nii")
    for flags in (["--spacing", 1.8], ["--spacing", 1, "--brain-volume", 70]):
        assert topoflow.report("brain", "head.nii", "mask.nii", *flags)["warnings"] == []
        assert dice(load("mask.nii"), load("adult.nii")) > 0.98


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


@pytest.mark.parametrize(("shape", "cause"), [(SHAPE, "constant"), (SHAPE[1:], "needs a 3D head")])
def test_what_cannot_be_a_head_is_refused(topoflow, shape, cause):
    assert cause in topoflow.refuses("brain", save("head.nii", np.full(shape, 7.0)), "mask.nii")
