"""The modules as Slicer runs them, and the program's files as Slicer reads them."""

import re
import subprocess

import numpy as np
import pytest
import SimpleITK as sitk
from scipy import ndimage
from scipy.spatial.transform import Rotation
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkFiltersCore import vtkMassProperties

DIRECTION = Rotation.from_euler("xyz", [10, 25, 40], degrees=True).as_matrix().ravel()


def write_oblique(path, array):
    image = sitk.GetImageFromArray(array)
    image.SetSpacing((0.8, 1.0, 1.5))
    image.SetOrigin((30, -12, 7))
    image.SetDirection(DIRECTION)
    sitk.WriteImage(image, path)
    return path


def voxels(volume):
    image = volume.GetImageData()
    return vtk_to_numpy(image.GetPointData().GetScalars()).reshape(image.GetDimensions()[::-1])


def index_to_ras(volume):
    matrix = vtkMatrix4x4()
    volume.GetIJKToRASMatrix(matrix)
    return np.reshape(matrix.GetData(), (4, 4))


def assert_overlays(model, labels):
    """Every point of the model lies between a labelled voxel and one that is not, and the volumes agree."""
    points = vtk_to_numpy(model.GetPolyData().GetPoints().GetData())
    to_ras = index_to_ras(labels)
    indices = np.linalg.solve(to_ras[:3, :3], (points - to_ras[:3, 3]).T)
    mask = (voxels(labels) > 0).astype(float)
    shares = ndimage.map_coordinates(mask, indices[::-1], order=1, mode="grid-constant")
    assert 0.05 < shares.min() <= shares.max() < 0.95

    properties = vtkMassProperties()
    properties.SetInputData(model.GetPolyData())
    assert properties.GetVolume() == pytest.approx(mask.sum() * np.prod(labels.GetSpacing()), rel=0.02)


def write_touching_balls(slices=13):
    z, y, x = np.ogrid[-(slices // 2) : slices // 2 + 1, -7:8, :24]
    balls = np.minimum((x - 7) ** 2, (x - 16) ** 2) + y**2 + z**2 < 28
    noise = np.random.default_rng(0).normal(0, 8, balls.shape)
    seeds = np.zeros(balls.shape, np.uint8)
    seeds[slices // 2, 7, [7, 16]] = 2, 5
    return write_oblique("balls.nrrd", (100 * balls + noise).astype(np.int16)), write_oblique("seeds.nrrd", seeds)


def test_brain_extraction_returns_a_mask_a_sphere_and_the_volume(slicer, topoflow, colin27):
    sitk.WriteImage(sitk.BinShrink(sitk.ReadImage(colin27 / "ch2.nii.gz"), [3, 3, 3]), "head.nrrd")
    head = slicer.load("head.nrrd")
    mask, stripped, model = slicer.new("LabelMapVolume"), slicer.new("ScalarVolume"), slicer.new("Model")
    node = slicer.run("TopoFlowBrainExtraction", head=head, mask=mask, stripped=stripped, surface=model)

    report = topoflow.report("brain", "head.nrrd", "mask.nrrd")
    assert float(node.GetParameterAsString("volume")) == report["volume_ml"]
    assert node.GetParameterAsString("warnings") == node.GetErrorText() == ""
    assert np.array_equal(voxels(mask), voxels(slicer.load("mask.nrrd")))
    assert np.array_equal(voxels(stripped), voxels(head) * voxels(mask))
    assert model.GetPolyData().GetNumberOfPoints() - model.GetPolyData().GetNumberOfPolys() // 2 == 2
    assert_overlays(model, mask)


@pytest.mark.parametrize("slices", [13, 1])
def test_segmentation_grows_painted_labels_as_the_program_does(slicer, topoflow, slices):
    image, seeds = write_touching_balls(slices)
    volume, labels, model = slicer.load(image), slicer.new("LabelMapVolume"), slicer.new("Model")
    painted = slicer.load(seeds, "LabelMapVolume")
    node = slicer.run("TopoFlowSegmentation", image=volume, painted=painted, labels=labels, surface=model)

    report = topoflow.report("segment", image, "labels.nrrd", "--initial", seeds)
    assert np.array_equal(voxels(labels), voxels(slicer.load("labels.nrrd")))
    assert list(voxels(labels)[slices // 2, 7, [0, 4, 19]]) == [0, 2, 5]
    assert np.allclose(index_to_ras(labels), index_to_ras(volume))
    assert [node.GetParameterAsString(name) for name in ("pieces", "tunnels", "cavities")] == ["2", "0", "0"]
    assert float(node.GetParameterAsString("energy")) == pytest.approx(report["energy"])
    assert float(node.GetParameterAsString("lowerBound")) == pytest.approx(report["lower_bound"])
    assert_overlays(model, labels)


@pytest.mark.usefixtures("topoflow")
def test_segmentation_obeys_every_setting_of_its_panel(slicer):
    image, seeds = write_touching_balls()
    excluded = np.zeros((13, 15, 24), np.uint8)
    excluded[:, :, :5] = 1
    labels = slicer.new("LabelMapVolume")
    node = slicer.run(
        "TopoFlowSegmentation",
        image=slicer.load(image),
        painted=slicer.load(seeds, "LabelMapVolume"),
        excluded=slicer.load(write_oblique("excluded.nrrd", excluded), "LabelMapVolume"),
        labels=labels,
        smoothness="0.2",
        local="true",
        allowContact="true",
    )
    assert list(voxels(labels)[6, 7, [4, 5]]) == [0, 2]
    assert node.GetParameterAsString("pieces") == "1"


@pytest.mark.usefixtures("topoflow")
def test_an_empty_painting_ends_with_an_error_that_slicer_shows(slicer):
    image, _ = write_touching_balls()
    painted = slicer.load(write_oblique("nothing.nrrd", np.zeros((13, 15, 24), np.uint8)), "LabelMapVolume")
    inputs = {"image": slicer.load(image), "painted": painted, "labels": slicer.new("LabelMapVolume")}
    assert "empty" in slicer.run("TopoFlowSegmentation", "Completed with errors", **inputs).GetErrorText()


@pytest.mark.usefixtures("topoflow")
@pytest.mark.parametrize("shift", [(3, -2, 1), (3, -2, 0)], ids=["volume", "slice"])
def test_matching_returns_a_grid_transform_that_carries_moving_onto_fixed(slicer, shift):
    block = np.zeros((8 if shift[2] else 1, 12, 14), np.uint8)
    block[:5, 4:10, 2:8] = 10
    moving = slicer.load(write_oblique("moving.nrrd", block))
    fixed = slicer.load(write_oblique("fixed.nrrd", 2 * np.roll(block, shift[::-1], (0, 1, 2))))
    transform = slicer.new("GridTransform")
    node = slicer.run("TopoFlowImageMatching", moving=moving, fixed=fixed, transform=transform)

    start = np.array([4, 6, 2 if shift[2] else 0, 1])
    before, after = (index_to_ras(fixed) @ index for index in (start, start + np.array([*shift, 0])))
    assert transform.GetTransformFromParent().TransformPoint(after[:3]) == pytest.approx(before[:3], abs=1e-4)
    assert moving.GetParentTransformNode() is transform
    assert float(node.GetParameterAsString("mass")) == pytest.approx(block.sum())
    assert float(node.GetParameterAsString("cost")) == pytest.approx(block.sum() * np.sum((after - before) ** 2))
    cost, bound, tolerance = (float(node.GetParameterAsString(name)) for name in ("cost", "lower_bound", "tolerance"))
    assert tolerance > 0
    assert bound <= cost <= (1 + tolerance) * bound


@pytest.mark.parametrize("extension", ["vtp", "stl", "ply"])
def test_the_programs_surface_overlays_its_labels_in_slicer(slicer, topoflow, extension):
    image, seeds = write_touching_balls()
    topoflow("segment", image, "labels.nii.gz", "--initial", seeds, "--surface", f"balls.{extension}")
    assert_overlays(slicer.load(f"balls.{extension}", "Model"), slicer.load("labels.nii.gz", "LabelMapVolume"))


@pytest.mark.usefixtures("topoflow")
def test_progress_rises_to_one_through_named_stages(modules):
    words = [modules / "TopoFlowSegmentation", "--surface", "balls.vtp", *write_touching_balls(), "labels.nrrd"]
    output = subprocess.run(words, check=True, capture_output=True, text=True).stdout
    progress = [float(number) for number in re.findall("<filter-progress>([^<]*)</filter-progress>", output)]
    assert progress == sorted(progress)
    assert len(set(progress)) > 5
    assert progress[-1] == 1
    assert re.findall("<filter-comment>([^<]*)<", output)[-1] == "Making the surface"
