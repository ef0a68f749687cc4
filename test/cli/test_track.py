"""`track` on generated sequences in which objects move, collide and part."""

import csv
from pathlib import Path

import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
from images import ball, load, save, save_nifti
from scipy import ndimage

SHAPE = (64, 96)
VALUES = (7, 300)


def draw(centers, radius, shape=SHAPE):
    """Each voxel of an overlap goes to the nearer centre."""
    distances = [sum((axis - c) ** 2 for axis, c in zip(np.indices(shape), center)) for center in centers]
    return np.where(np.min(distances, 0) <= radius**2, np.take(VALUES, np.argmin(distances, 0)), 0).astype(np.uint16)


def film(truths, contrast=120):
    random = np.random.default_rng(0)
    frames = [60 + contrast * ndimage.gaussian_filter((truth > 0) * 1.0, 0.7) for truth in truths]
    return np.uint16(np.array(frames) + 200 + random.normal(0, 8, np.shape(frames)))


def seeds_at(centers, shape=SHAPE):
    return draw(np.round(centers), 0, shape)


def bounce():
    gaps = [30, 25, 20, 15, 10, 8, 10, 15, 20, 25, 30]
    return [[(30, 48 - gap), (34, 48 + gap)] for gap in gaps]


def graze():
    return [[(24, x), (40, 96 - x)] for x in range(18, 80, 4)]


def push():
    return [[(32, x), (32, max(50, x + 18))] for x in range(16, 60, 4)]


def save_frames(frames):
    return [save(f"t{index}.png", frame) for index, frame in enumerate(frames)]


def read_labels(folder="out"):
    return [load(path) for path in sorted(Path(folder).glob("labels_*"))]


def read_table(folder="out"):
    with Path(folder, "tracks.csv").open(newline="") as file:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


@pytest.mark.parametrize("contrast", [120, -120])
@pytest.mark.parametrize("motion", [bounce, graze, push])
def test_objects_that_meet_neither_merge_nor_split_nor_swap(topoflow, motion, contrast):
    path = motion()
    truths = [draw(centers, 10) for centers in path]
    frames = save_frames(film(truths, contrast))
    topoflow("track", *frames, "--initial", save("seeds.png", seeds_at(path[0])), "--output-dir", "out")

    for labels, truth in zip(read_labels(), truths, strict=True):
        assert ndimage.label(labels, np.ones((3, 3)))[1] == 2
        for value in VALUES:
            assert np.sum((labels == value) & (truth == value)) > 0.8 * np.sum((labels == value) | (truth == value))
    table = read_table()
    assert [(row["frame"], row["label"]) for row in table] == [(t, v) for t in range(len(path)) for v in VALUES]
    centroids = [(row["centroid_y"], row["centroid_x"]) for row in table]
    assert np.abs(centroids - np.reshape(path, (-1, 2))).max() < 1.5


def test_global_means_follow_a_shape_that_is_not_compact(topoflow):
    truths = [ball((32, x), 24, SHAPE) & ~ball((32, x + 10), 20, SHAPE) for x in (40, 42, 44)]
    initial = save("seed.png", ball((32, 22), 0, SHAPE))
    topoflow("track", *save_frames(film(truths)), "--initial", initial, "--output-dir", "out", "--global")
    assert np.sum(read_labels()[-1] != truths[-1]) < 0.1 * truths[-1].sum()


@pytest.mark.parametrize(
    "write",
    [
        lambda frames: tifffile.imwrite("series.tif", frames) or "series.tif",
        lambda frames: tifffile.imwrite("series.tif", frames, imagej=True, metadata={"axes": "TYX"}) or "series.tif",
        lambda frames: save_nifti("series.nii.gz", frames),
        lambda frames: save_nifti("series.nii.gz", frames[:, None]),
    ],
)
def test_one_file_of_2d_frames_gives_what_a_list_of_them_gives(topoflow, write):
    frames = film([draw(centers, 10) for centers in bounce()[:5]])
    seeds = save("seeds.png", seeds_at(bounce()[0]))
    topoflow("track", *save_frames(frames), "--initial", seeds, "--output-dir", "list")
    topoflow("track", write(frames), "--initial", seeds, "--output-dir", "series")
    assert np.mean(np.squeeze(read_labels("series")) != read_labels("list")) < 1e-3
    assert len(read_table("series")) == 10


@pytest.mark.parametrize("name", ["series.nii.gz", "series.mha", "series.nrrd", "series.tif", "series.ome.tif"])
def test_a_4d_series_gives_centroids_and_volumes_in_physical_units(topoflow, name):
    shape = (20, 24, 44)
    path = [[(10, 12, 22 - gap), (9, 11, 22 + gap)] for gap in (12, 9, 6, 9)]
    frames = film([draw(centers, 6, shape) for centers in path])
    geometry = {"spacing": (0.5, 0.5, 0.5), "origin": (0, 0, 0), "direction": np.eye(3)}
    if name.endswith(".tif"):
        tifffile.imwrite(name, frames, imagej=name == "series.tif", metadata={"axes": "TZYX"})
    else:
        geometry["origin"] = (5, -3, 11)
        sitk.WriteImage(sitk.JoinSeries([sitk.ReadImage(save("t.mha", frame, **geometry)) for frame in frames]), name)
    save("seeds.mha", seeds_at(path[0], shape), **geometry)
    spacing = ["--spacing", 0.5] if name.endswith(".tif") else []
    topoflow("track", name, "--initial", "seeds.mha", "--output-dir", "out", *spacing)

    labels = read_labels()
    for row, center in zip(read_table(), np.reshape(path, (-1, 3)), strict=True):
        centroid = [row[f"centroid_{axis}"] for axis in "xyz"]
        assert centroid == pytest.approx(0.5 * center[::-1] + geometry["origin"], abs=0.3)
        assert row["voxels"] == np.sum(labels[int(row["frame"])] == row["label"])
        assert row["volume"] == row["voxels"] / 8 == pytest.approx(4 / 3 * np.pi * 3**3, rel=0.2)


def test_the_folder_is_made_and_may_hold_the_report_and_the_preview(topoflow):
    frames = save_frames(film([draw(centers, 10) for centers in bounce()[:2]]))
    seeds = save("seeds.png", seeds_at(bounce()[0]))
    topoflow(
        "track", *frames, "--report", "a/b/r.json", "--initial", seeds, "--output-dir", "a/b/", "--preview", "a/p.png"
    )
    assert sorted(path.name for path in Path("a/b").iterdir()) == [
        "labels_0000.png",
        "labels_0001.png",
        "r.json",
        "tracks.csv",
    ]


def test_bad_input_is_named_and_leaves_nothing_behind(topoflow):
    frames = save_frames(film([draw(centers, 10) for centers in bounce()[:2]]))
    seeds = save("seeds.png", seeds_at(bounce()[0]))
    save("small.png", np.zeros((5, 5), np.uint8))
    save("empty.png", np.zeros(SHAPE, np.uint8))
    save("blank.tif", np.full(SHAPE, np.nan, np.float32))
    save("labels_0000.png", seeds_at(bounce()[0]))

    def refusal(*last_frames, initial=seeds, folder="new/out"):
        return topoflow.refuses("track", *frames, *last_frames, "--initial", initial, "--output-dir", folder)

    assert "does not exist" in refusal("missing.png")
    assert "differs from the first frame" in refusal("small.png")
    assert "frame 2" in refusal("blank.tif")
    assert "empty" in refusal(initial="empty.png")
    assert "small.png" in refusal(folder="small.png")
    assert "would overwrite an input" in refusal(initial="labels_0000.png", folder=".")


def test_a_rough_first_outline_is_forgotten(topoflow):
    path = [[(30, 25 + 3 * t), (34, 47 + 3 * t)] for t in range(4)]
    frames = save_frames(film([draw(centers, 10) for centers in path], contrast=20))
    topoflow("track", *frames, "--initial", save("rough.png", draw(np.add(path[0], 3), 12)), "--output-dir", "out")
    topoflow("segment", frames[-1], "fresh.png", "--initial", save("seeds.png", seeds_at(path[-1])), "--local")
    assert np.sum(read_labels()[-1] != load("fresh.png")) < 0.03 * np.count_nonzero(load("fresh.png"))


def test_rings_and_rods_keep_their_shape(topoflow):
    y, x = np.indices(SHAPE)
    ring = ball((40, 30), 14, SHAPE) & ~ball((40, 30), 6, SHAPE)
    first = np.uint16(7 * ring + 300 * (((x - 45) / 35) ** 2 + ((y - 10) / 4) ** 2 <= 1))
    truths = [np.roll(first, 2 * t, 1) for t in range(4)]
    topoflow("track", *save_frames(film(truths)), "--initial", save("first.png", first), "--output-dir", "out")
    last = read_labels()[-1]
    assert ndimage.label(last != 7)[1] == 2
    for value in VALUES:
        assert np.sum((last == value) ^ (truths[-1] == value)) < 0.25 * np.sum(first == value)
