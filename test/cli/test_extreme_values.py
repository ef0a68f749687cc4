"""Infinite costs and hot pixels."""

import numpy as np
import pytest
from images import ball, load, save
from scipy import ndimage

SHAPE = (40, 44, 48)
LIMIT = ("--memory-limit", 3)
CENTERS = [(y, x) for y in (16, 48, 80) for x in (16, 48, 80)]


def draw_nuclei():
    nuclei = np.any([ball(center, 8, (96, 96)) for center in CENTERS], 0)
    return (50 + 100 * nuclei + np.random.default_rng(1).normal(0, 8, nuclei.shape)).astype(np.float32)


@pytest.mark.parametrize("flags", [(), LIMIT])
def test_infinite_costs_bind_voxels_as_seeds_do(topoflow, flags):
    random = np.random.default_rng(1)
    cost = np.where(ball((20, 20, 20), 12, SHAPE), -2, 2) + random.normal(0, 1, SHAPE)
    side = random.choice([-1, 0, 1], SHAPE, p=[0.05, 0.9, 0.05])
    seeds = ("--foreground-seeds", save("fg.nii", side < 0), "--background-seeds", save("bg.nii", side > 0))
    seeded = topoflow.report("cut", save("finite.nii", np.where(side == 0, cost, 0)), "seeded.nii", *seeds)
    saturated = save("saturated.nii.gz", np.where(side == 0, cost, np.copysign(np.inf, side)))
    report = topoflow.report("cut", saturated, "bound.nii", *flags)
    assert (report["streamed"], report["warnings"]) == (bool(flags), [])
    np.testing.assert_array_equal(load("bound.nii"), load("seeded.nii"))
    assert report["energy"] == pytest.approx(seeded["energy"])


@pytest.mark.parametrize("flags", [(), ("--method", "paper"), ("--growth-radius", 14, *LIMIT), ("--mask", "mask.nii")])
def test_an_object_grows_into_infinite_costs_and_a_warning_counts_those_that_its_topology_keeps_out(topoflow, flags):
    body, island = ball((20, 20, 20), 5, SHAPE), ball((20, 20, 31), 1, SHAPE)
    save("mask.nii", body | island)
    cost = save("cost.nii", np.where(body | island, -np.inf, np.inf))
    initial = save("initial.nii", ball((20, 20, 20), 1, SHAPE))
    message = topoflow("cut", cost, "out.nii", "--initial", initial, *flags).stderr
    np.testing.assert_array_equal(load("out.nii"), body)
    assert f"{island.sum()} voxels lie on the side that an infinite cost forbids" in message


@pytest.mark.parametrize("value", [65535, 1e20, -1e6])
@pytest.mark.parametrize("count", [1, 60])
def test_hot_pixels_change_neither_the_automatic_seeds_nor_their_nuclei(topoflow, value, count):
    image = draw_nuclei()
    topoflow("segment", save("clean.nii", image), "expected.nii", "--local", "--auto-seeds")
    image.flat[np.random.default_rng(2).choice(image.size, count)] = value
    assert topoflow.report("segment", save("hot.nii", image), "out.nii", "--local", "--auto-seeds")["betti"] == [9, 0]
    assert np.sum((load("out.nii") > 0) != (load("expected.nii") > 0)) <= count


def test_a_pixel_that_is_hot_in_every_slice_is_no_nucleus(topoflow):
    nuclei = ball((20, 12, 12), 6, SHAPE) | ball((20, 30, 34), 6, SHAPE)
    image = 50 + 100 * nuclei + np.random.default_rng(1).normal(0, 8, SHAPE)
    image[:, 30, 8] = 65535
    topoflow("segment", save("hot.nii", image), "out.nii", "--local", "--auto-seeds")
    assert np.sum((load("out.nii") > 0) != nuclei) < 0.2 * nuclei.sum()


@pytest.mark.parametrize("flags", [(), LIMIT])
def test_hot_and_dead_pixels_do_not_move_the_means(topoflow, flags):
    inside = ball((20, 20, 20), 12, SHAPE)
    image = 50 + 100 * inside + np.random.default_rng(1).normal(0, 8, SHAPE)
    topoflow("segment", save("clean.nii", image), "expected.nii")
    image[2, 3, 4], image[20, 20, 20], image[38, 40, 41] = 1e9, 65535, -1e7
    report = topoflow.report("segment", save("hot.nii", image), "out.nii", *flags)
    assert report["streamed"] == bool(flags)
    assert report["means"]["foreground"] + report["means"]["background"] == pytest.approx([150, 50], abs=0.5)
    assert np.sum(load("out.nii") != load("expected.nii")) <= 1


def test_a_small_bright_object_is_not_taken_for_hot_pixels(topoflow):
    bead = ndimage.binary_dilation(ball((20, 20, 20), 0, SHAPE), np.ones((3, 3, 3)))
    image = save("bead.nii", 1000 * bead + np.random.default_rng(1).normal(0, 1, SHAPE))
    for flags in ([], ["--local"]):
        report = topoflow.report("segment", image, "out.nii", "--initial", save("seed.nii", bead), *flags)
        assert report["means"]["foreground"] == pytest.approx([1000], rel=0.01)
