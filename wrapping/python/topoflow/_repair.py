"""Topology repair."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from topoflow._betti import Betti, betti_words
from topoflow._filters import Progress, pass_on, run_filter
from topoflow._image import Reader, is_path
from topoflow._images import Frame, Raster, Spacing, open_frame, open_volume
from topoflow._nibabel import count_volumes, is_nibabel
from topoflow._pixels import as_channels, as_labels


@dataclass(frozen=True)
class LabelRepair:
    """What :func:`repair` did to one label.

    Attributes:
        betti_before: Components, handles and cavities, or in 2D components and holes. With `nested`, of the layer.
        betti: The same afterwards.
        added: How many voxels it gained.
        removed: How many it lost.
    """

    betti_before: tuple[int, ...]
    betti: tuple[int, ...]
    added: int
    removed: int


@dataclass(frozen=True, eq=False)
class Repair:
    """What :func:`repair` finds.

    Attributes:
        labels: An image of the input's kind.
        changes: Likewise: 1 where background was filled, 2 where a label was cut, and 3 where it became another.
        betti_before: Of all labels together.
        betti: The same afterwards.
        added: Summed over the labels.
        removed: Likewise.
        per_label: A :class:`LabelRepair` for each label.
        warnings: Reasons to look at the result before trusting it.
    """

    labels: Any
    changes: Any
    betti_before: tuple[int, ...]
    betti: tuple[int, ...]
    added: int
    removed: int
    per_label: dict[int, LabelRepair]
    warnings: tuple[str, ...]


def repair(
    mask: Any,
    betti: Betti = None,
    *,
    probability: bool = False,
    only: Literal["cut", "fill"] | None = None,
    nested: bool = False,
    per_slice: bool = False,
    connectivity: int | None = None,
    spacing: Spacing = None,
    channel_axis: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    full_output: bool = False,
) -> Any:
    """Give each label the topology that it should have, and change as little as can be found.

    The result is well-composed, so it has that topology under either connectivity and in any marching cubes.

    Args:
        mask: A 2D or 3D mask, label map or probability map.
        betti: Components, handles and cavities, or in 2D components and holes, such as `(2, 0, 0)` or
            `(1, "any", 0)`. A dictionary asks label by label, and its key None for all others. By default each label
            becomes one ball.
        probability: `mask` holds the probability of one object, or has a channel for each class, background first.
        only: "cut" to only remove voxels, or "fill" to only add them.
        nested: Take the labels as layers, each inside the one before.
        per_slice: Repair each slice as a 2D image. Slices lie across the axis of the largest spacing, or else across
            z, which is an array's first axis.
        connectivity: Promise the topology only under 26 or 6, or in 2D 8 or 4, which changes less.
        spacing: For an array, the size of a voxel along each of its axes.
        channel_axis: For an array of probabilities, the axis of the classes.
        threads: By default, one a core.
        progress: Called with the finished fraction.
        full_output: Return a :class:`Repair`, with the changes and their counts.

    Returns:
        Labels of the same kind and geometry as `mask`, and of its type if that is an integer or Boolean one.

    Raises:
        ValueError: If the request cannot be met.

    Example:
        >>> ring = np.pad(np.zeros((9, 9), dtype=int), 1, constant_values=1)
        >>> ring[0, 5] = 0
        >>> repair(ring, betti=(1, 1))[0].tolist()
        [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
    """
    if probability:
        frame, raster = _open_probabilities(mask, spacing, channel_axis)
    else:
        frame = open_frame(mask, "mask", spacing, channel_axis, "labels")
        raster = as_labels(frame.raster, "mask")
    settings = {
        "betti": "".join(word + "\n" for word in betti_words(betti)),
        "probability": probability,
        "only": only,
        "nested": nested,
        "per_slice": per_slice,
        "connectivity": connectivity,
        "threads": threads,
        "full_output": bool(full_output),
    }
    results = run_filter("repair", {"image": raster}, settings, progress)
    pass_on(results["warnings"])
    dtype = frame.raster.voxels.dtype
    keeps_type = not probability and dtype.kind in "biu"
    labels = frame.wrap(results["labels"].astype(dtype, copy=False) if keeps_type else results["labels"])
    if not full_output:
        return labels

    size = raster.dimension
    per_label = {
        label: LabelRepair(tuple(numbers[:size]), tuple(numbers[size:]), added, removed)
        for label, added, removed, *numbers in np.reshape(results["table"], (-1, 3 + 2 * size)).tolist()
    }
    total = vars(per_label.pop(0))
    changes = frame.wrap(results["changes"])
    return Repair(labels, changes, **total, per_label=per_label, warnings=tuple(results["warnings"]))


def _open_probabilities(image: Any, spacing: Spacing, channel_axis: int | None) -> tuple[Frame, Raster]:
    """NIfTI keeps the classes as volumes, and everything else as channels."""
    frames: list[Frame] = []
    if spacing is None and channel_axis is None:
        reader = Reader()
        if is_nibabel(image) and count_volumes(image) > 1:
            frames = [open_volume(image, volume) for volume in range(count_volumes(image))]
        elif is_path(image) and (count := reader.open_frames([image], 3)) > 1:
            frames = [open_frame(reader.read_frame(volume), "mask") for volume in range(count)]
    if not frames:
        frame = open_frame(image, "mask", spacing, channel_axis)
        return frame, as_channels(frame.raster)
    voxels = np.concatenate([frame.raster.voxels for frame in frames], axis=-1, dtype=np.float32)
    return frames[0], as_channels(replace(frames[0].raster, voxels=voxels))
