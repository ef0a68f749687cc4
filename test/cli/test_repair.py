"""`topoflow repair`, checked by SciPy's components and by the meshes of scikit-image and VTK."""

import numpy as np
import pytest
from images import assert_same_geometry, ball, load, save, save_nifti, to_image
from PIL import Image
from scipy import ndimage
from skimage.measure import euler_number, marching_cubes
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D, vtkMarchingCubes
from vtkmodules.vtkFiltersGeneral import vtkDiscreteMarchingCubes
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

SHAPE = (20, 22, 24)


def noise(seed, classes):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(classes, *SHAPE)), (0, 1.3, 1.3, 1.3))


def betti(mask, rank):
    mask = np.pad(mask, 1)
    components = ndimage.label(mask, ndimage.generate_binary_structure(mask.ndim, rank))[1]
    enclosures = ndimage.label(~mask, ndimage.generate_binary_structure(mask.ndim, mask.ndim + 1 - rank))[1] - 1
    if mask.ndim == 2:
        return [components, enclosures]
    return [components, components + enclosures - euler_number(mask, rank), enclosures]


def euler_of(triangles):
    edges = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    return len(np.unique(triangles)) - len(np.unique(edges, axis=0)) + len(triangles)


def triangles_of(source):
    source.Update()
    return vtk_to_numpy(source.GetOutput().GetPolys().GetConnectivityArray()).reshape(-1, 3)


def mesh_euler_numbers(mask):
    padded = np.pad(mask, 1).astype(np.float32)
    meshes = [marching_cubes(padded, 0.5, method=method)[1] for method in ("lewiner", "lorensen")]
    image = vtkImageData(dimensions=padded.shape[::-1])
    image.GetPointData().SetScalars(numpy_to_vtk(padded.ravel()))
    for kind, level in ((vtkMarchingCubes, 0.5), (vtkFlyingEdges3D, 0.5), (vtkDiscreteMarchingCubes, 1)):
        mesher = kind(input_data=image)
        mesher.SetValue(0, level)
        meshes.append(triangles_of(mesher))
    return {euler_of(mesh) for mesh in meshes}


def test_each_label_gets_its_topology_in_every_mesh_and_the_outputs_say_what_changed(topoflow):
    labels = np.array([0, 3, 300], np.uint16)[noise(0, 3).argmax(axis=0)]
    outputs = ["--changes", "changes.nrrd", "--preview", "preview.png", "--surface", "{label}.vtp"]
    report = topoflow.report("repair", "--betti", "300=2,1,0", save("in.nrrd", labels), "out.nrrd", *outputs)
    repaired = load("out.nrrd")
    assert_same_geometry("out.nrrd", to_image(labels))
    for entry, wanted in zip(report["labels"], ([1, 0, 0], [2, 1, 0]), strict=True):
        before, after = labels == entry["label"], repaired == entry["label"]
        assert betti(after, 1) == betti(after, 3) == entry["betti"] == wanted
        assert mesh_euler_numbers(after) == {2}
        assert euler_of(triangles_of(vtkXMLPolyDataReader(file_name=f"{entry['label']}.vtp"))) == 2
        assert entry["betti_before"] == betti(before, 3)
        assert (entry["added"], entry["removed"]) == ((after & ~before).sum(), (before & ~after).sum())
    assert report["added"] == sum(entry["added"] for entry in report["labels"])
    assert report["betti"] == betti(repaired > 0, 3)
    assert report["changed"] == (repaired != labels).sum()
    np.testing.assert_array_equal(load("changes.nrrd"), (repaired != labels) * ((repaired > 0) + 2 * (labels > 0)))
    assert (np.asarray(Image.open("preview.png")) == (255, 50, 50)).all(axis=-1).any()

    assert topoflow.report("repair", "out.nrrd", "again.nrrd", "--betti", "300=2,1,0")["changed"] == 0


def test_a_connectivity_changes_less_and_the_means_can_be_restricted(topoflow):
    mask = np.random.default_rng(1).random(SHAPE) < ndimage.gaussian_filter(ball((10, 11, 12), 7, SHAPE) * 1.0, 1)
    well_composed = topoflow.report("repair", save("in.nrrd", mask), "out.nrrd")
    for connectivity, rank in ((26, 3), (6, 1)):
        report = topoflow.report("repair", "in.nrrd", "out.nrrd", "--connectivity", connectivity)
        assert betti(load("out.nrrd") > 0, rank) == [1, 0, 0]
        assert report["changed"] < well_composed["changed"]
    assert topoflow.report("repair", "in.nrrd", "out.nrrd", "--only", "cut")["added"] == 0
    assert topoflow.report("repair", "in.nrrd", "out.nrrd", "--only", "fill")["removed"] == 0


def test_nested_layers_are_balls(topoflow):
    field = ndimage.gaussian_filter(ball((10, 11, 12), 7, SHAPE) * 1.0, 2) + 2 * noise(2, 1)[0]
    labels = np.digitize(field, [0.3, 0.7]).astype(np.uint8)
    report = topoflow.report("repair", save("in.nrrd", labels), "out.nrrd", "--nested")
    assert [entry["betti"] for entry in report["labels"]] == [[1, 0, 0]] * 2
    assert mesh_euler_numbers(load("out.nrrd") >= 1) == mesh_euler_numbers(load("out.nrrd") == 2) == {2}


def test_slices_lie_across_the_thickest_axis(topoflow):
    disc = ball((12, 12), 9, (25, 25)) * np.uint8(2) - ball((12, 12), 6, (25, 25))
    labels = np.stack([disc, disc, 0 * disc], axis=-1)
    labels[12, :12, 1] = 0
    save("in.nrrd", labels, spacing=(8, 1, 1))
    topoflow("repair", "in.nrrd", "out.nrrd", "--per-slice", "--betti", "2=1,1")
    repaired = load("out.nrrd")
    assert [betti(repaired[..., x] == 2, 1) for x in range(3)] == [[1, 1], [1, 1], [0, 0]]
    assert (repaired != labels).sum() == 1


@pytest.mark.parametrize("has_background", [True, False])
def test_classes_are_the_volumes_of_a_probability_map(topoflow, has_background):
    odds = np.exp(30 * noise(3, 3))
    odds[0, ~ball((10, 11, 12), 10, SHAPE)] = 1e20
    probabilities = (odds / odds.sum(axis=0)).astype(np.float32)
    save_nifti("in.nii", probabilities[0 if has_background else 1 :])
    report = topoflow.report("repair", "in.nii", "out.nii", "--probability")
    assert any("background" in warning for warning in report["warnings"]) != has_background
    weighted, likeliest = load("out.nii"), probabilities.argmax(axis=0).astype(np.uint8)
    assert [betti(weighted == label, 1) for label in (1, 2)] == [[1, 0, 0]] * 2

    topoflow("repair", save_nifti("labels.nii", likeliest), "plain.nii")
    kept = [np.take_along_axis(probabilities, labels[None], 0).sum() for labels in (weighted, load("plain.nii"))]
    assert kept[0] > kept[1]


def test_a_large_change_is_warned_of(topoflow):
    save("in.png", ball((12, 12), 9, (25, 25)) & ~ball((12, 12), 6, (25, 25)))
    assert topoflow.report("repair", "in.png", "out.png")["warnings"] == []
    assert "over 5%" in topoflow("repair", "in.png", "out.png", "--only", "fill", "--preview", "p.png").stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--betti", "2,0,0", "--only", "fill"], "by fills alone"),
        (["--betti", "1,0"], "three in 3D"),
        (["--betti", "4=1,0,0"], "Label 4 has no voxels"),
        (["--betti", "1,0,1", "--per-slice"], "two in 2D"),
        (["--betti", "1,1", "--per-slice"], "in slice 2"),
        (["--connectivity", "8"], "26 or 6"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(topoflow, flags, cause):
    assert cause in topoflow.refuses("repair", save("in.nrrd", ball((6, 9, 9), 4)), "out.nrrd", *flags)
