"""Hands the scans to a cluster, and gathers their outcomes into a table and a contact sheet."""

from __future__ import annotations

import csv
import logging
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import dask
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, as_completed

from topoflow.cohort._contact_sheet import Cell, draw_contact_sheet
from topoflow.cohort._extract import Outcome, extract, recall, replacing
from topoflow.cohort._scans import STATE_FOLDER, Scan, find_scans

_SCANS_PER_SHEET = 500


def run_cohort(
    source: Path, output: Path, *, contrast: str, workers: int | None, scheduler: str | None, quiet: bool
) -> int:
    """Return the number of scans that failed."""
    source, output = source.resolve(), output.resolve()
    scans = find_scans(source, output, contrast)
    outcomes = {scan: outcome for scan in scans if (outcome := recall(scan)) is not None}
    pending = [scan for scan in scans if scan not in outcomes]
    if not quiet:
        _say(f"{len(scans)} scans, {len(outcomes)} finished already")
    with _make_scratch(output) as scratch:
        if pending:
            with _connect(scheduler, min(workers or CPU_COUNT, len(pending))) as client:
                for scan, outcome in _extract_all(client, pending, scratch):
                    outcomes[scan] = outcome
                    if outcome.error or not quiet:
                        _say(f"[{len(outcomes)}/{len(scans)}] {scan.name}: {_describe(outcome)}")
        rows = {scan: outcomes[scan] for scan in scans}
        _write_table(rows, output, scratch)
        _write_contact_sheets(rows, output, scratch)
    failures = sum(1 for outcome in outcomes.values() if outcome.error)
    if not quiet:
        _say(f"{len(scans) - failures} done, {failures} failed; see cohort.csv and contact-sheet.png in {output}")
    return failures


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _describe(outcome: Outcome) -> str:
    return f"failed: {outcome.error}" if outcome.error else "; ".join([f"{outcome.volume_ml} ml", *outcome.warnings])


@contextmanager
def _make_scratch(output: Path) -> Iterator[Path]:
    """A folder on the output's file system for unfinished files, those of killed workers included."""
    scratch = output / STATE_FOLDER / f"partial-{uuid.uuid4().hex}"
    scratch.mkdir(parents=True)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def start_local_cluster(workers: int) -> Iterator[LocalCluster]:
    """Single-threaded workers on loopback, which are restarted when they die."""
    with (
        # By default a worker that takes 15 seconds to restart, as on a busy machine, is given up for good.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1 hour"}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=0,  # a worker holds no results to spill, and a large scan must not pause it
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # else its health routes take port 8787
            silence_logs=logging.ERROR,
        ) as cluster,
    ):
        yield cluster


@contextmanager
def _connect(scheduler: str | None, workers: int) -> Iterator[Client]:
    with nullcontext(scheduler) if scheduler else start_local_cluster(workers) as cluster, Client(cluster) as client:
        yield client


def _extract_all(client: Client, scans: list[Scan], scratch: Path) -> Iterator[tuple[Scan, Outcome]]:
    """Dask reruns the task of a worker that dies, and gives up on a task that keeps being there when workers die.

    That also blames tasks that merely waited behind a fatal one, so each of the blamed gets a last run alone.
    """
    futures = client.map(_try_to_extract, scans, scratch=scratch, pure=False)
    scan_of = dict(zip(futures, scans, strict=False))
    for future in as_completed(futures):
        try:
            yield scan_of[future], future.result()
        except KilledWorker:
            continue
        del scan_of[future]
        future.release()  # or Dask would extract it again when its worker dies
    for scan in scan_of.values():
        try:
            yield scan, client.submit(_try_to_extract, scan, scratch, pure=False).result()
        except KilledWorker:
            yield scan, Outcome(error="every worker that tried it died, perhaps for lack of memory")


def _try_to_extract(scan: Scan, scratch: Path) -> Outcome:
    try:
        return extract(scan, scratch)
    except Exception as error:  # whatever is wrong with one scan, the others go on
        return Outcome(error=" ".join(str(error).split()) or type(error).__name__)


def _write_table(rows: dict[Scan, Outcome], output: Path, scratch: Path) -> None:
    with (
        replacing(output / "cohort.csv", scratch) as partial,
        partial.open("w", newline="", encoding="utf-8", errors="surrogateescape") as file,
    ):
        table = csv.writer(file)
        table.writerow(
            ["scan", "status", "mask", "volume_ml", "seconds", "warnings", "error", "contrast", "confidence"]
        )
        for scan, outcome in rows.items():
            status, mask = ("failed", "") if outcome.error else ("done", scan.mask_name)
            warnings = "; ".join(outcome.warnings)
            row = [scan.name, status, mask, outcome.volume_ml, outcome.seconds, warnings, outcome.error]
            table.writerow([*row, outcome.contrast, outcome.confidence])


def _write_contact_sheets(rows: dict[Scan, Outcome], output: Path, scratch: Path) -> None:
    """Failures and warnings come first. A cohort too large for one picture goes on in contact-sheet-2.png."""
    cells = [
        Cell(
            scan.name,
            _describe(outcome),
            bool(outcome.error or outcome.warnings),
            None if outcome.error else scan.thumbnail,
        )
        for scan, outcome in rows.items()
    ]
    cells.sort(key=lambda cell: not cell.needs_attention)
    for stale in output.glob("contact-sheet-[0-9]*.png"):
        stale.unlink()
    for page, first in enumerate(range(0, len(cells), _SCANS_PER_SHEET), start=1):
        name = "contact-sheet.png" if page == 1 else f"contact-sheet-{page}.png"
        with replacing(output / name, scratch) as partial:
            draw_contact_sheet(cells[first : first + _SCANS_PER_SHEET]).save(partial)
