"""OME-Zarr, versions 0.4 and 0.5: a Zarr group whose metadata names its arrays' axes and gives their scale."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr

from topoflow import _native

_UNITS = {
    "pm": "picometer",
    "nm": "nanometer",
    "um": "micrometer",
    "mm": "millimeter",
    "cm": "centimeter",
    "m": "meter",
    "in": "inch",
}


@dataclass(frozen=True, eq=False)
class OmeImage:
    """One channel of one time point, read lazily.

    Attributes:
        array: A Dask array, indexed [z, y, x] or [y, x].
        spacing: The size of a voxel along each of the array's axes.
        translation: Where its first voxel is, likewise; by default at zero.
        unit: That of both, such as "micrometer". It is empty if it is not known.
    """

    array: Any
    spacing: tuple[float, ...]
    translation: tuple[float, ...] = ()
    unit: str = ""


def read_ome_zarr(
    path: str | os.PathLike[str],
    *,
    level: int = 0,
    series: int | None = None,
    volume: int | None = None,
    channel: int | None = None,
) -> OmeImage:
    """Open an OME-Zarr image or label image.

    Args:
        path: The group's folder.
        level: Of the pyramid, where 0 is the finest.
        series: Which image, if bioformats2raw wrote several.
        volume: Which time point, if there are several.
        channel: Which channel, if there are several.
    """
    try:
        group = zarr.open_group(os.fspath(path), mode="r")
        if "bioformats2raw.layout" in _get_metadata(group):
            group = group[str(_pick(series, sum(key.isdecimal() for key in group.group_keys()), "series", path))]
        pyramid = _get_metadata(group)["multiscales"][0]
        dataset = pyramid["datasets"][_pick(level, len(pyramid["datasets"]), "level", path)]
        array = da.from_zarr(group[dataset["path"]])
        axes = [axis if isinstance(axis, dict) else {"name": axis} for axis in pyramid.get("axes", "tczyx")]
        scale, translation = np.ones(array.ndim), np.zeros(array.ndim)
        for step in [*dataset.get("coordinateTransformations", []), *pyramid.get("coordinateTransformations", [])]:
            factor = step["scale"] if step["type"] == "scale" else 1
            scale, translation = scale * factor, translation * factor + step.get("translation", 0)
    except (KeyError, IndexError, TypeError, FileNotFoundError, zarr.errors.ContainsArrayError) as error:
        raise ValueError(f"{path} is not an OME-Zarr image: {error!r}") from None

    index: list[int | slice] = []
    for axis, length in zip(axes, array.shape, strict=True):
        kind = axis.get("type", {"t": "time", "c": "channel"}.get(axis["name"], "space"))
        if kind == "space":
            index.append(0 if axis["name"] == "z" and length == 1 else slice(None))
        else:
            index.append(
                _pick(volume, length, "volume", path) if kind == "time" else _pick(channel, length, "channel", path)
            )
    for wanted, name, kind in [(volume, "volume", "time"), (channel, "channel", "channel")]:
        if not any(axis.get("type") == kind or axis["name"] == kind[0] for axis in axes):
            _pick(wanted, 1, name, path)
    kept = [number for number, part in enumerate(index) if isinstance(part, slice)]
    units = [axes[number].get("unit", "") for number in kept]
    if any(units) and not all(units):
        raise ValueError(f"{path} gives a unit for only some of its axes, {units}; open its array with Zarr instead")
    ratios = np.array([_native.get_millimeters(unit) for unit in units]) / _native.get_millimeters(units[-1])
    spacing, offset = (scale[kept] * ratios).tolist(), (translation[kept] * ratios).tolist()
    return OmeImage(array[tuple(index)], tuple(spacing), tuple(offset), units[-1])


def write_ome_zarr(
    image: Any, path: str | os.PathLike[str], *, spacing: float | Sequence[float] | None = None, unit: str | None = None
) -> None:
    """Write a new OME-Zarr image of one level. It gets its name only once it is complete.

    Args:
        image: An :class:`OmeImage`, or a 2D or 3D Dask or NumPy array.
        path: The folder to make.
        spacing: The size of a voxel along each of the array's axes, in place of the image's.
        unit: That of the spacing, such as "micrometer", in place of the image's.
    """
    image = image if isinstance(image, OmeImage) else OmeImage(image, (1.0,))
    array = da.asarray(image.array)
    array = array.astype(np.uint8 if array.dtype == bool else array.dtype).rechunk(array.chunksize)
    steps = image.spacing if spacing is None else tuple(np.ravel(spacing))
    place = replace(image, spacing=steps, unit=image.unit if unit is None else unit)
    with create_zarr(Path(path), array, array.dtype, place) as store:
        da.store(array, store, lock=False)


@contextmanager
def create_zarr(path: Path, like: da.Array, dtype: Any, place: OmeImage | None) -> Iterator[Any]:
    """An array under a temporary name, which it gives up for `path` if all goes well. With a place, it is OME-Zarr."""
    path = path.absolute()
    if path.exists():
        raise FileExistsError(f"{path} exists already")
    folder = Path(tempfile.mkdtemp(prefix=f".{path.name}.", dir=path.parent))
    try:
        folder.chmod(path.parent.stat().st_mode)  # workers may run as another user
        partial = folder / path.name
        layout = {"shape": like.shape, "chunks": like.chunksize, "dtype": dtype, "fill_value": 0}
        if place is None:
            yield zarr.open_array(str(partial), mode="w", **layout)
        else:  # version 0.4, on Zarr's format 2, which every viewer reads
            group = zarr.open_group(str(partial), mode="w", zarr_format=2)
            group.attrs["multiscales"] = [_describe(place, like.ndim)]
            yield group.create_array("0", chunk_key_encoding={"name": "v2", "separator": "/"}, **layout)
        partial.rename(path)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _describe(place: OmeImage, dimension: int) -> dict[str, Any]:
    spacing = np.asarray(place.spacing, dtype=float)
    if (
        dimension not in (2, 3)
        or spacing.size not in (1, dimension)
        or not (np.isfinite(spacing) & (spacing > 0)).all()
    ):
        raise ValueError(f"an image of {dimension} axes cannot have the spacing {place.spacing}")
    unit = {"unit": _UNITS.get(place.unit, place.unit)} if place.unit else {}
    steps = [{"type": "scale", "scale": np.broadcast_to(spacing, dimension).tolist()}]
    steps += [{"type": "translation", "translation": list(place.translation)}] if any(place.translation) else []
    return {
        "version": "0.4",
        "axes": [{"name": name, "type": "space", **unit} for name in "zyx"[-dimension:]],
        "datasets": [{"path": "0", "coordinateTransformations": steps}],
    }


def _get_metadata(group: Any) -> Any:
    return group.attrs.get("ome", group.attrs)


def _pick(wanted: int | None, count: int, name: str, path: object) -> int:
    if (wanted is None and count > 1) or not 0 <= (wanted or 0) < count:
        raise ValueError(f"{path} needs read_ome_zarr({name}=) from 0 to {count - 1}, not {wanted}")
    return wanted or 0
