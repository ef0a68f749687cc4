"""--volume and --channel in each format, and folders of slices."""

import gzip
from pathlib import Path

import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
from images import (
    STREAMED_SHAPE,
    assert_reads_as,
    assert_reads_whole_and_streamed,
    ball,
    costs,
    load,
    picture,
    read_as_labels,
    save,
    save_nifti,
)

COST = costs(STREAMED_SHAPE).astype(np.int16)
BALL = ball((5, 7, 8), 4, STREAMED_SHAPE)
SERIES = np.stack([-COST, COST, 0 * COST])


def save_sequence(axis, kind="list"):
    """As 3D Slicer does, with its frames on the first or the last of the file's axes."""
    sizes, directions, kinds = ["44", "36", "12"], ["(1,0,0)", "(0,1,0)", "(0,0,2)"], ["domain"] * 3
    for fields, value in [(sizes, "3"), (directions, "none"), (kinds, kind)]:
        fields.insert(axis, value)
    header = (
        f"NRRD0005\ntype: short\ndimension: 4\nspace: RAS\nsizes: {' '.join(sizes)}\nendian: little\nencoding: gzip\n"
        f"space directions: {' '.join(directions)}\nkinds: {' '.join(kinds)}\n\n"
    )
    Path("in.seq.nrrd").write_bytes(header.encode() + gzip.compress(np.moveaxis(SERIES, 0, 3 - axis).tobytes()))
    return "in.seq.nrrd"


@pytest.mark.parametrize("name", ["in.nii", "in.nii.gz", "in.nrrd", "in.mha", "in.mgz"])
def test_a_volume_is_picked(topoflow, name):
    nibabel.MGHImage(SERIES.T, np.eye(4)).to_filename(name) if name == "in.mgz" else save(name, SERIES)
    assert "--volume, from 0 to 2" in topoflow.refuses("cut", name, "out.nii")
    assert "it has 3 volumes" in topoflow.refuses("cut", name, "out.nii", "--volume", 3)
    assert_reads_whole_and_streamed(topoflow, name, COST, 1, "--volume", 1)


@pytest.mark.parametrize("name", ["in.nii", "in.nii.gz", "in.nrrd", "in.mha"])
def test_a_channel_is_picked(topoflow, name):
    sitk.WriteImage(sitk.GetImageFromArray(np.moveaxis(SERIES, 0, -1), isVector=True), name)
    assert "--channel" in topoflow.refuses("cut", name, "out.nii")
    assert_reads_whole_and_streamed(topoflow, name, COST, 1, "--channel", 1)


@pytest.mark.parametrize("axis", [0, 2, 3])
def test_a_slicer_sequence_is_a_time_series(topoflow, axis):
    assert "time series" in topoflow.refuses("segment", save_sequence(axis), "out.nii")
    assert_reads_whole_and_streamed(topoflow, "in.seq.nrrd", COST, 2, "--volume", 1)
    assert_reads_as(topoflow, save_sequence(axis, "vector"), COST, 2, "--channel", 1)


def test_a_slicer_sequence_is_tracked(topoflow):
    tifffile.imwrite("seed.tif", np.uint8(BALL))
    assert topoflow.report("track", save_sequence(0), "--initial", "seed.tif", "--output-dir", "out")["frames"] == 3


def test_damage_beyond_the_volume_that_is_read_is_noticed(topoflow):
    Path("in.nii.gz").write_bytes(Path(save("in.nii.gz", SERIES)).read_bytes()[:-20])
    assert "truncated" in topoflow.refuses("cut", "in.nii.gz", "out.nii", "--volume", 0)


def test_a_mask_takes_the_volume_of_its_image_only_if_it_has_a_choice(topoflow):
    save_nifti("in.nii", SERIES)
    for mask in (BALL, np.stack([~BALL, BALL, ~BALL])):
        flags = ("--mask", save_nifti("mask.nii", np.uint8(mask)), "--volume", 1, "--channel", 0)
        assert_reads_as(topoflow, "in.nii", np.where(BALL, COST, 1), 1, *flags)
    assert read_as_labels(topoflow, "mask.nii", COST.shape, "--volume", 1) == {1: BALL.sum()}
    assert "it has 1 volume;" in topoflow.refuses("cut", save("one.nii", COST), "out.nii", "--volume", 1)


def test_brain_takes_the_first_volume_and_says_so(topoflow):
    save_nifti("in.nii", SERIES[::-1])
    message = topoflow.refuses("brain", "in.nii", "out.nii")
    assert "has 3 volumes, and the first is used" in message and "constant" in message


def save_slices(pattern, stack=COST):
    Path("slices").mkdir(exist_ok=True)
    for z, plane in enumerate(stack):
        tifffile.imwrite(Path("slices", pattern.format(z=z + 1)), plane)


def test_a_folder_of_slices_is_stacked_in_the_order_of_its_numbers(topoflow):
    save_slices("2024 scan z{z}.tif")
    Path("slices/notes.txt").write_text("12 slices")
    assert not assert_reads_whole_and_streamed(topoflow, "slices", COST, 1)["warnings"]
    Path("slices/2024 scan z5.tif").unlink()
    assert "gaps" in assert_reads_as(topoflow, "slices", np.delete(COST, 4, 0), 1)["warnings"][0]
    tifffile.imwrite("slices/2024 scan z5.tif", COST[4, 1:])
    assert "in '2024 scan z5.tif', the size" in topoflow.refuses("cut", "slices", "out.nii")


@pytest.mark.parametrize(("letter", "flag"), [("c", "--channel"), ("T", "--volume")])
def test_channels_and_times_in_the_names_are_not_slices(topoflow, letter, flag):
    save_slices(f"a_z{{z}}_{letter}0.tif", -COST)
    save_slices(f"a_z{{z}}_{letter}1.tif")
    assert flag in topoflow.refuses("cut", "slices", "out.nii")
    assert_reads_as(topoflow, "slices", COST, 1, flag, 1)


def test_names_that_are_not_one_stack_are_refused(topoflow):
    save_slices("tile1_{z}.tif")
    save_slices("tile2_{z}.tif")
    assert "one whole stack" in topoflow.refuses("cut", "slices", "out.nii")
    for z, plane in enumerate(picture(BALL)):
        save(f"slices/other{z}.png", np.uint8(plane))
    assert "0  'other#.png'  12 files" in topoflow.refuses("segment", "slices", "out.nii")
    topoflow("segment", "slices", "out.nii", "--series", 0, "--smoothness", 0)
    np.testing.assert_array_equal(load("out.nii"), BALL)
