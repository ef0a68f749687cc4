"""The files that the manual's examples take for granted."""

import nibabel
import numpy as np
from PIL import Image
from scipy import ndimage

CELLS = [(24, 22), (26, 42), (64, 30), (60, 72)]  # the first two touch
NETWORK = "c Two paths and a bridge\np max 4 5\nn 1 s\nn 4 t\na 1 2 3\na 1 3 2\na 2 3 1\na 2 4 2\na 3 4 3\n"


def distance(shape, center):
    return np.sqrt(sum((axis - c) ** 2 for axis, c in zip(np.indices(shape), center)))


def blobs(shape, centers, radius):
    """Bright, blurred and noisy."""
    mask = np.any([distance(shape, center) <= radius for center in centers], axis=0)
    noise = np.random.default_rng(0).normal(0, 5, shape)
    return (30 + 150 * ndimage.gaussian_filter(mask.astype(float), 1) + noise).clip(0, 255).astype(np.uint8)


def seeds(shape, centers):
    return sum(label * (distance(shape, center) <= 2) for label, center in enumerate(centers, 1)).astype(np.uint8)


def make_sample_files(folder, head):
    nibabel.load(head).slicer[::2, ::2, ::2].to_filename(folder / "head.nii.gz")

    first = blobs((32, 32), [(12, 11)], 6)
    pictures = {"cells": blobs((96, 96), CELLS, 10), "seeds": seeds((96, 96), CELLS), "a": first, "b": np.rot90(first)}
    pictures["strokes"] = pictures["seeds"].copy()
    pictures["strokes"][[5, 45, 88], 5:90] = len(CELLS) + 1
    for time in range(3):
        pictures[f"frame{time}"] = blobs((96, 96), np.add(CELLS, 2 * time), 10)
    for name, picture in pictures.items():
        Image.fromarray(picture).save(folder / f"{name}.png")

    shape, centers = (48, 48, 24), [(14, 16, 12), (28, 22, 12), (34, 38, 10)]
    stack = blobs(shape, centers, 7)
    volumes = {"stack": stack, "cost": 105 - stack.astype(np.float32), "initial": seeds(shape, centers)}
    depth = 12 - distance((32, 32, 32), (16, 16, 16)) + np.random.default_rng(0).normal(0, 0.6, (32, 32, 32))
    volumes["rough"] = np.array([0, 2, 1], np.uint8)[np.digitize(depth, [0, 5])]  # a ball, 1, in a shell, 2
    volumes["probability"] = (1 / (1 + np.exp(-depth))).astype(np.float32)
    for name, volume in volumes.items():
        nibabel.Nifti1Image(volume, np.eye(4)).to_filename(folder / f"{name}.nii.gz")

    (folder / "network.max").write_text(NETWORK)
