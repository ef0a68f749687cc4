"""read and write, and paths and nibabel images as arguments."""

import dataclasses
import pickle

import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
import topoflow
from PIL import Image


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cost(clouds, oblique):
    sitk.WriteImage(oblique(clouds((9, 12, 14))), "cost.nii.gz")
    return sitk.ReadImage("cost.nii.gz")


@pytest.mark.parametrize("name", ["tête.nii.gz", "a.nrrd", "a.mhd"])
@pytest.mark.parametrize(
    ("shape", "dimension", "kind"), [((5, 6, 7), 3, "i2"), ((6, 7), 2, "f8"), ((5, 6, 7, 2), 3, "u4")]
)
def test_reading_and_writing_agree_with_simple_itk(oblique, name, shape, dimension, kind):
    array = np.arange(np.prod(shape)).reshape(shape).astype(kind)
    expected = oblique(array, dimension)
    sitk.WriteImage(expected, name)
    image = pickle.loads(pickle.dumps(topoflow.read(name)))
    np.testing.assert_array_equal(np.asarray(image), array, strict=True)
    topoflow.write(image, "own " + name)
    topoflow.write("other " + name, expected)
    for written in map(sitk.ReadImage, ["own " + name, "other " + name]):
        np.testing.assert_array_equal(sitk.GetArrayFromImage(written), array, strict=True)
        for part in ("Spacing", "Origin", "Direction"):
            wanted = getattr(expected, f"Get{part}")()
            assert getattr(written, f"Get{part}")() == pytest.approx(wanted, abs=1e-5)
            assert np.ravel(getattr(image, part.lower())) == pytest.approx(wanted, abs=1e-5)


def test_a_volume_a_channel_and_a_spacing_are_picked_and_refusals_name_the_keyword():
    stack = np.arange(2 * 5 * 2 * 6 * 7, dtype=np.uint16).reshape(2, 5, 2, 6, 7)
    tifffile.imwrite("a.tif", stack, imagej=True)
    image = topoflow.read("a.tif", volume=1, channel=0, spacing=(1, 2, 3), unit="um")
    np.testing.assert_array_equal(image.array, stack[1, :, 0])
    topoflow.write(image, "a.nii")
    assert (nibabel.load("a.nii").header.get_zooms(), nibabel.load("a.nii").header.get_xyzt_units()[0]) == (
        (1, 2, 3),
        "micron",
    )
    for cause, call in {
        r"read\(volume=\)": lambda: topoflow.chan_vese("a.tif"),
        "does not exist": lambda: topoflow.read("b.tif"),
        "whole number": lambda: topoflow.read("a.tif", volume=-1),
        "PNG cannot hold": lambda: topoflow.write(image, "a.png"),
        "folder does not exist": lambda: topoflow.write(image, "no/a.nii"),
    }.items():
        with pytest.raises(ValueError, match=cause):
            call()


def test_every_kind_of_image_gives_the_same_labels_in_its_own_kind(cost):
    seed = sitk.Cast(cost < -1.5, sitk.sitkUInt32) * 70000
    sitk.WriteImage(seed, "seed.nrrd")
    sitk.WriteImage(seed, "seed.nii")
    expected = sitk.GetArrayFromImage(topoflow.graph_cut(cost, seed, boundary_weight=0.1))
    assert expected.max() == 70000
    for initial in ("seed.nrrd", topoflow.read("seed.nrrd"), nibabel.load("seed.nii"), seed):
        for first in ("cost.nii.gz", topoflow.read("cost.nii.gz")):
            np.testing.assert_array_equal(topoflow.graph_cut(first, initial, boundary_weight=0.1).array, expected)
    source = nibabel.load("cost.nii.gz")
    for initial in ("seed.nrrd", sitk.GetArrayFromImage(seed).T, seed):
        labels = topoflow.graph_cut(source, initial, boundary_weight=0.1)
        labels.to_filename("labels.nii")
        np.testing.assert_array_equal(nibabel.load("labels.nii").get_fdata().T, expected)
        np.testing.assert_array_equal(nibabel.load("labels.nii").affine, source.affine)
    np.testing.assert_allclose(topoflow.read("cost.nii.gz").affine, source.affine, atol=1e-5)


def test_a_mask_on_another_grid_is_resampled_from_a_path_and_refused_as_an_image(cost):
    sitk.WriteImage((cost < -1)[2:, 1:, :], "mask.nii")
    with pytest.warns(UserWarning, match="resampled") as caught:
        labels = topoflow.graph_cut(cost, mask="mask.nii", boundary_weight=0)
    assert caught[0].filename == __file__
    np.testing.assert_array_equal(sitk.GetArrayFromImage(labels)[:, 1:, 2:], topoflow.read("mask.nii").array)
    moved = dataclasses.replace(topoflow.read("cost.nii.gz"), origin=(11, -20, 30))
    with pytest.raises(ValueError):
        topoflow.graph_cut("cost.nii.gz", mask=moved)
    topoflow.write(moved, "moved.nii")
    assert sitk.ReadImage("moved.nii").GetOrigin() == (11, -20, 30)


def test_both_forms_of_a_nifti_file_place_a_mask_and_reach_the_output():
    image = nibabel.Nifti1Image(-np.ones((6, 7, 8)), None)
    image.set_qform(np.diag([2, 2, 3, 1]), 1)
    image.set_sform(nibabel.affines.from_matvec(np.diag([2, 2, 3]), [12, 8, 0]), 2)
    image.to_filename("a.nii")
    for form in (image.get_qform(), image.get_sform()):
        mask = nibabel.Nifti1Image(np.ones(image.shape), form)
        assert topoflow.graph_cut(image, mask=mask).get_fdata().all()
        topoflow.write(topoflow.graph_cut("a.nii", mask=mask).array, "b.nii", like="a.nii")
    for form in ("get_qform", "get_sform"):
        np.testing.assert_array_equal(getattr(nibabel.load("b.nii"), form)(), getattr(image, form)())


def test_a_path_is_read_as_a_mask_or_a_slice_as_the_program_reads_it(oblique):
    ring = np.pad(np.zeros((8, 8), np.uint8), 8, constant_values=255)
    Image.fromarray(np.pad(ring, 5)).save("ring.jpg")
    with pytest.warns(UserWarning, match="JPEG"):
        assert topoflow.betti_numbers("ring.jpg", per_label=True) == {255: (1, 1)}
    sitk.WriteImage(oblique(ring[:, None]), "slice.nii")
    assert topoflow.betti_numbers("slice.nii") == topoflow.betti_numbers(nibabel.load("slice.nii")) == (1, 1)
    np.testing.assert_array_equal(topoflow.chan_vese("slice.nii").array, ring[:, None] > 0)


def test_a_head_is_its_first_volume_and_stays_in_its_format(head_file):
    head = nibabel.load(head_file)
    series = nibabel.MGHImage(np.stack([head.dataobj, 0 * head.get_fdata()], -1).astype(np.float32), head.affine)
    with pytest.warns(UserWarning, match="the first is used"):
        mask = topoflow.extract_brain(series)
    assert isinstance(mask, nibabel.MGHImage)
    np.testing.assert_array_equal(mask.get_fdata().T, topoflow.extract_brain(head_file).array)


def test_files_are_matched_where_they_lie(oblique):
    masses = np.pad(np.ones((1, 1, 1)), ((0, 0), (1, 1), (1, 3)))
    sitk.WriteImage(oblique(masses)[:3], "a.nii")
    sitk.WriteImage(oblique(np.roll(masses, 2, 2))[2:], "b.nii")
    for source, target in [("a.nii", "b.nii"), map(nibabel.load, ("a.nii", "b.nii"))]:
        assert topoflow.match(source, target).cost == pytest.approx(1)
