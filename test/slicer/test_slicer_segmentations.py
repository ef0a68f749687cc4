"""Segmentation nodes as the modules' inputs and outputs."""

import numpy as np
import pytest
import SimpleITK as sitk
from scipy import ndimage
from skimage.measure import euler_number
from test_slicer_modules import voxels, write_oblique, write_touching_balls

pytestmark = pytest.mark.usefixtures("topoflow")

LEFT = ("left kidney", (0.25, 0.5, 0.75))
RIGHT = ('lésion "B" \\ 2', (1.0, 0.125, 0.0))
REST = ("Rest", (0.0, 1.0, 0.0))


def paint(slicer, labels, *looks):
    """A segmentation whose voxels are cropped to the paint, as Segment Editor keeps them."""
    image = sitk.ReadImage(write_oblique("paint.nrrd", labels.astype(np.uint8)))
    sitk.WriteImage(image[ndimage.find_objects((labels > 0).astype(int))[0][::-1]], "paint.nrrd")
    node = slicer.load("paint.nrrd", "Segmentation")
    for number, (name, color) in enumerate(looks):
        segment = node.GetSegmentation().GetNthSegment(number)
        segment.SetName(name)
        segment.SetColor(color)
        segment.SetTag("Note", f"of {number}")
    return node


def list_segments(node):
    segmentation = node.GetSegmentation()
    return [segmentation.GetNthSegment(number) for number in range(segmentation.GetNumberOfSegments())]


def describe(node):
    return [(segment.GetName(), segment.GetColor()) for segment in list_segments(node)]


def read_back(slicer, node, grid):
    """What Slicer saves, on the grid of an image."""
    storage = slicer.new("SegmentationStorage")
    storage.SetFileName("saved.seg.nrrd")
    assert storage.WriteData(node)
    saved = sitk.ReadImage("saved.seg.nrrd")
    return sitk.GetArrayFromImage(sitk.Resample(saved, sitk.ReadImage(grid), interpolator=sitk.sitkNearestNeighbor))


def make_rings():
    z, y, x = np.ogrid[-6:7, -14:15, :56]
    return sum(label * ((np.hypot(x - centre, y) - 9) ** 2 + z**2 < 6) for label, centre in ((1, 14), (2, 41)))


def test_a_painting_comes_back_with_its_names_and_colours_and_no_warning(slicer, topoflow):
    image, seeds = write_touching_balls()
    painted = paint(slicer, sitk.GetArrayFromImage(sitk.ReadImage(seeds)), LEFT, RIGHT)
    result = slicer.new("Segmentation")
    node = slicer.run("TopoFlowSegmentation", image=slicer.load(image), painted=painted, labels=result)

    assert node.GetParameterAsString("warnings") == node.GetErrorText() == ""
    assert describe(result) == [LEFT, RIGHT]
    assert result.GetSegmentation().GetSegmentIDs() == painted.GetSegmentation().GetSegmentIDs()
    assert all(segment.HasTag("Note") for segment in list_segments(result))
    topoflow("segment", image, "labels.nrrd", "--initial", seeds)
    assert np.array_equal(read_back(slicer, result, image), voxels(slicer.load("labels.nrrd")))


def test_strokes_grow_without_their_background_segment(slicer):
    image, seeds = write_touching_balls()
    strokes = sitk.GetArrayFromImage(sitk.ReadImage(seeds))
    strokes[6, 0, 1:] = 9
    inputs = {"image": slicer.load(image), "strokes": paint(slicer, strokes, LEFT, RIGHT, REST)}
    result, model = slicer.new("Segmentation"), slicer.new("Model")
    node = slicer.run("TopoFlowGrow", **inputs, labels=result, surface=model, background="Rest", betti="1,0,0")

    assert node.GetParameterAsString("warnings") == ""
    assert describe(result) == [LEFT, RIGHT]
    assert list(read_back(slicer, result, image)[6, 7, [0, 4, 19]]) == [0, 2, 5]
    assert model.GetPolyData().GetNumberOfPoints() - model.GetPolyData().GetNumberOfPolys() // 2 == 4

    failed = slicer.run("TopoFlowGrow", "Completed with errors", **inputs, labels=result, background="rest")
    assert "\n  left kidney" in failed.GetErrorText()
    assert describe(result) == [LEFT, RIGHT]


def test_a_segmentation_is_repaired_in_place_by_the_names_of_its_segments(slicer):
    grid = write_oblique("grid.nrrd", make_rings().astype(np.uint8))
    rings = paint(slicer, make_rings(), LEFT, RIGHT)
    node = slicer.run("TopoFlowRepair", mask=rings, repaired=rings, betti=f"left kidney = 1,1,0; {RIGHT[0]}=1,0,0; ")

    labels = read_back(slicer, rings, grid)
    assert describe(rings) == [LEFT, RIGHT]
    assert np.array_equal(labels == 1, make_rings() == 1)
    assert euler_number(labels == 2) == 1
    assert [node.GetParameterAsString(name) for name in ("tunnelsBefore", "tunnels", "pieces")] == ["2", "1", "2"]
    assert int(node.GetParameterAsString("removed")) == (make_rings() > labels).sum() > 0


def test_a_refusal_names_the_segment(slicer):
    rings = paint(slicer, make_rings(), LEFT, RIGHT)
    inputs = {"mask": rings, "repaired": rings, "betti": "left kidney=5,0,0", "only": "Fill"}
    assert "('left kidney') lacks" in slicer.run("TopoFlowRepair", "Completed with errors", **inputs).GetErrorText()


def test_repair_obeys_every_setting_of_its_panel(slicer):
    mask = slicer.load(write_oblique("rings.nrrd", make_rings().astype(np.uint8)), "LabelMapVolume")
    repaired, changes = slicer.new("LabelMapVolume"), slicer.new("LabelMapVolume")
    slicer.run("TopoFlowRepair", mask=mask, repaired=repaired, changes=changes, only="Fill", connectivity="26")
    assert voxels(changes).max() == 1
    assert np.array_equal(voxels(changes), voxels(repaired) != make_rings())

    slicer.run("TopoFlowRepair", mask=mask, repaired=repaired, perSlice="true", betti="1,1", segment="2")
    assert np.array_equal(voxels(repaired)[5:8], (make_rings() == 2)[5:8] * 2)


def test_labels_without_names_become_segments_of_different_colours(slicer):
    mask = slicer.load(write_oblique("rings.nrrd", make_rings().astype(np.uint8)), "LabelMapVolume")
    result = slicer.new("Segmentation")
    slicer.run("TopoFlowRepair", mask=mask, repaired=result)
    (first, first_color), (second, second_color) = describe(result)
    assert (first, second) == ("Label 1", "Label 2")
    assert np.abs(np.subtract(first_color, second_color)).max() > 0.3


def test_a_brain_becomes_a_segment_of_that_name(slicer, colin27):
    sitk.WriteImage(sitk.BinShrink(sitk.ReadImage(colin27 / "ch2.nii.gz"), [4, 4, 4]), "head.nrrd")
    result = slicer.new("Segmentation")
    slicer.run("TopoFlowBrainExtraction", head=slicer.load("head.nrrd"), mask=result)
    assert [name for name, _ in describe(result)] == ["Brain"]
