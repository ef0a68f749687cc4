"""The package is found on PYTHONPATH (build/python) or installed."""

import subprocess

import numpy as np
import pytest
import SimpleITK as sitk
from scipy import ndimage
from scipy.spatial.transform import Rotation


@pytest.fixture(scope="session")
def program(program_path):
    def run(*words):
        return subprocess.run([program_path, *map(str, words)], check=True, stdout=subprocess.PIPE, text=True).stdout

    return run


@pytest.fixture(scope="session")
def head_file(colin27, tmp_path_factory):
    """Colin27 on voxels of 3 x 2 x 4 mm."""
    path = tmp_path_factory.mktemp("head") / "head.nii.gz"
    sitk.WriteImage(sitk.BinShrink(sitk.ReadImage(colin27 / "ch2.nii.gz"), [3, 2, 4]), path)
    return path


@pytest.fixture(scope="session")
def clouds():
    """Makes smooth noise with a standard deviation of 1."""

    def make(shape, seed=0, sigma=1.5):
        values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
        return (values / values.std()).astype(np.float32)

    return make


@pytest.fixture(scope="session")
def oblique():
    """Makes a SimpleITK image whose axes all differ in spacing and lie askew."""

    def make(array, dimension=None):
        dimension = dimension or array.ndim
        image = sitk.GetImageFromArray(array, isVector=array.ndim > dimension)
        angles = [0.3, 0.2, 0.1] if dimension == 3 else [0.3, 0, 0]
        image.SetDirection(Rotation.from_euler("zyx", angles).as_matrix()[:dimension, :dimension].ravel())
        image.SetSpacing([0.5, 1.25, 3.0][:dimension])
        image.SetOrigin([10.0, -20.0, 30.0][:dimension])
        return image

    return make


@pytest.fixture(scope="session")
def cluster():
    """A client of two worker processes on loopback."""
    from distributed import Client
    from topoflow.cohort._run import start_local_cluster

    with start_local_cluster(2) as workers, Client(workers, set_as_default=False) as client:
        yield client
