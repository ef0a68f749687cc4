"""--well-composed, checked by counting the forbidden patterns and by scikit-image's and SciPy's own topology."""

import itertools

import numpy as np
import pytest
from images import load, save
from scipy import ndimage
from skimage import measure

SHAPES = [(70, 80), (22, 24, 26)]


def count_contacts(mask):
    """The blocks of side 2, in two or three axes, in which just two opposite corners have one phase."""
    count = 0
    for sides in itertools.product((1, 2), repeat=mask.ndim):
        if sides.count(2) >= 2:
            blocks = np.lib.stride_tricks.sliding_window_view(mask, sides).reshape(-1, np.prod(sides))
            for phase in (blocks, ~blocks):
                count += np.sum((phase.sum(1) == 2) & (phase & phase[:, ::-1]).any(1))
    return count


def describe(mask, connectivity):
    pieces = ndimage.label(mask, ndimage.generate_binary_structure(mask.ndim, connectivity))[1]
    return pieces, measure.euler_number(mask, connectivity)


def make_cost(shape, seed=1):
    random = np.random.default_rng(seed)
    smooth = ndimage.gaussian_filter(random.normal(size=shape), 2)
    return smooth / smooth.std() + random.normal(0, 0.5, shape)


def make_seeds(shape):
    seeds = np.zeros(shape, np.uint8)
    seeds[(5,) * len(shape)], seeds[(16,) * len(shape)] = 3, 7
    return seeds


@pytest.mark.parametrize("shape", SHAPES)
def test_a_free_cut_loses_its_contacts_and_keeps_its_bound_voxels(topoflow, shape):
    cost = make_cost(shape)
    cost[::9, ::7], cost[4::9, 3::7], cost[2, 1::7] = np.inf, -np.inf, np.nan
    seeds = np.zeros(shape, bool)
    seeds[7::9, 5::7] = True
    arguments = ("cut", save("cost.nrrd", cost, spacing=(1, 1, 1)), "out.nrrd", "--boundary-weight", 0)
    arguments += ("--foreground-seeds", save("seeds.nrrd", seeds, spacing=(1, 1, 1)))
    plain = topoflow.report(*arguments)
    before = load("out.nrrd") > 0
    report = topoflow.report(*arguments, "--well-composed")
    after = load("out.nrrd") > 0

    assert count_contacts(before) > 20 and count_contacts(after) == 0
    assert np.sum(before != after) < 1.5 * count_contacts(before)
    assert not (before != after)[seeds | ~np.isfinite(cost)].any()
    assert report["energy"] == pytest.approx(cost[after & np.isfinite(cost)].sum(), rel=1e-5)
    assert report["lower_bound"] == plain["energy"] < report["energy"]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "flags",
    [
        ("cut", "--boundary-weight", 0.05),
        ("cut", "--boundary-weight", 0.05, "--growth-radius", 9),
        ("cut", "--boundary-weight", 0.05, "--allow-contact"),
        ("segment", "--smoothness", 0.02),
        ("segment", "--smoothness", 0.02, "--growth-radius", 7),
    ],
)
def test_each_label_is_a_ball_under_either_connectivity(topoflow, shape, flags):
    image = save("in.nrrd", make_cost(shape) - 0.3)
    arguments = (flags[0], image, "out.nrrd", "--initial", save("seeds.nrrd", make_seeds(shape)), *flags[1:])
    topoflow(*arguments)
    assert count_contacts(load("out.nrrd") == 3) + count_contacts(load("out.nrrd") == 7) > 0
    topoflow(*arguments, "--well-composed")
    labels = load("out.nrrd")
    for label in (3, 7):
        assert count_contacts(labels == label) == 0
        assert describe(labels == label, 1) == describe(labels == label, len(shape)) == (1, 1)
    if "--allow-contact" not in flags:
        assert describe(labels > 0, len(shape)) == (2, 2)


def test_clusters_stream_and_a_free_cut_does_not(topoflow):
    shape = (40, 44, 48)
    arguments = (
        "cut",
        save("in.nrrd", make_cost(shape) - 0.3),
        "out.nrrd",
        "--boundary-weight",
        0.05,
        "--well-composed",
    )
    assert "well-composed" in topoflow.refuses(*arguments, "--memory-limit", 3)
    arguments += ("--initial", save("seeds.nrrd", make_seeds(shape)), "--growth-radius", 5)
    topoflow(*arguments)
    expected = load("out.nrrd")
    assert topoflow.report(*arguments, "--memory-limit", 3)["streamed"]
    np.testing.assert_array_equal(load("out.nrrd"), expected)


def test_seeds_that_leave_no_room_are_refused(topoflow):
    board = np.indices((6, 6)).sum(0) % 2 == 0
    seeds = ("--foreground-seeds", save("fg.nrrd", board), "--background-seeds", save("bg.nrrd", ~board))
    assert "no room" in topoflow.refuses("cut", save("in.nrrd", board), "out.nrrd", *seeds, "--well-composed")


def test_an_empty_result_stays_empty(topoflow):
    assert topoflow.report("cut", save("in.nrrd", np.ones((6, 6))), "out.nrrd", "--well-composed")["betti"] == [0, 0]
