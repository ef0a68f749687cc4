"""Lengths keep their physical size from input to output."""

import re
from pathlib import Path

import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
from images import STREAMED_SHAPE, TIGHT_LIMIT, assert_reads_as, ball, costs, load, save

COST = costs(STREAMED_SHAPE).astype(np.int16)
BALL = ball((5, 7, 8), 4, STREAMED_SHAPE)
MILLIMETERS = {"nm": 1e-6, "um": 1e-3, "micron": 1e-3, "mm": 1, "cm": 10}


def measure(name):
    """The spacing in millimetres."""
    if name.endswith(".tif"):
        with tifffile.TiffFile(name) as file:
            spacing = [*(1 / np.array(file.pages[0].resolution)), file.imagej_metadata["spacing"]]
            return np.multiply(spacing, MILLIMETERS[file.imagej_metadata["unit"]])
    if name.endswith(".mgz"):
        return nibabel.load(name).header.get_zooms()
    unit = re.search(rb'space units: "(\w+)"', Path(name).read_bytes())
    return np.multiply(sitk.ReadImage(name).GetSpacing(), MILLIMETERS[unit[1].decode()] if unit else 1)


def save_ome():
    sizes = {"PhysicalSizeX": 500, "PhysicalSizeXUnit": "nm", "PhysicalSizeY": 0.25, "PhysicalSizeZ": 0.002}
    tifffile.imwrite("in.ome.tif", COST, metadata={"axes": "ZYX", "PhysicalSizeZUnit": "mm", **sizes})
    return "in.ome.tif"


@pytest.mark.parametrize("name", ["out.nii.gz", "out.nrrd", "out.mha", "out.mgz", "out.tif"])
@pytest.mark.parametrize("flags", [(), TIGHT_LIMIT])
def test_every_format_states_the_true_size(topoflow, name, flags):
    topoflow("cut", save_ome(), name, "--boundary-weight", 0, *flags)
    assert measure(name) == pytest.approx([0.0005, 0.00025, 0.002])
    topoflow("cut", name, "again.mha")
    assert measure("again.mha") == pytest.approx([0.0005, 0.00025, 0.002])


def test_lengths_are_in_the_unit_of_the_file_or_of_the_flag(topoflow):
    assert_reads_as(topoflow, save_ome(), COST, 500 * 250 * 2000)
    assert_reads_as(topoflow, "in.ome.tif", COST, 0.5 * 0.25 * 2, "--unit", "µm")
    assert_reads_as(topoflow, "in.ome.tif", COST, 8, "--spacing", 2)
    assert measure("read.nrrd") == pytest.approx([2e-6] * 3)
    tifffile.imwrite("bare.tif", COST)
    topoflow("cut", "bare.tif", "out.nii", "--spacing", 1, 2, 3, "--unit", "um")
    assert measure("out.nii") == pytest.approx([0.001, 0.002, 0.003])
    assert "--unit must be" in topoflow.refuses("cut", "bare.tif", "out.nii", "--unit", "furlong")


@pytest.mark.parametrize(
    "options",
    [
        {"resolution": (2e4, 2e4), "resolutionunit": "centimeter"},
        {"resolution": (2, 2), "imagej": True, "metadata": {"axes": "ZYX", "unit": "\\u00B5m"}},
        {"ome": True, "metadata": {"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}},
    ],
)
def test_an_unknown_spacing_copies_a_known_one_with_a_warning(topoflow, options):
    tifffile.imwrite("in.tif", COST, **options)
    assert "--spacing" in topoflow("cut", "in.tif", "out.mha").stderr
    assert measure("out.mha") == pytest.approx([0.0005] * 3)
    assert not topoflow.report("cut", "in.tif", "out.mha", "--spacing", 1, 1, 2)["warnings"]


def test_a_mask_in_another_unit_lies_on_its_image(topoflow):
    topoflow("cut", save_ome(), "in.nrrd", "--boundary-weight", 0)
    mask = save("mask.nii", BALL, spacing=(0.0005, 0.00025, 0.002), origin=(0, 0, 0), direction=np.eye(3))
    assert not topoflow.report("segment", "in.nrrd", "out.nrrd", "--smoothness", 0, "--mask", mask)["warnings"]
    np.testing.assert_array_equal(load("out.nrrd"), BALL & (COST < 0))


@pytest.mark.parametrize("name", ["field.nii.gz", "field.mha"])
def test_a_displacement_is_in_the_unit_of_its_file(topoflow, name):
    for path, shift in [("a.tif", 0), ("b.tif", 2)]:
        masses = np.roll(np.uint8(BALL), shift, 2)
        tifffile.imwrite(
            path, masses, imagej=True, resolution=(2, 2), metadata={"axes": "ZYX", "unit": "um", "spacing": 1}
        )
    topoflow("match", "a.tif", "b.tif", "--metric", "squared", "--forward-displacement", name)
    np.testing.assert_allclose(load(name)[5, 7, 8], [0.001, 0, 0], atol=1e-9)
    if name == "field.nii.gz":
        assert nibabel.load(name).header["intent_code"] == 1006
        np.testing.assert_allclose(nibabel.load(name).get_fdata()[8, 7, 5, 0], [-0.001, 0, 0], atol=1e-9)
