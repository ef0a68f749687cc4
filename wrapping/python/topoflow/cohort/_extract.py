"""What a worker does with one scan, and the record that marks it as finished."""

from __future__ import annotations

import json
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from topoflow._brain import find_brain
from topoflow._files import write
from topoflow._image import Reader
from topoflow._images import open_frame
from topoflow.cohort._contact_sheet import draw_thumbnail
from topoflow.cohort._scans import Scan


@dataclass(frozen=True)
class Outcome:
    """A scan has either a volume or an error."""

    volume_ml: float | None = None
    seconds: float | None = None
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    contrast: str = ""
    confidence: float | None = None


@contextmanager
def replacing(path: Path, scratch: Path) -> Iterator[Path]:
    """A temporary name that becomes `path` once the block has written it, so that no file is ever half written."""
    partial = scratch / f"{uuid.uuid4().hex}{''.join(path.suffixes[-2:])}"
    yield partial
    with partial.open("rb+") as file:
        os.fsync(file.fileno())
    path.parent.mkdir(parents=True, exist_ok=True)
    partial.replace(path)


def recall(scan: Scan) -> Outcome | None:
    """The outcome of an earlier run, if its files are there and the scan and the settings are unchanged."""
    try:
        record = json.loads(scan.record.read_text(encoding="utf-8"))
        # A record without a confidence dates from when the default contrast was t1.
        was_default = scan.contrast == "auto" and "confidence" not in record["outcome"]
        is_same = record["input"] == _identify(replace(scan, contrast="t1") if was_default else scan)
        if is_same and scan.mask.exists() and scan.thumbnail.exists():
            return Outcome(**record["outcome"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return None


def extract(scan: Scan, scratch: Path) -> Outcome:
    """Write the mask, the thumbnail and, last, the record. Running it twice, even at once, does no harm."""
    identity = _identify(scan)
    notes: list[str] = []
    head = Reader(series=scan.series, notify=notes.extend).read(scan.path, "head")
    start = time.perf_counter()
    brain = find_brain(open_frame(head, "the scan"), {"contrast": scan.contrast, "threads": 1})
    outcome = Outcome(
        round(brain.volume_ml, 1),
        round(time.perf_counter() - start, 2),
        [*notes, *brain.warnings],
        contrast=brain.contrast,
        confidence=round(brain.confidence, 3),
    )
    scan.record.unlink(missing_ok=True)
    with replacing(scan.mask, scratch) as partial:
        write(brain.mask, partial)
    with replacing(scan.thumbnail, scratch) as partial:
        draw_thumbnail(head, brain.mask).save(partial, format="PNG")
    with replacing(scan.record, scratch) as partial:
        partial.write_text(json.dumps({"input": identity, "outcome": asdict(outcome)}), encoding="utf-8")
    return outcome


def _identify(scan: Scan) -> list[object]:
    files = [path for path in scan.path.rglob("*") if path.is_file()] if scan.path.is_dir() else [scan.path]
    statuses = [path.stat() for path in files]
    size, time_stamp = sum(status.st_size for status in statuses), max(status.st_mtime_ns for status in statuses)
    return [scan.name, scan.contrast, size, time_stamp]
