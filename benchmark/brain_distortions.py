# SPDX-License-Identifier: Apache-2.0
"""Ways to make a T1 head harder, each of which keeps its reference mask true.

Heads are on an isotropic grid whose axes point right, forward and up.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial.transform import Rotation

Volume = NDArray[np.float32]


@dataclass(frozen=True)
class Head:
    image: Volume
    mask: NDArray[np.bool_]
    spacing: float
    steps: tuple[int, ...] = (1, 1, 1)  # The voxel's sides, in units of the spacing. Only a last distortion sets it.

    @property
    def white_matter(self) -> float:
        return float(np.percentile(self.image[self.mask], 80))

    def coordinates(self) -> Volume:
        """Millimetres from the centre of the brain, one volume per axis."""
        centre = np.reshape(ndimage.center_of_mass(self.mask), (3, 1, 1, 1))
        return np.asarray((np.indices(self.mask.shape) - centre) * self.spacing, np.float32)

    def distance(self) -> Volume:
        """Millimetres from the outline of the brain, negative inside."""
        voxels = ndimage.distance_transform_edt(~self.mask) - ndimage.distance_transform_edt(self.mask)
        return np.asarray(ndimage.gaussian_filter(voxels - np.sign(voxels) / 2, 1) * self.spacing, np.float32)

    def solid(self) -> Volume:
        """1 under the skin and 0 in the air round it."""
        closed = ndimage.binary_closing(np.pad(self.image > 0.2 * self.white_matter, 4, "edge"), iterations=3)
        filled = np.stack([ndimage.binary_fill_holes(plane) for plane in closed.T]).T[4:-4, 4:-4, 4:-4]
        return np.asarray(ndimage.gaussian_filter((filled | self.mask).astype(np.float32), 0.5))

    def padded(self, millimetres: list[tuple[float, float]]) -> "Head":
        voxels = np.round(np.array(millimetres) / self.spacing).astype(int)
        return Head(np.pad(self.image, voxels), np.pad(self.mask, voxels), self.spacing)

    def transformed(self, operation: Callable[[Volume], Volume]) -> "Head":
        mask = operation(self.mask.astype(np.float32)) > 0.5
        return Head(operation(self.image), mask, self.spacing)


def random_direction(random: Generator) -> Volume:
    direction = random.normal(size=3)
    return np.asarray(direction / np.linalg.norm(direction), np.float32)


def bias(head: Head, random: Generator) -> Head:
    """A gain that triples across the brain, and a bright or dark centre."""
    position = head.coordinates() / 80
    slope = np.tensordot(random_direction(random), position, 1) * np.log(3) / 2
    bowl = random.uniform(-0.3, 0.3) * np.minimum((position**2).sum(axis=0), 2)
    return replace(head, image=(head.image * np.exp(slope + bowl)).astype(np.float32))


def noise(head: Head, random: Generator, level: float = 0.1) -> Head:
    """Rician noise, as a share of the white matter's intensity."""
    real, imaginary = random.normal(0, level * head.white_matter, (2, *head.image.shape))
    return replace(head, image=np.hypot(head.image + real, imaginary).astype(np.float32))


def strong_contrast(head: Head, _: Generator) -> Head:
    """Darker grey matter and nearly black fluid, as an MP-RAGE at 3 T has."""
    level = head.white_matter
    return replace(head, image=head.image * np.minimum(head.image / level, 1) ** 0.8)


def bright_fat(head: Head, _: Generator) -> Head:
    """Fat and marrow at four times the white matter's intensity."""
    level = head.white_matter
    outside = ~ndimage.binary_dilation(head.mask)
    fat = float(np.percentile(head.image[outside & (head.image > 0.3 * level)], 90))
    gain = np.interp(head.image, [0.55 * fat, fat], [1, 4 * level / fat])
    return replace(head, image=np.where(outside, head.image * gain, head.image).astype(np.float32))


def long_neck(head: Head, random: Generator) -> Head:
    """A neck 16 cm wide that broadens into shoulders: smooth muscle, larger than the brain, in fat."""
    level = head.white_matter
    head = head.padded([(20, 20), (0, 0), (100, 0)])
    x, y, z = head.coordinates()
    below = z[head.mask].min() - 10 - z
    radius = np.hypot(x / (1 + np.clip(below - 70, 0, None) / 100), y + 5)
    depth = np.minimum(80, 55 + below) - radius
    texture = ndimage.gaussian_filter(random.normal(size=x.shape), 4 / head.spacing)
    fat = (depth < 12) | (np.abs(texture) < 0.1 * texture.std())
    tissue = ndimage.gaussian_filter(np.where(fat, 1.6, 0.65) * level * (depth > 0), 0.6)
    blend = np.clip(below / 15, 0, 1) * (depth > -4)
    return replace(head, image=(blend * tissue + (1 - blend) * head.image).astype(np.float32))


def atrophy(head: Head, _: Generator) -> Head:
    """Ventricles 7 mm wider on every side, and a cortex that has withdrawn 2 mm from all fluid."""
    level = head.white_matter
    depth = ndimage.distance_transform_edt(head.mask, sampling=head.spacing)
    ventricles = ndimage.binary_opening((depth > 28) & (head.image < 0.45 * level))
    distance = ndimage.distance_transform_edt(~ventricles, sampling=head.spacing)
    shrunken = ndimage.grey_erosion(head.image, footprint=ndimage.generate_binary_structure(3, 1))
    fluid = 0.18 * level
    shrunken = np.where((distance <= 7) & (depth > 12), fluid, np.maximum(shrunken, fluid))
    return replace(head, image=np.where(head.mask, np.minimum(shrunken, head.image), head.image))


def off_centre(head: Head, random: Generator) -> Head:
    """The head in one corner of a field of view 8 cm larger."""
    return head.padded([(80, 0) if random.random() < 0.5 else (0, 80) for _ in range(3)])


def tilt(head: Head, random: Generator) -> Head:
    """A turn of 30 degrees about a random axis, which the header does not record."""
    head = head.padded([(16, 16)] * 3)
    matrix = Rotation.from_rotvec(np.radians(30) * random_direction(random)).as_matrix()
    centre = np.array(ndimage.center_of_mass(head.mask))
    offset = centre - matrix @ centre
    return head.transformed(lambda volume: ndimage.affine_transform(volume, matrix, offset, order=1))


def wrong_axes(head: Head, random: Generator) -> Head:
    """Upside down and with shuffled axes, which the header does not record."""
    order = random.permutation(3)
    return head.transformed(lambda volume: volume[:, :, ::-1].transpose(order))


def crop(head: Head, random: Generator) -> Head:
    """A field of view that cuts 15 to 30 mm off both ends of the brain along one axis."""
    axis = int(random.integers(3))
    occupied = np.nonzero(head.mask)[axis]
    first, last = (random.uniform(15, 30, 2) / head.spacing).astype(int)
    kept = np.arange(occupied.min() + first, occupied.max() - last)
    return head.transformed(lambda volume: volume.take(kept, axis))


def voxels_of(spacing: float) -> Callable[[Head, Generator], Head]:
    def resample(head: Head, _: Generator) -> Head:
        zoom = head.spacing / spacing
        blur = max(0.0, 0.4 * (1 / zoom - 1))

        def operation(volume: Volume) -> Volume:
            return np.asarray(ndimage.zoom(ndimage.gaussian_filter(volume, blur), zoom, order=1))

        return replace(head.transformed(operation), spacing=spacing)

    return resample


def elderly(head: Head, random: Generator) -> Head:
    """Atrophy, a long neck, bright fat, a tilt, bias and 4% noise at once."""
    for distort in (atrophy, long_neck, bright_fat, tilt, bias):
        head = distort(head, random)
    return noise(head, random, 0.04)


def elderly_3t(head: Head, random: Generator) -> Head:
    """The same with strong contrast, and so with fluid that is lost in the noise."""
    return elderly(strong_contrast(head, random), random)


def bright_bone(head: Head, _: Generator) -> Head:
    """Bone and fluid at half the white matter's intensity, as a 2D gradient echo has."""
    return replace(head, image=0.55 * head.image + 0.45 * head.white_matter * head.solid())


def dim_scalp(head: Head, _: Generator) -> Head:
    """All outside the skull at a seventh of its intensity, as fat suppression and a long echo leave it."""
    return replace(head, image=(head.image * np.interp(head.distance(), [0, 3], [1, 1 / 7])).astype(np.float32))


def child_of(scale: float) -> Callable[[Head, Generator], Head]:
    def shrink(head: Head, random: Generator) -> Head:
        """A head of this scale on a body, with skull, scalp and face thinner again by a third."""
        head = long_neck(head, random)
        distance = head.distance()
        outward = np.array(np.gradient(ndimage.gaussian_filter(distance, 2))) / head.spacing
        source = np.indices(distance.shape) + outward * np.clip(distance + 1, 0, 30) / (2 * head.spacing)
        return Head(ndimage.map_coordinates(head.image, source, order=1), head.mask, scale * head.spacing)

    return shrink


def recoloured(head: Head, fluid: float, grey: float, white: float, scalp: float) -> Head:
    """Other intensities for the brain's tissues, and a gain for all else."""
    level = head.white_matter
    brain = level * np.interp(head.image / level, [0.3, 0.68, 1], [fluid, grey, white])
    inside = ndimage.gaussian_filter(head.mask.astype(np.float32), 0.5)
    return replace(head, image=(inside * brain + (1 - inside) * scalp * head.image).astype(np.float32))


def newborn(head: Head, random: Generator) -> Head:
    """A brain of about 350 ml, whose white matter is darker than its cortex."""
    return child_of(0.62)(recoloured(head, 0.35, 0.9, 0.7, 1), random)


def proton_density(head: Head, _: Generator) -> Head:
    return recoloured(head, 1.05, 1, 0.8, 1.3)


def diffusion(head: Head, random: Generator) -> Head:
    """Strong diffusion weighting: dark fluid, hardly any scalp, and much noise."""
    return noise(bias(recoloured(head, 0.45, 1.1, 0.85, 0.12), random), random, 0.08)


def mp2rage(head: Head, random: Generator) -> Head:
    """A uniform image: the ratio of two noisy echoes, which is noise of mid-grey wherever there is no signal."""
    head = voxels_of(1)(head, random)
    share = head.image / head.white_matter
    signal = np.maximum(np.clip((share - 0.15) / 0.2, 0, 1), head.mask)
    angle = np.arcsin(np.clip(1.9 * share - 1.3, -0.95, 0.95)) / 2
    hiss = random.normal(0, 0.03, (4, *share.shape))
    first, second = signal * np.sin(angle) + hiss[0] + 1j * hiss[1], signal * np.cos(angle) + hiss[2] + 1j * hiss[3]
    ratio = (first.conj() * second).real / (np.abs(first) ** 2 + np.abs(second) ** 2)
    return replace(head, image=(4095 * (ratio + 0.5)).astype(np.float32))


def mass_of(intensity: float) -> Callable[[Head, Generator], Head]:
    def grow(head: Head, random: Generator) -> Head:
        """A ball 5 cm wide that reaches the vault of the skull, at this share of the white matter's intensity."""
        direction = random_direction(random)
        direction[2] = abs(direction[2])
        position = head.coordinates()
        height = np.where(np.abs(head.distance() + 15) < 2, np.tensordot(direction, position, 1), 0)
        centre = position.reshape(3, -1)[:, height.argmax()].reshape(3, 1, 1, 1)
        mass = (np.linalg.norm(position - centre, axis=0) < 25) & (head.distance() < -1)
        return replace(head, image=np.where(mass, intensity * head.white_matter, head.image).astype(np.float32))

    return grow


def any_pose(head: Head, random: Generator) -> Head:
    for distort in (tilt, wrong_axes):
        head = distort(head, random)
    return head


def slab(head: Head, random: Generator) -> Head:
    """Only 5 cm of the head, across a random axis."""
    axis = int(random.integers(3))
    middle = ndimage.center_of_mass(head.mask)[axis] + random.uniform(-25, 25) / head.spacing
    kept = np.arange(int(middle - 25 / head.spacing), int(middle + 25 / head.spacing))
    return head.transformed(lambda volume: volume.take(kept, axis))


def slices_across(axis: int, *before: Callable[[Head, Generator], Head]) -> Callable[[Head, Generator], Head]:
    def thicken(head: Head, random: Generator) -> Head:
        """Slices of 6 mm."""
        for distort in before:
            head = distort(head, random)
        step = round(6 / head.spacing)
        kept = np.arange(random.integers(step), head.mask.shape[axis], step)
        thick = head.transformed(lambda volume: ndimage.uniform_filter1d(volume, step, axis).take(kept, axis))
        return replace(thick, steps=tuple(step if other == axis else 1 for other in range(3)))

    return thicken


DISTORTIONS: dict[str, Callable[[Head, Generator], Head]] = {
    "bias": bias,
    "noise": noise,
    "strong-contrast": strong_contrast,
    "bright-fat": bright_fat,
    "long-neck": long_neck,
    "atrophy": atrophy,
    "off-centre": off_centre,
    "tilt": tilt,
    "wrong-axes": wrong_axes,
    "crop": crop,
    "1mm": voxels_of(1),
    "3mm": voxels_of(3),
    "4mm": voxels_of(4),
    "elderly": elderly,
    "elderly-3t": elderly_3t,
    "bright-bone": bright_bone,
    "dim-scalp": dim_scalp,
    "child": child_of(0.85),
    "newborn": newborn,
    "proton-density": proton_density,
    "diffusion": diffusion,
    "mp2rage": mp2rage,
    "bright-tumour": mass_of(1.8),
    "cyst": mass_of(0.25),
    "any-pose": any_pose,
    "slab": slab,
    "sagittal": slices_across(0),
    "coronal": slices_across(1),
    "axial": slices_across(2),
    "oblique": slices_across(2, tilt),
    "clinical": slices_across(0, bright_bone, bias),
}
