"""Finds the scans of a cohort, and names their outputs."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from topoflow import _native

_EXTENSION = re.compile(r"\.(nii|nii\.gz|nrrd|nhdr|mha|mhd|mgz|mgh|mnc)$", re.IGNORECASE)
_BIDS_SUFFIXES = {"auto": "T1w", "t1": "T1w", "t2": "T2w", "flair": "FLAIR", "pd": "PDw"}

STATE_FOLDER = ".topoflow"


@dataclass(frozen=True)
class Scan:
    """One head. `name` is relative to the source folder, and `mask_name` to the output folder.

    A DICOM series has its UID in `series`. Its name is its folder's, and after a "#" its number if it shares that.
    """

    source: Path
    output: Path
    name: str
    mask_name: str
    contrast: str
    folder: str | None = None
    series: str = ""

    @property
    def path(self) -> Path:
        return self.source / (self.name if self.folder is None else self.folder)

    @property
    def mask(self) -> Path:
        return self.output / self.mask_name

    @property
    def record(self) -> Path:
        return self.output / STATE_FOLDER / f"{self.mask_name}.json"

    @property
    def thumbnail(self) -> Path:
        return self.output / STATE_FOLDER / f"{self.mask_name}.png"


def find_scans(source: Path, output: Path, contrast: str) -> list[Scan]:
    """In a BIDS tree, the anatomical scans of that contrast. In any other folder, every image at any depth."""
    if not source.is_dir():
        raise ValueError(f"{source} is not a folder")
    if output == source:
        raise ValueError("the output folder must differ from the folder of scans")
    files = sorted(_list_files(source, output))
    names = [name for name in files if _EXTENSION.search(name)]
    series = {}
    if (source / "dataset_description.json").exists() or any(source.glob("sub-*/**/anat")):
        if contrast not in _BIDS_SUFFIXES:
            raise ValueError(f"only anatomical MRI is taken from a BIDS tree, and {contrast} is none")
        masks = _name_bids_masks(names, _BIDS_SUFFIXES[contrast])
        wanted = f"sub-*/anat/*_{_BIDS_SUFFIXES[contrast]} scan"
    else:
        series = dict(_find_series(source, [name for name in files if not _EXTENSION.search(name)]))
        masks = {name: _EXTENSION.sub("_mask.nii.gz", name) for name in names}
        masks |= {name: f"{name.replace('#', '_')}_mask.nii.gz" for name in series}
        wanted = "NIfTI, NRRD, MetaImage, MGZ, MINC or DICOM file"
    if not masks:
        raise ValueError(f"{source} holds no {wanted}")
    uses = Counter(masks.values())  # head.nii and head.nrrd must not share a mask
    return [
        Scan(source, output, name, mask if uses[mask] == 1 else f"{name}_mask.nii.gz", contrast, *series.get(name, ()))
        for name, mask in masks.items()
    ]


def _list_files(source: Path, output: Path) -> Iterator[str]:
    """Leaves out what is hidden, and the output of this run or of another."""
    visited = {output}
    for folder, folders, files in os.walk(source, followlinks=True):
        here = Path(folder)
        if here.resolve() in visited or (STATE_FOLDER in folders and here != source):
            folders.clear()
            continue
        visited.add(here.resolve())
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from ((here / name).relative_to(source).as_posix() for name in files if not name.startswith("."))


def _find_series(source: Path, files: list[str]) -> Iterator[tuple[str, tuple[str, str]]]:
    """Each DICOM series' name, folder and UID. The topmost folder with a DICOM file takes all below it."""
    taken: set[Path] = set()
    for file in sorted(map(Path, files), key=lambda path: len(path.parts)):
        if taken.intersection(file.parents) or not (source / file).is_file():
            continue
        if not _native.is_dicom(os.fsencode(source / file)):
            continue
        taken.add(file.parent)
        folder = file.parent.as_posix()
        name = source.name if folder == "." else folder
        try:
            found = _native.list_dicom_series(os.fsencode(source / folder))
        except ValueError:
            found = [(b"", b"")]  # reading it will fail, and give the cause
        uses = Counter(number for number, _ in found)
        for number, uid in found:
            label = re.sub(r"[^\w.]", "_", os.fsdecode(number if number and uses[number] == 1 else uid))
            yield name if len(found) == 1 else f"{name}#{label}", (folder, os.fsdecode(uid))


def _name_bids_masks(names: list[str], suffix: str) -> dict[str, str]:
    pattern = re.compile(rf"(sub-[^/]+/(?:ses-[^/]+/)?anat/[^/]+)_{suffix}\.nii(?:\.gz)?")
    space = "" if suffix == "T1w" else f"_space-{suffix}"
    found = filter(None, map(pattern.fullmatch, names))
    return {match[0]: f"{match[1]}{space}_desc-brain_mask.nii.gz" for match in found}
