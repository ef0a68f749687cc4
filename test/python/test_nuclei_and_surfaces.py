"""Automatic seeds, tracking and surfaces give what the program gives."""

import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import topoflow
import vtkmodules.vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def draw(shift, shape=(48, 72)):
    y, x = np.indices(shape)
    discs = sum(np.hypot(y - cy, x - cx - shift) < 7 for cy, cx in [(12, 12), (14, 40), (34, 26)])
    return np.float32(100 * discs + np.random.default_rng(shift).normal(20, 3, shape))


def test_automatic_seeds_are_those_of_the_program(program):
    sitk.WriteImage(sitk.GetImageFromArray(draw(0)), "a.nii")
    mask = np.uint8(np.indices((48, 72))[0] < 24)
    topoflow.write(mask, "mask.png")
    program("segment", "a.nii", "b.nii", "--local", "--auto-seeds", "--mask", "mask.png", "--save-seeds", "seeds.nii")
    labels = topoflow.chan_vese(draw(0), local=True, auto_seeds=True, mask=mask)
    np.testing.assert_array_equal(labels, topoflow.read("b.nii"))
    np.testing.assert_array_equal(topoflow.find_seeds("a.nii").array * mask, topoflow.read("seeds.nii"))
    assert topoflow.betti_numbers(labels) == (2, 0)
    with pytest.raises(ValueError, match="only one of them"):
        topoflow.chan_vese(draw(0), mask, auto_seeds=True)


def test_tracks_are_those_of_the_program_for_every_kind_of_series(program):
    film = np.stack([draw(shift) for shift in range(0, 16, 4)])
    seeds = topoflow.find_seeds(film[0])
    nibabel.save(nibabel.Nifti1Image(film.T[:, :, None], np.diag([-2, -2, 1, 1])), "film.nii")
    topoflow.write(seeds, "seeds.png")
    program("track", "film.nii", "--initial", "seeds.png", "--output-dir", "out")
    table = np.loadtxt("out/tracks.csv", delimiter=",", skiprows=1)
    expected = [topoflow.read(f"out/labels_000{time}.nii").array.squeeze() for time in range(4)]

    from_path = topoflow.track("film.nii", "seeds.png")
    np.testing.assert_array_equal([labels.array.squeeze() for labels in from_path.labels], expected)
    np.testing.assert_allclose(np.column_stack(from_path.table)[:, [0, 1, 2, 3, 5, 6]], table)
    fractions = []
    from_array = topoflow.track(film, seeds, spacing=2, progress=fractions.append)
    np.testing.assert_array_equal(from_array.labels, expected)
    np.testing.assert_allclose(from_array.table.centroid, table[:, [3, 2]])
    assert fractions == sorted(fractions) and fractions[-1] == 1
    from_nibabel = topoflow.track(nibabel.load("film.nii"), "seeds.png")
    np.testing.assert_allclose(from_nibabel.table.centroid[:, :2], -table[:, 2:4])
    from_itk = topoflow.track(sitk.GetImageFromArray(film), seeds)
    np.testing.assert_array_equal(sitk.GetArrayFromImage(from_itk.labels[-1]), expected[-1])
    with pytest.raises(ValueError, match="frame 1 differs"):
        topoflow.track([film[0], film[1, 1:]], seeds)


def enclosed_volume(mesh):
    return np.linalg.det(mesh.vertices[mesh.faces]).sum() / 6


def test_a_surface_is_that_of_the_program_and_faces_outward_in_every_kind(program, clouds, oblique):
    sitk.WriteImage(oblique(clouds((9, 12, 14))), "cost.nii")
    sitk.WriteImage(sitk.Cast(sitk.ReadImage("cost.nii") < -1, sitk.sitkUInt32) * 70000, "seeds.nii")
    program("cut", "cost.nii", "labels.nii", "--initial", "seeds.nii", "--boundary-weight", 0.1, "--surface", "a.vtp")
    reader = vtkmodules.vtkIOXML.vtkXMLPolyDataReader()
    reader.SetFileName("a.vtp")
    reader.Update()
    mesh = topoflow.surface("labels.nii")
    vertices, faces = mesh
    np.testing.assert_allclose(vertices, vtk_to_numpy(reader.GetOutput().GetPoints().GetData()), atol=1e-9)
    np.testing.assert_array_equal(faces.ravel(), vtk_to_numpy(reader.GetOutput().GetPolys().GetConnectivityArray()))
    np.testing.assert_array_equal(mesh.labels, vtk_to_numpy(reader.GetOutput().GetCellData().GetScalars()))

    array = topoflow.read("labels.nii").array
    in_ras, in_array = topoflow.surface(nibabel.load("labels.nii")), topoflow.surface(array, spacing=(3, 1.25, 0.5))
    np.testing.assert_allclose(in_ras.vertices, vertices * [-1, -1, 1], atol=1e-4)
    for each in (mesh, in_ras, in_array):
        assert enclosed_volume(each) == pytest.approx(np.count_nonzero(array) * 3 * 1.25 * 0.5, rel=0.02)
    assert topoflow.surface(0 * array).faces.shape == (0, 3)
