"""The package's own kind of image, and how the compiled file library fills one."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from topoflow import _native

Grid = dict[str, Any]
"""A geometry as the file library takes and gives it."""

Content = Literal["intensities", "labels", "head", "masses"]
"""What an image is for. A head is its first volume, in millimetres, and one slice of masses stays 3D."""

RAS_TO_LPS = np.array([-1.0, -1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Image:
    """Voxels and their place, as :func:`read` gives them. `numpy.asarray` takes it too.

    Attributes:
        array: Indexed [z, y, x] or [y, x], with a last axis if there are several channels.
        spacing: The size of a voxel, x first.
        origin: The centre of the first voxel in ITK's physical space, LPS; by default zero.
        direction: The direction of x, y and z in its columns; by default the identity.
        unit: That of the spacing and the origin, such as "mm" or "um". It is empty if it is not known.
        has_position: False if the origin and the direction are only defaults. Such an image lies on another voxel by
            voxel.
    """

    array: NDArray[Any] = field(repr=False)
    spacing: tuple[float, ...]
    origin: tuple[float, ...] = ()
    direction: tuple[tuple[float, ...], ...] = ()
    unit: str = ""
    has_position: bool = True
    _stored: Grid | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        size = np.size(self.spacing)
        parts = {
            "spacing": np.ravel(self.spacing),
            "origin": np.ravel(self.origin) if len(self.origin) else np.zeros(size),
            "direction": np.asarray(self.direction) if len(self.direction) else np.eye(size),
        }
        if size not in (2, 3) or np.ndim(self.array) - size not in (0, 1):
            raise ValueError(f"an array of shape {np.shape(self.array)} cannot have the spacing {self.spacing}")
        if parts["origin"].shape != (size,) or parts["direction"].shape != (size, size):
            raise ValueError(f"a {size}D image needs an origin of {size} numbers and a direction of {size} x {size}")
        if not all(np.isfinite(part).all() for part in parts.values()) or parts["spacing"].min() <= 0:
            raise ValueError(f"the geometry must be finite, and the spacing positive, not {self.spacing}")
        object.__setattr__(self, "array", np.asarray(self.array))
        for name, part in parts.items():
            rows = part.astype(float).tolist()
            object.__setattr__(self, name, tuple(map(tuple, rows) if part.ndim == 2 else rows))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)

    @property
    def channels(self) -> int:
        return int(self.array.shape[-1]) if self.array.ndim > len(self.spacing) else 1

    @property
    def affine(self) -> NDArray[np.float64]:
        """nibabel's matrix, from the indices x, y, z to RAS, in the image's unit."""
        return np.asarray(np.diag([*RAS_TO_LPS, 1.0]) @ to_matrix(to_grid(self)))


def make_grid(shape: Sequence[int], spacing: ArrayLike, origin: ArrayLike, direction: ArrayLike) -> Grid:
    """`shape` is an array's, without channels."""
    missing = (0, 3 - len(shape))
    axes = np.eye(3)
    axes[: len(shape), : len(shape)] = np.transpose(direction)
    return {
        "size": [*shape[::-1], 1][:3],
        "spacing": np.pad(np.asarray(spacing, dtype=float), missing, constant_values=1).tolist(),
        "origin": np.pad(np.asarray(origin, dtype=float), missing).tolist(),
        "axes": axes.tolist(),
        "dimension": len(shape),
        "has_position": True,
        "unit": b"",
        "nifti": b"",
    }


def to_grid(image: Image) -> Grid:
    """The matrices of the NIfTI file that it came from go with it, unless its geometry was changed since."""
    grid = make_grid(image.array.shape[: len(image.spacing)], image.spacing, image.origin, image.direction)
    grid |= {"has_position": image.has_position, "unit": image.unit.encode()}
    stored = image._stored
    return stored if stored is not None and stored | {"nifti": b""} == grid else grid


def to_matrix(grid: Grid) -> NDArray[np.float64]:
    """From the indices x, y, z to LPS."""
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([np.transpose(grid["axes"]) * grid["spacing"], grid["origin"]])
    return matrix


def narrow_labels(labels: NDArray[Any]) -> NDArray[Any]:
    """The compiled code's labels have 32 bits, and few need more than 16."""
    fits = labels.dtype == np.uint32 and labels.max(initial=0) <= np.iinfo(np.uint16).max
    return labels.astype(np.uint16) if fits else labels


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def warn(messages: Iterable[str]) -> None:
    """At the line outside this package that led here."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, stacklevel=level)


class Reader:
    """Reads with one set of options. What the program would print is passed to `notify`."""

    def __init__(
        self,
        spacing: Sequence[float] = (),
        unit: str = "",
        series: str = "",
        volume: int | None = None,
        channel: int | None = None,
        notify: Callable[[list[str]], object] = warn,
    ) -> None:
        self._files = _native.Files(spacing, unit, os.fsencode(series), volume, channel)
        self._notify = notify

    def read(self, path: Any, content: Content = "intensities", segment: str = "") -> Image:
        if content != "labels":
            return _unpack(self._call(self._files.read, os.fsencode(path), content == "head"))
        labels = _unpack(self._call(self._files.read_mask, os.fsencode(path), segment))
        return replace(labels, array=narrow_labels(labels.array))

    def read_on_grid(self, path: Any, grid: Grid, *, is_mask: bool) -> Image:
        return _unpack(self._call(self._files.read_on_grid, os.fsencode(path), grid, is_mask))

    def open_frames(self, paths: Sequence[Any], dimension: int) -> int:
        """Return their number. The slices of a lone volume are frames if `dimension` is 2."""
        return int(self._call(self._files.open_frames, [os.fsencode(path) for path in paths], dimension))

    def read_frame(self, number: int) -> Image:
        return _unpack(self._call(self._files.read_frame, number))

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            result = function(*arguments)
        except ValueError as error:
            raise ValueError(_name_keywords(str(error))) from None
        self._notify([_name_keywords(text.decode(errors="replace")) for text in self._files.take_messages()])
        return result


def _name_keywords(message: str) -> str:
    return re.sub(r"--(channel|segment|series|spacing|unit|volume)( NAME| X Y Z)?\b", r"read(\1=)", message)


def _unpack(parts: tuple[Grid, Any, str, int]) -> Image:
    grid, voxels, dtype, channels = parts
    size = grid["dimension"]
    shape = grid["size"][:size][::-1] + ([channels] if channels > 1 else [])
    return Image(
        np.frombuffer(voxels, dtype).reshape(shape),
        grid["spacing"][:size],
        grid["origin"][:size],
        np.transpose(grid["axes"])[:size, :size].tolist(),
        grid["unit"].decode(errors="replace"),
        grid["has_position"],
        grid,
    )
