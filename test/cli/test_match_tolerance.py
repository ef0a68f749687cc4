"""topoflow match with --tolerance, and with the Euclidean metric, checked against POT and known deformations."""

import subprocess

import numpy as np
import ot
import pytest
import SimpleITK as sitk
from scipy import ndimage, spatial

PEER_METRICS = {"l1": "cityblock", "squared": "sqeuclidean", "euclidean": "euclidean"}


def save(name, values, spacing=None):
    image = sitk.GetImageFromArray(values)
    image.SetSpacing(spacing or image.GetSpacing())
    sitk.WriteImage(image, name)


def load(name):
    return sitk.GetArrayFromImage(sitk.ReadImage(name))


def clouds(seed, shape):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 2)
    return np.clip(100 + 80 * field / field.std(), 0, None).astype(np.uint16)


def pair_costs(shape, spacing, metric):
    points = np.argwhere(np.ones(shape))[:, ::-1] * spacing
    return spatial.distance.cdist(points, points, PEER_METRICS[metric])


def least_cost(source, target, costs):
    """By POT, with one more voxel that takes the surplus for nothing."""
    surplus = float(source.sum()) - float(target.sum())
    masses = np.append(source, max(-surplus, 0.0)), np.append(target, max(surplus, 0.0))
    return ot.emd2(*masses, np.pad(costs, (0, 1)), numItermax=10**8)


@pytest.mark.parametrize(("shape", "spacing"), [((22, 25), (1, 1)), ((7, 8, 9), (0.9375, 0.7, 2.5))])
def test_the_euclidean_cost_is_that_of_pot(topoflow, shape, spacing):
    source, target = clouds(1, shape), clouds(2, shape)
    save("a.nrrd", source, spacing)
    save("b.nrrd", target, spacing)
    report = topoflow.report("match", "a.nrrd", "b.nrrd", "--metric", "euclidean")
    assert report["cost"] == pytest.approx(least_cost(source, target, pair_costs(shape, spacing, "euclidean")), 1e-9)
    assert report["lower_bound"] == report["cost"]
    assert 0 < report["cost_error_bound"] < 1e-6 * report["cost"]


@pytest.mark.parametrize("metric", PEER_METRICS)
@pytest.mark.parametrize("seeds", [(3, 4), (4, 3)], ids=["one way", "the other"])
def test_the_files_of_an_early_stop_prove_its_report(topoflow, metric, seeds):
    source, target = (clouds(seed, (24, 26)) for seed in seeds)
    save("a.nrrd", source)
    save("b.nrrd", target)
    outputs = ["--plan", "plan.csv", "--source-potential", "u.nrrd", "--target-potential", "v.nrrd"]
    report = topoflow.report("match", "a.nrrd", "b.nrrd", "--metric", metric, "--tolerance", 0.1, *outputs)
    costs = pair_costs(source.shape, (1, 1), metric)
    cost, bound, optimum = report["cost"], report["lower_bound"], least_cost(source, target, costs)
    assert bound - 1e-3 <= optimum <= cost + 1e-3
    assert bound < cost <= 1.1 * bound
    assert report["cost_error_bound"] >= cost - bound - 1e-3

    _, sx, sy, tx, ty, mass = np.loadtxt("plan.csv", delimiter=",", dtype=int, skiprows=1).T
    starts, ends = (np.ravel_multi_index(index, source.shape) for index in ((sy, sx), (ty, tx)))
    assert mass @ costs[starts, ends] == pytest.approx(cost)
    assert mass.sum() == min(source.sum(), target.sum())
    assert (np.bincount(starts, mass, source.size) <= source.ravel()).all()
    assert (np.bincount(ends, mass, target.size) <= target.ravel()).all()

    u, v = load("u.nrrd"), load("v.nrrd")
    slack = costs - u.reshape(-1, 1) - v.reshape(1, -1)
    assert slack[np.ix_(source.ravel() > 0, target.ravel() > 0)].min() > -1e-8
    assert (u[source > 0] if source.sum() > target.sum() else v[target > 0]).max() <= 0
    assert (u * source).sum() + (v * target).sum() == pytest.approx(bound)


def test_a_known_shift_and_scaling_of_a_head_comes_back_within_half_a_voxel(topoflow, colin27):
    head = sitk.BinShrink(sitk.ReadImage(colin27 / "ch2.nii.gz", sitk.sitkFloat32), [5] * 3)
    source = np.pad(sitk.GetArrayFromImage(head), 5)
    center, scales, shift = np.array(source.shape) / 2, np.array([1.06, 0.95, 1.1]), np.array([1.3, -2.4, 0.7])
    target = ndimage.affine_transform(source, 1 / scales, center - (center + shift) / scales, order=1)
    save("a.nrrd", source)
    save("b.nrrd", target)
    flags = ["--metric", "squared", "--normalize", "--tolerance", 0.02, "--forward-displacement", "field.nrrd"]
    topoflow("match", "a.nrrd", "b.nrrd", *flags)
    tissue = source > 20
    expected = (np.argwhere(tissue) - center) * (scales - 1) + shift
    errors = np.linalg.norm(load("field.nrrd")[tissue][:, ::-1] - expected, axis=1)
    assert errors.mean() < 0.25
    assert np.percentile(errors, 95) < 0.5


def test_a_long_run_names_the_tolerance_at_its_start(topoflow):
    for name, seed in (("a.nrrd", 5), ("b.nrrd", 6)):
        save(name, clouds(seed, (600, 600)))
    command = [topoflow.path, "match", "a.nrrd", "b.nrrd", "--metric", "squared"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        notice = process.stderr.readline()
        process.kill()
    assert "--tolerance" in notice

    save("a.nrrd", clouds(5, (30, 30)))
    assert "--tolerance" not in topoflow("match", "a.nrrd", "a.nrrd", "--metric", "squared").stderr
