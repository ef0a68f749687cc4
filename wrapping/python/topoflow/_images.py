"""Between the caller's images and the plain buffers that the filters take."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from topoflow import _native
from topoflow._image import RAS_TO_LPS, Content, Grid, Image, Reader, is_path, make_grid, to_grid, to_matrix
from topoflow._nibabel import from_nibabel, is_nibabel, list_matrices, to_nibabel

Spacing = float | Sequence[float] | NDArray[Any] | None


@dataclass(frozen=True)
class Raster:
    """Voxels indexed [z, y, x, channel], and their place in ITK's terms, x first."""

    voxels: NDArray[Any]
    spacing: NDArray[np.float64]
    origin: NDArray[np.float64]
    direction: NDArray[np.float64]

    @property
    def dimension(self) -> int:
        return self.voxels.ndim - 1


class Frame:
    """The first image of a call. It places the arrays that come with it, and gives results its kind and geometry."""

    raster: Raster

    def wrap(self, voxels: NDArray[Any]) -> Any:
        """Turn voxels indexed [z, y, x, channel] into an image of the caller's kind."""
        raise NotImplementedError

    def order_components(self, vectors: NDArray[Any]) -> NDArray[Any]:
        """Put vectors, whose last axis runs x, y, z, in the order that the caller uses."""
        return vectors

    def translate_indices(self, indices: NDArray[np.int64]) -> NDArray[np.int64]:
        """Turn rows of x, y, z, counted from the first voxel, into indices of the caller's image."""
        return self.order_components(indices)

    def order_points(self, points: NDArray[Any]) -> NDArray[Any]:
        """Turn rows of LPS coordinates into the caller's."""
        return self.order_components(points)

    def make_grid(self) -> Grid:
        raster = self.raster
        return make_grid(raster.voxels.shape[:-1], raster.spacing, raster.origin, raster.direction)

    def list_matrices(self) -> list[NDArray[np.float64]]:
        """From indices to LPS millimetres. A NIfTI file may have two."""
        return [to_matrix(grid) for grid in _native.list_placements(self.make_grid())]

    def place(self, voxels: NDArray[Any]) -> Raster:
        return replace(self.raster, voxels=voxels)

    def holds(self, raster: Raster) -> bool:
        """Whether a raster of this one's shape lies on it."""
        own, other = (
            make_grid(one.voxels.shape[:-1], one.spacing, one.origin, one.direction) for one in (self.raster, raster)
        )
        return _coincide(to_matrix(own), to_matrix(other), own["size"])

    def open_companion(self, image: Any, name: str) -> Frame:
        """The frame for results on the grid of a further input."""
        opened = Reader(notify=list).read(image) if is_path(image) else image  # read_companion gives its warnings
        return open_frame(opened, name, content="masses") if is_image(opened) else self

    def read_companion(self, image: Any, name: str, *, same_size: bool = True) -> Raster:
        """Read a further input. One without a position of its own lies where this frame does.

        With `same_size`, a file is brought onto this frame's grid, and is a mask unless it is named for weights.
        """
        shape = self.raster.voxels.shape[:-1]
        if is_path(image) and same_size:
            on_grid = Reader().read_on_grid(image, self.make_grid(), is_mask="weight" not in name)
            return self.place(on_grid.array.reshape(*shape, 1))
        if not is_image(image):
            return self._place(self._arrange(_as_array(image, name), name), name, same_size)
        other = open_frame(image, name, content="masses")
        own, theirs = self.make_grid(), other.make_grid()
        voxels = other.raster.voxels
        if same_size and _drop_ones(voxels.shape[:-1]) == _drop_ones(shape):
            pairs = ((first, second) for first in self.list_matrices() for second in other.list_matrices())
            if not (own["has_position"] and theirs["has_position"]) or any(
                _coincide(*pair, own["size"]) for pair in pairs
            ):
                return self.place(voxels.reshape(*shape, -1))
            if own["dimension"] != len(shape):  # which the filter, in two dimensions, would not see
                raise ValueError(f"{name} does not lie on the voxels of the image")
        if not (own["has_position"] and theirs["has_position"]):
            return self._place(voxels, name, same_size)
        units = [grid["unit"] for grid in (theirs, own)]
        ratio = _native.get_millimeters(units[0]) / _native.get_millimeters(units[1]) if all(units) else 1.0
        return replace(other.raster, spacing=other.raster.spacing * ratio, origin=other.raster.origin * ratio)

    def _arrange(self, array: NDArray[Any], name: str) -> NDArray[Any]:
        return array if array.ndim == self.raster.voxels.ndim else array[..., np.newaxis]

    def _place(self, voxels: NDArray[Any], name: str, same_size: bool) -> Raster:
        own, expected = voxels.shape[:-1], self.raster.voxels.shape[:-1]
        if len(own) != len(expected) or (same_size and own != expected):
            raise ValueError(f"{name} has the shape {own}, and the image has the shape {expected}")
        return self.place(voxels)


class _ArrayFrame(Frame):
    def __init__(self, image: ArrayLike, name: str, spacing: Spacing, channel_axis: int | None) -> None:
        self._channel_axis = channel_axis
        voxels = _drop_single_time_point(self._move_channels(_as_array(image, name), name), name)
        dimension = voxels.ndim - 1
        steps = _parse_spacing(spacing, dimension)[::-1]
        self.raster = Raster(voxels, steps, np.zeros(dimension), np.eye(dimension))

    def wrap(self, voxels: NDArray[Any]) -> Any:
        return _without_single_channel(voxels)

    def order_components(self, vectors: NDArray[Any]) -> NDArray[Any]:
        return vectors[..., ::-1]

    def open_companion(self, image: Any, name: str) -> Frame:
        return self

    def make_grid(self) -> Grid:
        return super().make_grid() | {"has_position": False}

    def _arrange(self, array: NDArray[Any], name: str) -> NDArray[Any]:
        if array.ndim == self.raster.dimension:
            return array[..., np.newaxis]
        voxels = self._move_channels(array, name)
        return _drop_single_time_point(voxels, name) if voxels.ndim == 5 else voxels

    def _move_channels(self, array: NDArray[Any], name: str) -> NDArray[Any]:
        if self._channel_axis is None:
            return array[..., np.newaxis]
        if not -array.ndim <= self._channel_axis < array.ndim:
            raise ValueError(f"channel_axis is {self._channel_axis}, and {name} has {array.ndim} axes")
        return np.moveaxis(array, self._channel_axis, -1)


class AffineFrame(Frame):
    """A volume as nibabel holds it: indexed [x, y, z], with a matrix from indices to RAS millimetres."""

    def __init__(self, image: Any, name: str, affine: ArrayLike) -> None:
        if is_image(image):
            raise ValueError(f"{name} has a geometry of its own, and affine is for arrays")
        matrix = np.asarray(affine, dtype=np.float64)
        if matrix.shape != (4, 4) or not np.isfinite(matrix).all() or np.linalg.matrix_rank(matrix[:3, :3]) < 3:
            raise ValueError("affine must be a finite, invertible 4 x 4 matrix")
        voxels = _drop_single_time_point(_as_array(image, name).T[..., np.newaxis], name)
        if voxels.ndim != 4:
            raise ValueError(f"affine is for volumes, and {name} has two axes")
        to_lps = np.diag([-1.0, -1.0, 1.0]) @ matrix[:3]
        spacing = np.linalg.norm(to_lps[:, :3], axis=0)
        self.raster = Raster(voxels, spacing, to_lps[:, 3], to_lps[:, :3] / spacing)

    def wrap(self, voxels: NDArray[Any]) -> Any:
        return voxels[..., 0].T


class _SimpleItkFrame(Frame):
    def __init__(self, image: Any, name: str) -> None:
        self._sitk = sys.modules["SimpleITK"]
        self._image = image  # owns the memory of the view
        view = self._sitk.GetArrayViewFromImage(image)
        self.raster = _make_raster(view, name, image.GetSpacing(), image.GetOrigin(), image.GetDirection())

    def wrap(self, voxels: NDArray[Any]) -> Any:
        image = self._sitk.GetImageFromArray(_without_single_channel(voxels), isVector=voxels.shape[-1] > 1)
        image.SetSpacing(self.raster.spacing.tolist())
        image.SetOrigin(self.raster.origin.tolist())
        image.SetDirection(self.raster.direction.ravel().tolist())
        return image


class _ItkFrame(Frame):
    def __init__(self, image: Any, name: str) -> None:
        self._itk = sys.modules["itk"]
        self._image = image
        view = np.asarray(self._itk.array_view_from_image(image))
        if "RGBA" in type(image).__name__:
            view = view[..., :3]
        first_voxel = image.TransformIndexToPhysicalPoint(image.GetBufferedRegion().GetIndex())
        direction = self._itk.array_from_matrix(image.GetDirection())
        self.raster = _make_raster(view, name, tuple(image.GetSpacing()), tuple(first_voxel), direction)
        self._start = list(image.GetBufferedRegion().GetIndex())[: self.raster.dimension]

    def translate_indices(self, indices: NDArray[np.int64]) -> NDArray[np.int64]:
        return indices + np.array(self._start, dtype=np.int64)

    def wrap(self, voxels: NDArray[Any]) -> Any:
        dimension = self.raster.dimension
        array = np.ascontiguousarray(_without_single_channel(voxels))
        image = self._itk.image_from_array(array, is_vector=voxels.shape[-1] > 1)
        region = self._itk.ImageRegion[dimension](image.GetBufferedRegion())
        region.SetIndex(self._start)
        image.SetRegions(region)
        image.SetSpacing(self.raster.spacing.tolist())
        image.SetOrigin(list(self._image.GetOrigin())[:dimension])
        image.SetDirection(self._itk.matrix_from_array(np.ascontiguousarray(self.raster.direction)))
        return image


class _OwnFrame(Frame):
    """As the program does, it takes a volume one voxel thick for a 2D image."""

    def __init__(self, image: Image, name: str, content: Content) -> None:
        self._image = image
        scale = _native.get_millimeters(image.unit) if content == "head" else 1.0
        spacing, origin = np.multiply(image.spacing, scale), np.multiply(image.origin, scale)
        self.raster = _make_raster(image.array, name, spacing, origin, image.direction)
        self._shape = self.raster.voxels.shape[:-1]
        if len(self._shape) == 3 and 1 in self._shape and content != "masses":
            flat = self._shape.index(1)
            self.raster = Raster(self.raster.voxels.squeeze(flat), np.delete(spacing, 2 - flat), np.zeros(2), np.eye(2))

    def wrap(self, voxels: NDArray[Any]) -> Any:
        return replace(self._image, array=_without_single_channel(voxels.reshape(*self._shape, -1)))

    def make_grid(self) -> Grid:
        return to_grid(self._image)

    def _arrange(self, array: NDArray[Any], name: str) -> NDArray[Any]:
        if array.shape[: len(self._shape)] == self._shape:
            return array.reshape(*self.raster.voxels.shape[:-1], -1)
        return super()._arrange(array, name)


class _NibabelFrame(_OwnFrame):
    def __init__(self, image: Any, name: str, content: Content, volume: int | None = None) -> None:
        super().__init__(from_nibabel(image, name, content, volume), name, content)
        self._like = image

    def wrap(self, voxels: NDArray[Any]) -> Any:
        return to_nibabel(voxels.reshape(*self._shape, -1), self._like)

    def order_points(self, points: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(points * RAS_TO_LPS[: points.shape[-1]])

    def list_matrices(self) -> list[NDArray[np.float64]]:
        return list_matrices(self._like) if len(self._shape) == 3 else super().list_matrices()

    def _arrange(self, array: NDArray[Any], name: str) -> NDArray[Any]:
        return super()._arrange(array.swapaxes(0, min(array.ndim, len(self._shape)) - 1), name)


def open_frame(
    image: Any, name: str, spacing: Spacing = None, channel_axis: int | None = None, content: Content = "intensities"
) -> Frame:
    """Read a path, or view an image of any kind or an array without copying it."""
    if not is_image(image):
        return _ArrayFrame(image, name, spacing, channel_axis)
    if spacing is not None or channel_axis is not None:
        advice = "; topoflow.read takes a spacing" if is_path(image) else ""
        raise ValueError(
            f"{name} has a spacing and channels of its own; spacing and channel_axis are for arrays{advice}"
        )
    if is_path(image) or isinstance(image, Image):
        return _OwnFrame(Reader().read(image, content) if is_path(image) else image, name, content)
    if is_nibabel(image):
        return _NibabelFrame(image, name, content)
    return _SimpleItkFrame(image, name) if is_simple_itk(image) else _ItkFrame(image, name)


def open_volume(image: Any, volume: int) -> Frame:
    """One volume of a 4D nibabel image."""
    return _NibabelFrame(image, f"frame {volume}", "intensities", volume)


def _coincide(first: NDArray[np.float64], second: NDArray[np.float64], size: Sequence[int]) -> bool:
    """Whether two matrices put the corners of a grid within a hundredth of a voxel."""
    corners = np.reshape(np.meshgrid(*([0, side - 1] for side in size), [1]), (4, -1))
    return bool(np.abs(np.linalg.solve(first, second @ corners) - corners).max() < 0.01)


def _drop_ones(shape: Sequence[int]) -> list[int]:
    return [side for side in shape if side != 1]


def is_simple_itk(image: Any) -> bool:
    module = sys.modules.get("SimpleITK")
    return module is not None and isinstance(image, module.Image)


def is_image(image: Any) -> bool:
    """Whether it has a geometry of its own."""
    if is_path(image) or isinstance(image, Image) or is_nibabel(image):
        return True
    # Asking the itk package for a class would make it load its libraries.
    return is_simple_itk(image) or ("itk" in sys.modules and hasattr(image, "GetBufferedRegion"))


def _as_array(image: Any, name: str) -> NDArray[Any]:
    if isinstance(image, np.ma.MaskedArray):
        image = np.where(np.ma.getmaskarray(image), np.nan, image.data)
    array = np.asarray(image)
    if array.dtype.kind not in "biuf":
        found = f"an array of {array.dtype}" if array.ndim > 0 else type(image).__name__
        raise ValueError(f"{name} must be a path, an image or an array of real numbers, not {found}")
    if array.size == 0:
        raise ValueError(f"{name} has no voxels: its shape is {array.shape}")
    return array


def _make_raster(view: NDArray[Any], name: str, spacing: ArrayLike, origin: ArrayLike, direction: ArrayLike) -> Raster:
    stored = np.size(spacing)
    view = _as_array(view, name)
    voxels = view if view.ndim > stored else view[..., np.newaxis]
    if stored == 4 and len(voxels) > 1:
        raise ValueError(f"{name} is a series of {len(voxels)} volumes; pass one of them")
    voxels = _drop_single_time_point(voxels, name)
    dimension = voxels.ndim - 1
    return Raster(
        voxels,
        _parse_spacing(np.asarray(spacing)[:dimension], dimension),
        np.asarray(origin, dtype=np.float64)[:dimension],
        np.reshape(direction, (stored, stored))[:dimension, :dimension],
    )


def _drop_single_time_point(voxels: NDArray[Any], name: str) -> NDArray[Any]:
    shape = voxels.shape[:-1]
    if len(shape) == 4 and 1 in (shape[0], shape[3]):
        return voxels.squeeze(0 if shape[0] == 1 else 3)
    if len(shape) not in (2, 3):
        raise ValueError(f"{name} must be one 2D or 3D image, and has the shape {shape}")
    return voxels


def _without_single_channel(voxels: NDArray[Any]) -> NDArray[Any]:
    return voxels[..., 0] if voxels.shape[-1] == 1 else voxels


def _parse_spacing(spacing: Spacing, dimension: int) -> NDArray[np.float64]:
    steps = np.asarray(1.0 if spacing is None else spacing, dtype=np.float64)
    if steps.shape not in ((), (dimension,)):
        raise ValueError(f"spacing must be one number or {dimension}, not {spacing}")
    if not (np.isfinite(steps) & (steps > 0)).all():
        raise ValueError(f"spacing must be positive and finite, not {spacing}")
    return np.full(dimension, steps)
