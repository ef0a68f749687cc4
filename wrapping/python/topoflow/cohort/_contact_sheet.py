"""Pictures for quality control: three slices of each head, with the outline of its mask."""

from __future__ import annotations

import itertools
import math
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from topoflow import _image

_SIDE = 160  # pixels
_FIELD_OF_VIEW = 240.0  # millimetres
_CAPTION_HEIGHT = 32
_CAPTION_LENGTH = 76
_OUTLINE = (255, 64, 64)

# The directions of each view's columns and rows in LPS: axial, coronal and sagittal.
_VIEWS = (((1, 0, 0), (0, 1, 0)), ((1, 0, 0), (0, 0, -1)), ((0, 1, 0), (0, 0, -1)))


@dataclass(frozen=True)
class Cell:
    title: str
    remark: str
    needs_attention: bool
    thumbnail: Path | None


def draw_thumbnail(head: _image.Image, mask: _image.Image) -> Image.Image:
    """Slices through the middle of the brain, upright and to scale whatever the axes of the scan."""
    inside = mask.array != 0
    values = head.array.reshape(*inside.shape, -1)[..., 0]
    middle = np.array([indices.mean() for indices in np.nonzero(inside)])
    to_indices = np.linalg.inv(np.multiply(head.direction, head.spacing))[::-1]
    offsets = np.arange(_SIDE) * _FIELD_OF_VIEW / _SIDE - _FIELD_OF_VIEW / 2
    darkest, brightest = np.nanpercentile(values[inside], [0, 99])
    views = []
    for across, down in _VIEWS:
        places = middle + offsets[:, None, None] * (to_indices @ down) + offsets[:, None] * (to_indices @ across)
        grey = (_interpolate(values, places, darkest) - darkest) / (1.2 * (brightest - darkest) or 1.0)
        view = np.repeat((255 * np.nan_to_num(grey).clip(0, 1)).astype(np.uint8)[..., np.newaxis], 3, axis=-1)
        view[_find_outline(_interpolate(inside, places, 0.0) >= 0.5)] = _OUTLINE
        views.append(view)
    return Image.fromarray(np.hstack(views))


def draw_contact_sheet(cells: Sequence[Cell]) -> Image.Image:
    width, height = len(_VIEWS) * _SIDE + 8, _SIDE + _CAPTION_HEIGHT
    columns = math.ceil(math.sqrt(len(cells) * height / width))
    sheet = Image.new("RGB", (columns * width, math.ceil(len(cells) / columns) * height))
    pen = ImageDraw.Draw(sheet)
    for number, cell in enumerate(cells):
        left, top = number % columns * width, number // columns * height
        if cell.thumbnail is not None:
            with Image.open(cell.thumbnail) as thumbnail:
                sheet.paste(thumbnail, (left, top + _CAPTION_HEIGHT))
        lines = [cell.title[-_CAPTION_LENGTH:], *textwrap.wrap(cell.remark, _CAPTION_LENGTH, max_lines=10)]
        pen.multiline_text(
            (left + 4, top + 2), _drop_accents("\n".join(lines)), fill="orange" if cell.needs_attention else "white"
        )
    return sheet


def _drop_accents(text: str) -> str:
    """Pillow's own font has none."""
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return letters.encode("ascii", "replace").decode()


def _interpolate(volume: NDArray[Any], places: NDArray[Any], fill: float) -> NDArray[Any]:
    """Linearly, at indices that lie along the last axis of `places`."""
    total = np.zeros(places.shape[:-1])
    for corner in itertools.product((0, 1), repeat=3):
        nearest = np.floor(places).astype(int) + corner
        held = nearest.clip(0, np.subtract(volume.shape, 1))
        values = np.where((held == nearest).all(axis=-1), volume[tuple(np.moveaxis(held, -1, 0))], fill)
        total += values * np.prod(1 - np.abs(places - nearest), axis=-1)
    return total


def _find_outline(inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    padded = np.pad(inside, 1)
    return inside & ~(padded[:-2, 1:-1] & padded[2:, 1:-1] & padded[1:-1, :-2] & padded[1:-1, 2:])
