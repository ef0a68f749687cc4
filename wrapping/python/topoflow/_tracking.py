"""Objects followed through a time series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from topoflow import _native
from topoflow._filters import Progress, pass_on, run_filter
from topoflow._image import Image, Reader, is_path, to_matrix
from topoflow._images import Frame, Spacing, is_image, is_simple_itk, open_frame, open_volume
from topoflow._nibabel import count_volumes, is_nibabel
from topoflow._pixels import as_channels, as_labels


class TrackTable(NamedTuple):
    """A row for each object in each frame, as in the program's tracks.csv.

    Centroids are in LPS, in RAS for nibabel images, and for arrays lengths along their axes. Volumes are areas in 2D.
    """

    frame: NDArray[np.int64]
    label: NDArray[np.int64]
    centroid: NDArray[np.float64]
    volume: NDArray[np.float64]
    voxels: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Tracks:
    """What :func:`track` finds.

    Attributes:
        labels: An image for each frame, of the frames' kind.
        table: Where each object is, and how large.
    """

    labels: tuple[Any, ...]
    table: TrackTable


def track(
    frames: Any,
    initial: Any,
    *,
    local: bool = True,
    smoothness: float | None = None,
    neighborhood: int | None = None,
    connectivity: int | None = None,
    allow_contact: bool = False,
    spacing: Spacing = None,
    channel_axis: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Tracks:
    """Segment each frame from the labels of the one before, so that objects never split, merge or vanish.

    The parameters that are not listed here are those of :func:`chan_vese`, for one frame.

    Args:
        frames: A list of images or paths, or one time series: a path, a 4D image, or an array with time first. The
            slices of one volume are frames if `initial` is 2D.
        initial: A seed or an outline for each object in the first frame.
        local: Give each object a brightness of its own. False, like the program's --global, suits shapes that are not
            compact.

    Example:
        >>> film = np.zeros((3, 16, 24))
        >>> for time in range(3):
        ...     film[time, 4:12, 4 + 2 * time : 12 + 2 * time] = 100
        >>> track(film, film[0] > 0).table.centroid[:, 1].round().tolist()
        [8.0, 10.0, 12.0]
    """
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function that takes a fraction, not {progress!r}")
    count, open_one = _open_series(frames, initial, spacing, channel_axis)
    settings = {
        "local": local,
        "smoothness": smoothness,
        "neighborhood": neighborhood,
        "connectivity": connectivity,
        "allow_contact": allow_contact,
        "threads": threads,
    }
    memory = _native.Memory()
    images, rows = [], []
    for number in range(count):
        frame = open_one(number)
        if number == 0:
            first, start = frame.raster, as_labels(frame.read_companion(initial, "initial"), "initial")
            if start.voxels.shape[:-1] != first.voxels.shape[:-1] or not frame.holds(start):
                raise ValueError("initial must lie on the voxels of the first frame")
        raster = frame.raster
        steps, first_steps = raster.direction * raster.spacing, first.direction * first.spacing
        if raster.voxels.shape[:-1] != first.voxels.shape[:-1] or not np.allclose(
            steps, first_steps, 0, 1e-3 * first.spacing.min()
        ):
            raise ValueError(f"frame {number} differs from the first in size, spacing or orientation")
        share = None if progress is None else _share_progress(progress, number, count)
        results = run_filter("track", {"image": as_channels(raster), "initial": start}, settings, share, memory)
        pass_on(results["warnings"])
        start = as_labels(frame.place(results["labels"]), "labels")
        images.append(frame.wrap(results["labels"]))
        rows.append(_measure(results["labels"], frame, number))
    return Tracks(tuple(images), TrackTable(*map(np.concatenate, zip(*rows, strict=True))))


def _share_progress(progress: Callable[[float], object], number: int, count: int) -> Progress:
    return lambda fraction: progress((number + fraction) / count)


def _open_series(
    frames: Any, initial: Any, spacing: Spacing, channel_axis: int | None
) -> tuple[int, Callable[[int], Frame]]:
    """The number of frames, and a function that opens one."""
    if isinstance(frames, Sequence) and len(frames) == 0:
        raise ValueError("there are no frames")
    paths = [frames] if is_path(frames) else frames if isinstance(frames, Sequence) else [None]
    if all(map(is_path, paths)):
        reader = Reader()
        seeds = Reader(notify=list).read(initial, "labels") if is_path(initial) else initial
        sides = open_frame(seeds, "initial", content="labels").raster.voxels.shape[:-1]
        count = reader.open_frames(paths, max(2, sum(side > 1 for side in sides)))
        return count, lambda number: open_frame(reader.read_frame(number), "a frame", spacing, channel_axis)
    if is_nibabel(frames) and len(frames.shape) > 3:
        return count_volumes(frames), lambda number: open_volume(frames, number)
    series = _split_last_axis(frames) if is_image(frames) else frames
    return len(series), lambda number: open_frame(series[number], f"frame {number}", spacing, channel_axis)


def _split_last_axis(image: Any) -> list[Any]:
    if is_nibabel(image) and len(image.shape) == 3:
        return [image.slicer[:, :, z : z + 1] for z in range(image.shape[2])]
    if isinstance(image, Image) and len(image.spacing) == 3:
        return [Image(plane, image.spacing[:2], unit=image.unit, has_position=False) for plane in image.array]
    if is_simple_itk(image) and image.GetDimension() > 2:
        return [image[..., time] for time in range(image.GetSize()[-1])]
    raise ValueError("frames must be a time series, or a list with an image for each frame")


def _measure(labels: NDArray[Any], frame: Frame, number: int) -> TrackTable:
    grid = frame.make_grid()
    volume = labels.reshape(grid["size"][::-1])
    indices = np.nonzero(volume)
    values, rows, voxels = np.unique(volume[indices], return_inverse=True, return_counts=True)
    centres = [np.bincount(rows, along) / voxels for along in indices[::-1]]
    points = (to_matrix(grid) @ np.stack([*centres, np.ones(len(values))]))[: grid["dimension"]].T
    size = voxels * np.prod(frame.raster.spacing)
    return TrackTable(np.full(len(values), number), values.astype(np.int64), frame.order_points(points), size, voxels)
