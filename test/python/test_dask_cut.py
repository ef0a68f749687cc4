import os
import signal

import dask
import dask.array as da
import numpy as np
import pytest
import topoflow
import topoflow.dask
import zarr


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.mark.parametrize("seed", range(12))
def test_chunks_give_exactly_the_labels_of_the_whole(seed, clouds):
    random = np.random.default_rng(seed)
    shape, chunks = [((41, 37), (14, 20)), ((6, 23, 20), (6, 12, 11))][seed % 2]
    cost = clouds(shape, seed, sigma=1)
    options = {
        "neighborhood": [(4, 8, 16), (6, 18, 26)][seed % 2][seed // 2 % 3],
        "boundary_weight": random.choice([0.3, 0.6, 1.5]),
        "spacing": random.uniform(0.7, 1.5, len(shape)),
    }
    if seed % 3 == 0:
        cost = np.rint(cost)  # ties
    if seed >= 4:
        chance = random.random(shape)
        options |= {"foreground_seeds": chance < 0.01, "background_seeds": chance > 0.99, "mask": chance < 0.97}
    if seed >= 8:
        factors = random.uniform(0, 2, shape)
        factors.flat[0] = 3e6  # makes the rounding coarse, in the chunks that do not hold it too
        options["boundary_weight_image"] = factors
    chunked = topoflow.dask.graph_cut(da.from_array(cost, chunks), padding=1, **options)
    assert chunked.chunksize == chunks
    np.testing.assert_array_equal(chunked.compute(), topoflow.graph_cut(cost, **options))


@pytest.mark.parametrize(
    ("shape", "chunks"),
    [((70, 90), (40, 32)), ((1, 50, 40), (1, 16, 20)), ((50, 1, 40), (16, 1, 20)), ((60, 1), (9, 1))],
)
def test_tasks_that_widen_their_padding_and_flat_volumes_give_the_labels_of_the_whole(shape, chunks, clouds, tmp_path):
    cost = clouds(shape, 5, sigma=1)
    options = {"boundary_weight": 1.5, "spacing": (1.3, 0.8, 1.0)[: len(shape)]}
    expected = topoflow.graph_cut(cost, **options)
    for output in (None, tmp_path / "labels.zarr"):
        chunked = topoflow.dask.graph_cut(da.from_array(cost, chunks), padding=1, output=output, **options)
        np.testing.assert_array_equal(chunked, expected)


def test_a_round_computes_each_chunk_once(clouds):
    computed, fractions = [], []

    def count(block, block_id=None):
        computed.append((len(fractions), block_id))
        return block

    cost = da.from_array(clouds((60, 60)), 20).map_blocks(count, meta=np.empty((0, 0)))
    topoflow.dask.graph_cut(cost, progress=fractions.append)
    assert len(set(computed)) == len(computed) >= 9


@pytest.fixture
def far_reaching():
    """The one end decides a strip that has no preference of its own."""
    cost = np.zeros((8, 200))
    cost[:, 0] = -50
    return da.from_array(cost, (8, 20))


def test_the_padding_widens_until_every_chunk_is_decided(far_reaching):
    fractions = []
    assert topoflow.dask.graph_cut(far_reaching, progress=fractions.append).all()
    assert len(fractions) > 2 and fractions == sorted(fractions) and fractions[-1] == 1


def test_too_wide_a_padding_is_refused_and_leaves_no_output(far_reaching, tmp_path):
    with pytest.raises(MemoryError, match=r"padding of 32 .* max_tile_voxels"):
        topoflow.dask.graph_cut(far_reaching, max_tile_voxels=500, output=tmp_path / "labels.zarr")
    assert list(tmp_path.iterdir()) == []


def test_nan_is_counted_once_over_all_chunks():
    with pytest.warns(UserWarning, match="^30 voxels") as caught:
        labels = topoflow.dask.graph_cut(da.from_array(np.where(np.eye(30), np.nan, -9), 10))
    assert len(caught) == 1
    np.testing.assert_array_equal(labels, 1 - np.eye(30))


def test_bad_input_is_refused(far_reaching, tmp_path):
    with pytest.raises(FileExistsError):
        topoflow.dask.graph_cut(far_reaching, output=tmp_path)
    for cause, options in {
        "mask has the shape": {"mask": np.ones((3, 3))},
        "padding must be": {"padding": 0},
        "(?i)neighborhood": {"neighborhood": 5},
        "contradict": {"foreground_seeds": np.ones((8, 200)), "mask": np.zeros((8, 200))},
    }.items():
        with pytest.raises(ValueError, match=cause):
            topoflow.dask.graph_cut(far_reaching, **options)
    with pytest.raises(ValueError, match="2D or 3D"):
        topoflow.dask.graph_cut(far_reaching[0])


@pytest.mark.parametrize("is_stored", [True, False])
def test_a_worker_killed_midway_changes_nothing(is_stored, cluster, clouds, tmp_path):
    cost = clouds((12, 30, 30))
    source = zarr.open_array(tmp_path / "cost.zarr", mode="w", shape=cost.shape, chunks=(6, 15, 30), dtype="f4")
    source[:] = cost
    died = tmp_path / "died"

    def die_once(block, block_id=None):
        if block_id == (1, 1, 0) and not died.exists():
            died.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    output = tmp_path / "labels.zarr" if is_stored else None
    with cluster.as_current():
        fatal = da.from_zarr(source).map_blocks(die_once, meta=cost[:0, :0, :0])
        labels = topoflow.dask.graph_cut(fatal, padding=2, output=output).compute()
        np.testing.assert_array_equal(topoflow.dask.graph_cut(source).compute(), labels)
    assert died.exists()
    np.testing.assert_array_equal(labels, topoflow.graph_cut(cost))
    assert {path.name for path in tmp_path.iterdir()} - {"cost.zarr", "died"} == ({output.name} if output else set())
