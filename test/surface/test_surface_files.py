"""The program's surface files, read back and judged by other libraries."""

import resource

import numpy as np
import pytest
import SimpleITK as sitk
from scipy import ndimage, sparse
from scipy.spatial.transform import Rotation
from skimage.measure import euler_number
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOGeometry import vtkSTLReader
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

EXTENSIONS = ["vtp", "stl", "ply"]


class Mesh:
    def __init__(self, path):
        """Reading STL merges points that coincide, so sheets that touch would show as a mesh that is not manifold."""
        reader = {"vtp": vtkXMLPolyDataReader, "stl": vtkSTLReader, "ply": vtkPLYReader}[path[-3:].lower()]()
        reader.SetFileName(path)
        reader.Update()
        self.data = reader.GetOutput()
        self.points = vtk_to_numpy(self.data.GetPoints().GetData()).astype(float)
        self.triangles = vtk_to_numpy(self.data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
        self.edges = self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)

    def is_closed_and_oriented(self):
        forward = set(map(tuple, self.edges))
        return len(forward) == len(self.edges) and forward == set(map(tuple, self.edges[:, ::-1]))

    def euler_number(self):
        return len(self.points) - len(self.triangles) // 2

    def count_shells(self):
        return sparse.csgraph.connected_components(sparse.coo_array((np.ones(len(self.edges)), self.edges.T)))[0]

    def volume(self):
        return np.linalg.det(self.points[self.triangles] - self.points.mean(axis=0)).sum() / 6


def write_cost(mask, **geometry):
    """Writes the cost whose cut, with no boundary weight, is the mask."""
    image = sitk.GetImageFromArray(np.where(mask, -1, 1).astype(np.float32))
    for name, value in geometry.items():
        getattr(image, f"Set{name}")(value)
    sitk.WriteImage(image, "cost.nrrd")
    return image


CUT = ("cut", "cost.nrrd", "labels.nrrd", "--boundary-weight", 0)


@pytest.mark.parametrize("connectivity", [26, 6])
@pytest.mark.parametrize(("extension", "density"), [("vtp", 0.25), ("stl", 0.5), ("ply", 0.75)])
def test_a_random_mask_gives_a_closed_surface_with_its_topology(topoflow, connectivity, extension, density):
    mask = np.random.default_rng(connectivity).random((11, 12, 13)) < density
    write_cost(mask)
    topoflow(*CUT, "--connectivity", connectivity, "--surface", f"surface.{extension}")

    mesh, rank = Mesh(f"surface.{extension}"), 3 if connectivity == 26 else 1
    components = ndimage.label(mask, ndimage.generate_binary_structure(3, rank))[1]
    cavities = ndimage.label(~np.pad(mask, 1), ndimage.generate_binary_structure(3, 4 - rank))[1] - 1
    assert mesh.is_closed_and_oriented()
    assert mesh.euler_number() == 2 * euler_number(mask, connectivity=rank)
    assert mesh.count_shells() == components + cavities
    assert mesh.volume() == pytest.approx(mask.sum(), rel=0.02)


@pytest.mark.parametrize("mirror", [1, -1])
def test_a_surface_lies_on_its_oblique_image_with_outward_normals(topoflow, mirror):
    z, y, x = np.ogrid[:12, :24, :44]
    direction = Rotation.from_euler("xyz", [20, 35, 50], degrees=True).as_matrix() * [1, mirror, 1]
    ball = ((x - 21.2) / 2) ** 2 + (y - 11.4) ** 2 + (2 * (z - 5.3)) ** 2 < 81
    image = write_cost(ball, Spacing=(0.5, 1, 2), Origin=(100, -50, 7), Direction=direction.ravel())
    topoflow(*CUT, "--surface", "ball.vtp")

    mesh = Mesh("ball.vtp")
    offsets = mesh.points - image.TransformContinuousIndexToPhysicalPoint((21.2, 11.4, 5.3))
    radii = np.linalg.norm(offsets, axis=1)
    normals = vtk_to_numpy(mesh.data.GetPointData().GetNormals())
    assert np.abs(radii - 9).mean() < 0.2
    assert np.abs(radii - 9).max() < 1  # Half a slice.
    assert ((normals * offsets).sum(axis=1) / radii).min() > 0.8
    assert mesh.volume() == pytest.approx(ball.sum(), rel=0.002)


@pytest.mark.parametrize(("connectivity", "shells", "euler"), [(8, 1, 0), (4, 4, 8)])
def test_a_picture_gives_a_slab_that_follows_the_connectivity(topoflow, connectivity, shells, euler):
    write_cost(np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]]))
    topoflow(*CUT, "--connectivity", connectivity, "--surface", "ring.PLY")
    mesh = Mesh("ring.PLY")
    assert (mesh.count_shells(), mesh.euler_number()) == (shells, euler)


def test_labels_that_touch_each_get_a_surface_of_their_own(topoflow):
    write_cost(np.ones((6, 6, 14)))
    seeds = np.zeros((6, 6, 14), np.uint16)
    seeds[3, 3, 2], seeds[3, 3, 11] = 300, 7
    sitk.WriteImage(sitk.GetImageFromArray(seeds), "seeds.nrrd")
    for name in ("all.vtp", "all.stl", "cell {label}.vtp"):
        topoflow(*CUT, "--initial", "seeds.nrrd", "--allow-contact", "--surface", name)

    labels = sitk.GetArrayFromImage(sitk.ReadImage("labels.nrrd"))
    assert list(np.unique(vtk_to_numpy(Mesh("all.vtp").data.GetCellData().GetArray("Label")))) == [7, 300]
    assert Mesh("all.stl").is_closed_and_oriented()
    assert Mesh("all.stl").count_shells() == 2
    assert sorted(path.name for path in topoflow.folder.glob("cell*")) == ["cell 300.vtp", "cell 7.vtp"]
    for label in (7, 300):
        mesh = Mesh(f"cell {label}.vtp")
        assert mesh.euler_number() == 2
        assert mesh.volume() == pytest.approx((labels == label).sum(), rel=0.02)
        assert mesh.data.GetCellData().GetArray("Label").GetRange() == (label, label)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_an_empty_result_gives_a_file_with_no_triangles(topoflow, extension):
    write_cost(np.zeros((3, 3, 3)))
    assert topoflow(*CUT, "--surface", f"none.{extension}", "--quiet").stderr == ""
    content = (topoflow.folder / f"none.{extension}").read_bytes()
    assert {"vtp": b'NumberOfPolys="0"', "ply": b"element face 0", "stl": bytes(4)}[extension] in content


def test_an_unknown_format_is_refused(topoflow):
    write_cost(np.ones((3, 3, 3)))
    assert ".vtp, .stl or .ply" in topoflow.refuses(*CUT, "--surface", "surface.obj")


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_surface_that_does_not_fit_on_the_disk_leaves_no_file(topoflow, extension):
    write_cost(np.random.default_rng(0).random((10, 10, 10)) < 0.5)
    name, limits = f"surface.{extension}", {resource.RLIMIT_FSIZE: 8192}
    assert f"'{name}': File too large" in topoflow.refuses(*CUT, "--surface", name, status=1, limits=limits)


def test_a_matching_gives_a_line_for_each_move(topoflow):
    for name, masses in (("a.nrrd", {(1, 1): 3, (4, 5): 2}), ("b.nrrd", {(3, 2): 3, (4, 5): 2})):
        image = sitk.Image([6, 7], sitk.sitkUInt8)
        image.SetSpacing((2, 0.5))
        image.SetOrigin((10, 20))
        for index, mass in masses.items():
            image[index] = mass
        sitk.WriteImage(image, name)
    topoflow("match", "a.nrrd", "b.nrrd", "--lines", "moves.vtp")

    reader = vtkXMLPolyDataReader(file_name="moves.vtp")
    reader.Update()
    lines = reader.GetOutput()
    assert lines.GetNumberOfLines() == 1
    assert vtk_to_numpy(lines.GetCell(0).GetPoints().GetData()).tolist() == [[12, 20.5, 0], [16, 21, 0]]
    arrays = {name: lines.GetCellData().GetArray(name).GetTuple(0) for name in ("Mass", "Channel", "Displacement")}
    assert arrays == {"Mass": (3,), "Channel": (0,), "Displacement": (4, 0.5, 0)}
    assert ".vtp" in topoflow.refuses("match", "a.nrrd", "b.nrrd", "--lines", "moves.stl")
