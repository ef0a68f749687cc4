"""The exact graph cut of a Dask or Zarr array, chunk by chunk. It needs ``pip install "topoflow[dask]"``.

Minimum cuts are monotone in their boundary values. So each chunk is padded and solved twice, with its rim bound to the
background and then to the foreground. The whole image's labels lie between the two, and are known wherever they
agree. A chunk on which they differ is solved again with twice the padding.
"""

from __future__ import annotations

import itertools
import math
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
import zarr
from numpy.typing import NDArray

from topoflow._image import is_path
from topoflow._images import Spacing
from topoflow._ome_zarr import OmeImage, create_zarr, read_ome_zarr, write_ome_zarr
from topoflow._segmentation import cut_tile

__all__ = ["OmeImage", "graph_cut", "read_ome_zarr", "write_ome_zarr"]

_Box = tuple[slice, ...]
_Place = tuple[int, ...]

# No edge is longer than 2, so the outermost layer of the rim has no edge to a free voxel.
_RIM = 3


@dataclass(frozen=True)
class _Tile:
    """A chunk within its padding."""

    chunk: _Box
    padded: _Box
    interior: _Box  # all but the rim, counted from the corner of `padded`

    @staticmethod
    def surround(chunk: _Box, padding: int, shape: tuple[int, ...]) -> _Tile:
        reach = padding + _RIM
        padded = tuple(
            slice(max(s.start - reach, 0), min(s.stop + reach, size)) for s, size in zip(chunk, shape, strict=True)
        )
        interior = tuple(
            slice(_RIM if s.start > 0 else 0, -_RIM if s.stop < size else None)
            for s, size in zip(padded, shape, strict=True)
        )
        return _Tile(chunk, padded, interior)

    @property
    def core(self) -> _Box:
        return tuple(
            slice(s.start - outer.start, s.stop - outer.start) for s, outer in zip(self.chunk, self.padded, strict=True)
        )


@dataclass(frozen=True)
class _Problem:
    images: dict[str, da.Array]
    settings: dict[str, Any]
    largest_factor: float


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
    settings = {"boundary_weight": boundary_weight, "neighborhood": neighborhood, "spacing": spacing}
    factors = images.get("boundary_weight_image")
    problem = _Problem(images, settings, 0.0 if factors is None else float(factors.max()))
    cost = images["cost"]
    if output is None:
        blocks = _solve_chunks(problem, None, padding, max_tile_voxels, progress)
        return _assemble(blocks, cost.chunks)
    with create_zarr(Path(output), cost, np.uint8, place) as store:
        _solve_chunks(problem, store, padding, max_tile_voxels, progress)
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
    return {name: image.rechunk(chunk_size) for name, image in images.items()}


def _as_dask(image: Any) -> da.Array:
    image = read_ome_zarr(image) if is_path(image) else image
    image = image.array if isinstance(image, OmeImage) else image
    return da.from_zarr(image) if isinstance(image, zarr.Array) else da.asarray(image)


def _solve_chunks(
    problem: _Problem, store: Any, padding: int, max_tile_voxels: int, progress: Callable[[float], object] | None
) -> dict[_Place, Any]:
    """Widen the padding round by round. Returns each chunk's finished task, which holds its labels unless stored."""
    cost = problem.images["cost"]
    pending = dict(
        zip(itertools.product(*map(range, cost.numblocks)), da.core.slices_from_chunks(cost.chunks), strict=True)
    )
    solved: dict[_Place, Any] = {}
    missing_values = 0
    while pending:
        tiles = {place: _Tile.surround(chunk, padding, cost.shape) for place, chunk in pending.items()}
        for tile in tiles.values():
            _check_size(tile, padding, max_tile_voxels)
        tasks = dask.persist(*(_make_task(problem, tile, store) for tile in tiles.values()))
        counts = dask.compute(*(task[1] for task in tasks))
        for place, task, count in zip(tiles, tasks, counts, strict=True):
            if count is not None:
                solved[place] = task[0]
                missing_values += count
                del pending[place]
        if progress is not None:
            progress(len(solved) / cost.npartitions)
        padding *= 2
    if missing_values > 0:
        warnings.warn(f"{missing_values} voxels of the cost are NaN, and count as background", stacklevel=3)
    return solved


def _check_size(tile: _Tile, padding: int, max_tile_voxels: int) -> None:
    voxels = math.prod(s.stop - s.start for s in tile.padded)
    if voxels > max_tile_voxels:
        raise MemoryError(
            f"the chunk at {tuple(s.start for s in tile.chunk)} needs a padding of {padding} or more, which makes "
            f"{voxels} voxels; raise max_tile_voxels from {max_tile_voxels}, or use smaller chunks or a lower "
            "boundary_weight"
        )


def _make_task(problem: _Problem, tile: _Tile, store: Any) -> Any:
    images = {name: image[tile.padded] for name, image in problem.images.items()}
    geometry = dask.delayed(tile, traverse=False)
    return dask.delayed(_solve_tile)(images, geometry, problem.settings, problem.largest_factor, store)


def _solve_tile(
    images: dict[str, NDArray[Any]], tile: _Tile, settings: dict[str, Any], largest_factor: float, store: Any
) -> tuple[NDArray[np.uint8] | None, int | None]:
    """The labels of the chunk unless they are stored, and its count of NaN. Both are None if it is not decided."""
    rim = np.ones(images["cost"].shape, dtype=bool)
    rim[tile.interior] = False
    if "boundary_weight_image" in images and rim.any():
        # The largest factor sets the rounding to integers, which must be that of the whole image. A corner of the rim
        # can carry it, since its edges join bound voxels only.
        factors = images["boundary_weight_image"].astype(np.float32)
        factors[(0,) * rim.ndim if rim.flat[0] else (-1,) * rim.ndim] = largest_factor
        images = {**images, "boundary_weight_image": factors}

    def is_set(name: str, default: bool) -> NDArray[np.bool_]:
        return np.nan_to_num(images[name]) != 0 if name in images else np.full(rim.shape, default)

    foreground, background = is_set("foreground_seeds", False), is_set("background_seeds", False)
    free_rim = rim & ~foreground & ~background & is_set("mask", True)
    least = cut_tile({**images, "background_seeds": background | free_rim}, settings)[tile.core]
    if free_rim.any():
        most = cut_tile({**images, "foreground_seeds": foreground | free_rim}, settings)[tile.core]
        if not np.array_equal(least, most):
            return None, None
    labels = least.astype(np.uint8)
    missing_values = int(np.isnan(images["cost"][tile.core]).sum())
    if store is None:
        return labels, missing_values
    store[tile.chunk] = labels
    return None, missing_values


def _assemble(blocks: dict[_Place, Any], chunks: tuple[tuple[int, ...], ...]) -> da.Array:
    grid = np.empty(tuple(map(len, chunks)), dtype=object)
    for place, block in blocks.items():
        grid[place] = da.from_delayed(block, [sizes[i] for sizes, i in zip(chunks, place, strict=True)], dtype=np.uint8)
    return da.block(grid.tolist())
