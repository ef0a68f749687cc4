"""`segment --auto-seeds`."""

import numpy as np
from images import ball, load, picture, save

SHAPE = (60, 90)
CENTERS = [(18, 20), (20, 39), (42, 66)]


def save_cells():
    return save("cells.png", np.uint8(picture(np.any([ball(center, 10, SHAPE) for center in CENTERS], 0))))


def test_touching_nuclei_get_a_label_each_and_the_saved_seeds_repeat_the_result(topoflow):
    report = topoflow.report("segment", save_cells(), "a.png", "--local", "--auto-seeds", "--save-seeds", "seeds.png")
    assert report["betti"] == [3, 0]
    assert [load("a.png")[center] for center in CENTERS] == [1, 2, 3]
    assert 7 < report["settings"]["seed_radius"] < 14
    topoflow("segment", "cells.png", "b.png", "--local", "--initial", "seeds.png")
    assert np.array_equal(load("a.png"), load("b.png"))


def test_nuclei_outside_the_mask_get_no_seed(topoflow):
    save("mask.png", np.indices(SHAPE)[1] > 52)
    report = topoflow.report(
        "segment", save_cells(), "a.png", "--auto-seeds", "--seed-radius", 10, "--mask", "mask.png"
    )
    assert report["betti"] == [1, 0]


def test_contradictory_flags_and_an_image_without_nuclei_are_refused(topoflow):
    cells = save_cells()
    save("flat.png", np.full(SHAPE, 9, np.uint8))
    assert "only one" in topoflow.refuses("segment", cells, "a.png", "--auto-seeds", "--initial", cells)
    assert "need --auto-seeds" in topoflow.refuses("segment", cells, "a.png", "--seed-radius", 3)
    assert "no nuclei" in topoflow.refuses("segment", "flat.png", "a.png", "--auto-seeds")


def test_over_65535_nuclei_each_keep_a_label(topoflow):
    cell = ball((3, 3), 2, (7, 7))
    seeds = np.zeros((7 * 257, 7 * 256), np.uint32)
    seeds[3::7, 3::7] = 1 + np.arange(257 * 256).reshape(257, 256)
    save("cost.nii", np.tile(np.where(cell, -9, 9).astype(np.int8), (257, 256)))
    topoflow("cut", "cost.nii", "out.tif", "--initial", save("seeds.nii", seeds), "--method", "paper")
    np.testing.assert_array_equal(np.bincount(load("out.tif").ravel())[1:], np.full(257 * 256, cell.sum()))
