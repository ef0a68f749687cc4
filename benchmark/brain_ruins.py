# SPDX-License-Identifier: Apache-2.0
"""Ways to force a wrong mask, by ruining a T1 head or giving wrong flags, to see whether it brings a warning."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from brain_distortions import Head, bright_bone, child_of, noise, random_direction, slices_across
from numpy.random import Generator

Ruin = tuple[Callable[[Head, Generator], Head], tuple[str, ...]]


def skull_filled(share: float) -> Callable[[Head, Generator], Head]:
    def fill(head: Head, random: Generator) -> Head:
        """This share of the skull and the fluid under it as bright as grey matter."""
        height = np.tensordot(random_direction(random), head.coordinates(), 1)
        filled = (head.distance() > -4) & (height <= np.quantile(height[head.mask], share) + 20 * share)
        tissue = np.maximum(head.image, 0.75 * head.white_matter * head.solid())
        return noise(replace(head, image=np.where(filled, tissue, head.image)), random, 0.03)

    return fill


def void(head: Head, random: Generator) -> Head:
    """No signal within 5 cm of a point near the skull, as by metal."""
    distance = np.linalg.norm(head.coordinates() - 60 * random_direction(random).reshape(3, 1, 1, 1), axis=0)
    return replace(head, image=head.image * np.clip((distance - 50) / 15, 0, 1))


def negative(head: Head, _: Generator) -> Head:
    return replace(head, image=np.maximum(1.5 * head.white_matter - head.image, 0) * head.solid())


def unchanged(head: Head, _: Generator) -> Head:
    return head


RUINS: dict[str, Ruin] = {
    "no-skull": (skull_filled(1), ()),
    "half-a-skull": (skull_filled(0.5), ()),
    "fainter-bone": (slices_across(2, bright_bone, bright_bone), ()),
    "blurred-child": (slices_across(2, bright_bone, child_of(0.7)), ()),
    "void": (void, ()),
    "negative": (negative, ()),
    "wrong-spacing": (unchanged, ("--spacing", "3.5")),
    "too-small": (unchanged, ("--brain-volume", "350")),
    "too-large": (unchanged, ("--brain-volume", "4500")),
    "as-t2": (unchanged, ("--contrast", "t2")),
    "as-ct": (unchanged, ("--contrast", "ct")),
}
