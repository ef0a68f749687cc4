"""What one task of :func:`topoflow.dask.graph_cut` does with a chunk.

Minimum cuts are monotone in their boundary values. So a box is padded and solved twice, with its rim bound to the
background and then to the foreground. The whole image's labels lie between the two, and are known wherever they
agree. The spots where they differ are solved again with twice the padding.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from topoflow._segmentation import bound_chunk

Box = tuple[slice, ...]

UNDECIDED = 2
_RIM = 2  # the longest edge


def pad(box: Box, padding: int, shape: tuple[int, ...]) -> Box:
    reach = padding + _RIM
    return tuple(slice(max(s.start - reach, 0), min(s.stop + reach, size)) for s, size in zip(box, shape, strict=True))


def _shape_of(box: Box) -> tuple[int, ...]:
    return tuple(s.stop - s.start for s in box)


def count_voxels(box: Box) -> int:
    return math.prod(_shape_of(box))


def enclose(boxes: tuple[Box, ...]) -> Box:
    return tuple(slice(min(s.start for s in sides), max(s.stop for s in sides)) for sides in zip(*boxes, strict=True))


def _within(box: Box, outer: Box) -> Box:
    return tuple(slice(s.start - o.start, s.stop - o.start) for s, o in zip(box, outer, strict=True))


def _overlap(box: Box, other: Box) -> Box:
    return tuple(slice(max(s.start, o.start), min(s.stop, o.stop)) for s, o in zip(box, other, strict=True))


class _Patchwork:
    """An image in pieces. Most of a task's padding is never needed, so they are joined only where they are read."""

    def __init__(self, boxes: list[Box], pieces: list[NDArray[Any]]) -> None:
        self._boxes = boxes
        self._pieces = [np.ma.filled(p.astype(float), np.nan) if np.ma.isMaskedArray(p) else p for p in pieces]

    def read(self, box: Box) -> NDArray[Any]:
        joined = np.empty(_shape_of(box), np.result_type(*{piece.dtype for piece in self._pieces}))
        for own, piece in zip(self._boxes, self._pieces, strict=True):
            shared = _overlap(box, own)
            if shared == box:
                return piece[_within(box, own)]
            if min(_shape_of(shared)) > 0:
                joined[_within(shared, box)] = piece[_within(shared, own)]
        return joined


class Outcome(NamedTuple):
    spots: tuple[Box, ...]  # those that are still undecided
    missing_values: int


Solved = tuple[NDArray[np.uint8] | None, Outcome]


@dataclass(frozen=True)
class Task:
    """Solves some spots of a chunk, with paddings from `padding` up to `last_padding`.

    The chunk's labels pass from one round's result to the next, or else through `store`. A task that is run twice does
    no harm, since a label that has been decided is final.
    """

    chunk: Box
    spots: tuple[Box, ...]
    padding: int
    last_padding: int
    shape: tuple[int, ...]
    settings: dict[str, Any]
    store: Any

    @cached_property
    def region(self) -> Box:
        """What the task reads."""
        return pad(enclose(self.spots), self.last_padding, self.shape)

    def run(
        self, names: list[str], boxes: list[Box], pieces: list[list[NDArray[Any]]], before: Solved | None
    ) -> Solved:
        """Each of the images named comes in pieces, which fill these boxes of the image."""
        images = {name: _Patchwork(boxes, of_image) for name, of_image in zip(names, pieces, strict=True)}
        missing_values = 0
        if before is None:
            labels = np.full(_shape_of(self.chunk), UNDECIDED, np.uint8)
            missing_values = int(np.count_nonzero(np.isnan(images["cost"].read(self.chunk))))
        else:
            labels = self.store[self.chunk] if before[0] is None else before[0].copy()

        shared = _overlap(self.chunk, self.region)
        sides = np.full(_shape_of(self.region), UNDECIDED, np.uint8)
        ours = sides[_within(shared, self.region)]
        ours[:] = labels[_within(shared, self.chunk)]
        spots, padding = list(self.spots), self.padding
        while spots and padding <= self.last_padding:
            for spot in spots:
                self._decide(spot, padding, images, sides)
            padding *= 2
            spots = _gather(ours == UNDECIDED, shared, padding, self.shape)[0]
        labels[_within(shared, self.chunk)] = ours

        outcome = Outcome(tuple(spots), missing_values)
        if self.store is None:
            return labels, outcome
        self.store[self.chunk] = labels
        return None, outcome

    def _decide(self, spot: Box, padding: int, images: dict[str, _Patchwork], sides: NDArray[np.uint8]) -> None:
        """Adds what one padded spot proves to `sides`. What is known already is bound, which makes the cut quick."""
        if not (sides[_within(spot, self.region)] == UNDECIDED).any():
            return
        tile = pad(spot, padding, self.shape)
        known = sides[_within(tile, self.region)]
        inputs = {name: image.read(tile) for name, image in images.items()}
        if known.min() < UNDECIDED:
            for side, name in enumerate(("background_seeds", "foreground_seeds")):
                inputs[name] = np.where(known == side, True, inputs[name]) if name in inputs else known == side
        axes = [(s, size) for s, size in zip(tile, self.shape, strict=True) if size > 1]
        goes_on = [float(flag) for s, size in reversed(axes) for flag in (s.start > 0, s.stop < size)]
        known[:] = bound_chunk(inputs, self.settings | {"goes_on": goes_on})


def _gather(marks: NDArray[np.bool_], box: Box, padding: int, shape: tuple[int, ...]) -> tuple[list[Box], int]:
    """The box round the marks, or the boxes of its two halves if those are less work; and the voxels of that work."""
    tight = []
    for axis, side in enumerate(box):
        marked = np.flatnonzero(marks.any(axis=tuple(other for other in range(marks.ndim) if other != axis)))
        if marked.size == 0:
            return [], 0
        marks = marks[(slice(None),) * axis + (slice(marked[0], marked[-1] + 1),)]
        tight.append(slice(side.start + int(marked[0]), side.start + int(marked[-1]) + 1))
    together = count_voxels(pad(tuple(tight), padding, shape))
    axis = int(np.argmax(marks.shape))
    if marks.shape[axis] > 2 * (padding + _RIM):
        middle = tight[axis].start + marks.shape[axis] // 2
        spots, apart = [], 0
        for side in (slice(tight[axis].start, middle), slice(middle, tight[axis].stop)):
            half = (*tight[:axis], side, *tight[axis + 1 :])
            found, voxels = _gather(marks[_within(half, tuple(tight))], half, padding, shape)
            spots += found
            apart += voxels
        if apart < together:
            return spots, apart
    return [tuple(tight)], together
