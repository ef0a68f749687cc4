"""The exact graph cut of a Dask or Zarr array, chunk by chunk. It needs ``pip install "topoflow[dask]"``.

Each chunk is one task, which decides what its padding allows. The spots that are left go into further rounds, with
ever more padding.
"""

from __future__ import annotations

import itertools
import operator
import os
import uuid
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
import zarr
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from topoflow._chunks import Box, Solved, Task, count_voxels, enclose, pad
from topoflow._image import is_path
from topoflow._images import Spacing
from topoflow._ome_zarr import OmeImage, create_zarr, read_ome_zarr, write_ome_zarr

__all__ = ["OmeImage", "graph_cut", "read_ome_zarr", "write_ome_zarr"]

_Place = tuple[int, ...]
_Results = dict[_Place, tuple[da.Array, int]]  # for each chunk, a round and the number of its task in it


def graph_cut(
    cost: Any,
    *,
    boundary_weight: float | None = None,
    boundary_weight_image: Any = None,
    foreground_seeds: Any = None,
    background_seeds: Any = None,
    mask: Any = None,
    neighborhood: int | None = None,
    spacing: Spacing = None,
    output: str | os.PathLike[str] | None = None,
    padding: int = 8,
    max_tile_voxels: int = 2**26,
    progress: Callable[[float], object] | None = None,
) -> da.Array:
    """Give the labels of :func:`topoflow.graph_cut` without an initial mask, for an array of any size.

    The work is done before the call returns, on Dask's current scheduler or client. The parameters that are not listed
    here are those of :func:`topoflow.graph_cut`; images may be Dask, Zarr or NumPy arrays, or OME-Zarr.

    Args:
        cost: A 2D or 3D Dask or Zarr array, or an OME-Zarr image or its path, which gives the spacing too. Its
            chunks are the units of work.
        output: A new Zarr array to write, in a folder that all workers see. It appears only once it is complete.
            It is OME-Zarr, with the spacing, if `cost` is or if the name ends in .ome.zarr. Without it the labels stay
            in the workers' memory, at one byte a voxel.
        padding: The first padding to try, in voxels. It changes the time and never the labels.
        max_tile_voxels: The most voxels that a padded chunk may have.
        progress: Called after each round of padding, with the fraction of the chunks that is solved.

    Returns:
        A Dask array of uint8: 1 for foreground and 0 for background.

    Raises:
        ValueError: The input is bad.
        FileExistsError: `output` exists.
        MemoryError: A chunk needs more padding than `max_tile_voxels` allows. No approximation is ever returned.

    Example:
        >>> cost = da.ones((40, 40), chunks=20)
        >>> cost[10:30, 10:30] = -1
        >>> int(graph_cut(cost, boundary_weight=2).sum())
        400
    """
    if padding < 1:
        raise ValueError(f"padding must be at least 1, not {padding}")
    cost = read_ome_zarr(cost) if is_path(cost) else cost
    place = OmeImage(None, (1.0,)) if output is not None and Path(output).name.endswith(".ome.zarr") else None
    place = cost if isinstance(cost, OmeImage) else place
    if place is not None:
        place = place if spacing is None else replace(place, spacing=tuple(np.ravel(spacing)))
        spacing = np.squeeze(place.spacing)
    images = _open_images(
        cost=cost,
        boundary_weight_image=boundary_weight_image,
        foreground_seeds=foreground_seeds,
        background_seeds=background_seeds,
        mask=mask,
    )
    settings: dict[str, Any] = {"boundary_weight": boundary_weight, "neighborhood": neighborhood, "spacing": spacing}
    factors = images.get("boundary_weight_image")
    # The largest factor sets the rounding to integers, which must be that of the whole image.
    settings["largest_factor"] = 0.0 if factors is None else float(np.float32(factors.max().compute()))
    cost = images["cost"]
    if output is None:
        results = _solve_chunks(images, settings, None, padding, max_tile_voxels, progress)
        return _assemble(results, cost.chunks)
    with create_zarr(Path(output), cost, np.uint8, place) as store:
        _solve_chunks(images, settings, store, padding, max_tile_voxels, progress)
    return da.from_zarr(os.fspath(Path(output, "" if place is None else "0")))


def _open_images(**given: Any) -> dict[str, da.Array]:
    images = {name: _as_dask(image) for name, image in given.items() if image is not None}
    shape = images["cost"].shape
    if len(shape) not in (2, 3) or not all(size > 0 for size in shape):
        raise ValueError(f"cost must be a 2D or 3D array of known size, and has the shape {shape}")
    for name, image in images.items():
        if image.shape != shape:
            raise ValueError(f"{name} has the shape {image.shape}, and cost has the shape {shape}")
    chunk_size = images["cost"].chunksize
    return {name: dask.optimize(image.rechunk(chunk_size))[0] for name, image in images.items()}


def _as_dask(image: Any) -> da.Array:
    image = read_ome_zarr(image) if is_path(image) else image
    image = image.array if isinstance(image, OmeImage) else image
    return da.from_zarr(image) if isinstance(image, zarr.Array) else da.asarray(image)


def _solve_chunks(
    images: dict[str, da.Array],
    settings: dict[str, Any],
    store: Any,
    padding: int,
    max_tile_voxels: int,
    progress: Callable[[float], object] | None,
) -> _Results:
    """Widen the padding round by round. A chunk's last result holds its labels, unless they are stored."""
    cost = images["cost"]
    places = itertools.product(*map(range, cost.numblocks))
    chunks: dict[_Place, Box] = dict(zip(places, da.core.slices_from_chunks(cost.chunks), strict=True))
    pending: dict[_Place, tuple[Box, ...]] = {place: (chunk,) for place, chunk in chunks.items()}
    latest: _Results = {}
    missing_values = 0
    while pending:
        last_padding = _choose_last_padding(pending, padding, cost, max_tile_voxels)
        tasks = {
            place: Task(chunks[place], spots, padding, last_padding, cost.shape, settings, store)
            for place, spots in pending.items()
        }
        results = _make_round(tasks, images, latest).persist(optimize_graph=False)
        outcomes = results.map_blocks(_take_outcome, meta=np.empty(0, object)).compute()
        latest |= {place: (results, index) for index, place in enumerate(tasks)}
        missing_values += sum(outcome.missing_values for outcome in outcomes)
        pending = {place: outcome.spots for place, outcome in zip(tasks, outcomes, strict=True) if outcome.spots}
        if progress is not None:
            progress(1 - len(pending) / len(chunks))
        padding = 2 * last_padding
    if missing_values > 0:
        warnings.warn(f"{missing_values} voxels of the cost are NaN, and count as background", stacklevel=3)
    return latest


def _choose_last_padding(pending: dict[_Place, tuple[Box, ...]], padding: int, cost: da.Array, limit: int) -> int:
    """A task gets the voxels to widen its padding by itself, since another round reads its chunks again."""
    boxes = [enclose(spots) for spots in pending.values()]

    def find_largest(width: int) -> Box:
        return max((pad(box, width, cost.shape) for box in boxes), key=count_voxels)

    largest = find_largest(padding)
    if count_voxels(largest) > limit:
        raise MemoryError(
            f"the labels near {tuple((s.start + s.stop) // 2 for s in largest)} need a padding of {padding} or more, "
            f"which makes {count_voxels(largest)} voxels; raise max_tile_voxels from {limit}, or use smaller chunks "
            "or a lower boundary_weight"
        )
    widest = min([4 * padding] + [sizes[0] // 4 for sizes in cost.chunks if len(sizes) > 1])
    while 2 * padding <= widest and count_voxels(find_largest(2 * padding)) <= limit:
        padding *= 2
    return padding


def _make_round(tasks: dict[_Place, Task], images: dict[str, da.Array], latest: _Results) -> da.Array:
    """An array whose blocks are the tasks' results.

    The graph is written out, because Dask's own slicing would read a chunk once for each padded box that touches it.
    Here it is read once, and cut up where it lies, so that only the padding travels.
    """
    name = f"graph-cut-{uuid.uuid4().hex}"
    graph: dict[Any, Any] = {}
    for index, (place, task) in enumerate(tasks.items()):
        parts = _split_by_chunks(task.region, images["cost"].chunksize)
        pieces: list[list[Any]] = []
        for image in images.values():
            pieces.append([(f"piece-{name}", index, len(pieces), *block) for block, _, _ in parts])
            for key, (block, _, inside) in zip(pieces[-1], parts, strict=True):
                graph[key] = (partial(_cut_out, inside), (image.name, *block))
        run = partial(task.run, list(images), [box for _, box, _ in parts])
        graph[name, index] = (run, pieces, (latest[place][0].name, latest[place][1]) if place in latest else None)
    sources = {array.name: array for array in (*images.values(), *(results for results, _ in latest.values()))}
    layers = HighLevelGraph.from_collections(name, graph, list(sources.values()))
    needed = layers.cull({(name, index) for index in range(len(tasks))})
    return da.Array(needed, name, ((1,) * len(tasks),), meta=np.empty(0, object))


def _split_by_chunks(box: Box, chunk_size: tuple[int, ...]) -> list[tuple[_Place, Box, Box]]:
    """For each chunk that the box touches: its place, and the part in it, in the image and in the chunk."""
    along = []
    for side, size in zip(box, chunk_size, strict=True):
        starts = range(side.start // size * size, side.stop, size)
        ends = [(start, max(side.start, start), min(side.stop, start + size)) for start in starts]
        along.append([(start // size, slice(a, b), slice(a - start, b - start)) for start, a, b in ends])
    return [(place, part, inside) for place, part, inside in (zip(*p, strict=True) for p in itertools.product(*along))]


def _cut_out(box: Box, block: NDArray[Any]) -> NDArray[Any]:
    return block[box]


def _take_outcome(solved: Solved) -> NDArray[Any]:
    outcome = np.empty(1, object)
    outcome[0] = solved[1]
    return outcome


def _assemble(latest: _Results, chunks: tuple[tuple[int, ...], ...]) -> da.Array:
    name = f"labels-{uuid.uuid4().hex}"
    graph: dict[Any, Any] = {
        (name, *place): (operator.getitem, (results.name, index), 0) for place, (results, index) in latest.items()
    }
    rounds = {results.name: results for results, _ in latest.values()}
    return da.Array(HighLevelGraph.from_collections(name, graph, list(rounds.values())), name, chunks, dtype=np.uint8)
