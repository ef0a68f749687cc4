"""Measures `topoflow match` beside LEMON, POT and an earlier release, and checks its costs against the known optima.

Usage: matching.py DATA PART... [--release PROGRAM], where DATA holds transport/ and brain/.
docs/benchmarks/matching.md lists the parts.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import SimpleITK as sitk

BUILD = Path(__file__).resolve().parents[1] / "build"
PROGRAM = BUILD / "bin/topoflow"


@dataclass(frozen=True)
class Pair:
    name: str
    source: Path
    target: Path
    l1: str = ""
    squared: str = ""

    def check(self, metric: str, cost: int) -> None:
        expected = getattr(self, metric, "")
        if expected and int(expected) != cost:
            raise SystemExit(f"{self.name}, {metric}: the cost is {expected}, not {cost}")


@dataclass(frozen=True)
class Run:
    seconds: float
    processor_seconds: float
    cost: float
    megabytes: float = 0
    report: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s ({self.processor_seconds:.3g})" + (
            f", {self.megabytes:.0f} MB" * (self.megabytes > 0)
        )


@dataclass(frozen=True)
class Setup:
    data: Path
    scratch: Path
    release: Path | None
    threads: int
    only: Sequence[str]

    def read_pairs(self, size: int) -> list[Pair]:
        folder = self.data / "transport"
        with (folder / "expected.csv").open(encoding="utf-8") as file:
            rows = [row.values() for row in csv.DictReader(file) if row["pair"].endswith(str(size))]
        pairs = [Pair(name, folder / f"{name}_a.nii.gz", folder / f"{name}_b.nii.gz", *costs) for name, *costs in rows]
        return [pair for pair in pairs if not self.only or pair.name.removesuffix(str(size)) in self.only]

    def make_brains(self, side: int, whole_heads: bool = False) -> Pair:
        """Two scans resampled to a cube of voxels, with the uneven spacing and unequal masses that this gives."""
        name = f"{'heads' if whole_heads else 'brains'}{side}"
        pair = Pair(name, self.scratch / f"{name}_a.nrrd", self.scratch / f"{name}_b.nrrd")
        for original, path in zip(sorted((self.data / "brain").glob("ixi*_t1.nii.gz")), (pair.source, pair.target)):
            head = sitk.Abs(sitk.ReadImage(original, sitk.sitkFloat32))
            if not whole_heads:
                head = sitk.Mask(head, sitk.ReadImage(str(original).replace("_t1.", "_t1_mask.")) > 0)
            spacing = np.multiply(head.GetSpacing(), head.GetSize()) / side
            grid = {"outputOrigin": head.GetOrigin(), "outputSpacing": spacing, "outputDirection": head.GetDirection()}
            cube = sitk.Resample(head, [side] * 3, outputPixelType=sitk.sitkUInt16, **grid)
            sitk.WriteImage(cube, path)
        return pair

    def match(self, pair: Pair, metric: str, *flags: str, program: Path = PROGRAM) -> Run:
        """One checked run. Its peak memory counts as at least this process's."""
        path = self.scratch / "report.json"
        command = [program, "match", pair.source, pair.target, "--metric", metric, "--ignore-geometry", *flags]
        process = subprocess.Popen([*map(str, command), f"--threads={self.threads}", "--quiet", f"--report={path}"])
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"{program} failed on {pair.name}")
        report = json.loads(path.read_text(encoding="utf-8"))
        if "--tolerance" not in flags:
            pair.check(metric, report["cost"])
        return Run(report["seconds"], usage.ru_utime + usage.ru_stime, report["cost"], usage.ru_maxrss / 1024, report)


def run_lemon(pair: Pair) -> Run:
    before = os.times().children_user
    cost, seconds = subprocess.check_output([BUILD / "benchmark/LemonTransport", pair.source, pair.target]).split()
    return Run(float(seconds), os.times().children_user - before, int(cost))


def run_pot(pair: Pair, metric: str) -> Run:
    import ot

    source, target = (sitk.GetArrayFromImage(sitk.ReadImage(path)).astype(float) for path in (pair.source, pair.target))
    costs = ot.dist(np.argwhere(np.ones(source.shape)).astype(float), metric=metric)
    start, busy = time.perf_counter(), time.process_time()
    cost = ot.emd2(source.ravel(), target.ravel(), costs, numItermax=2**31 - 1)
    return Run(time.perf_counter() - start, time.process_time() - busy, cost)


def compare(setup: Setup, pairs: list[Pair], flags: list[str], peer: str, run_peer: Callable[[Pair], Run]) -> None:
    print(f"\n| {' '.join(flags)} | TopoFlow | {peer} | Speed-up | In processor time |\n|---|---|---|---|---|")
    ratios = []
    for pair in pairs:
        ours, theirs = setup.match(pair, *flags), run_peer(pair)
        if not math.isclose(ours.cost, theirs.cost, rel_tol=1e-9):
            raise SystemExit(f"{pair.name}: the cost is {ours.cost}, and {theirs.cost} by {peer}")
        ratios.append((theirs.seconds / ours.seconds, theirs.processor_seconds / ours.processor_seconds))
        print(f"| {pair.name} | {ours} | {theirs} | {ratios[-1][0]:.1f} | {ratios[-1][1]:.1f} |", flush=True)
    print("| Geometric mean | | | {:.1f} | {:.1f} |".format(*map(geometric_mean, zip(*ratios))))


def compare_with_release(setup: Setup, pairs: list[Pair], *flags: str) -> None:
    """Without a release, gives the times alone."""
    if release := setup.release:
        compare(setup, pairs, [*flags], "the release", lambda pair: setup.match(pair, *flags, program=release))
        return
    for pair in pairs:
        print(f"{pair.name}, {' '.join(flags)}: {setup.match(pair, *flags)}", flush=True)


def measure_l1(setup: Setup) -> None:
    compare_with_release(setup, [*setup.read_pairs(256), setup.make_brains(64), setup.make_brains(64, True)], "l1")


def measure_brains(setup: Setup) -> None:
    compare_with_release(setup, [setup.make_brains(64)], "squared", "--normalize")


def measure_tolerance(setup: Setup, *sides: int) -> None:
    for side in sides:
        pair = setup.make_brains(side)
        for flags in (["--normalize"], []):
            run = setup.match(pair, "squared", "--tolerance", "0.02", *flags)
            print(
                f"{pair.name} {' '.join(flags)}: {run}, gap {run.cost / run.report['lower_bound'] - 1:.4f}", flush=True
            )


def measure_euclidean(setup: Setup) -> None:
    for size in (128, 256):
        for pair in setup.read_pairs(size):
            print(f"{pair.name}, euclidean: {setup.match(pair, 'euclidean')}", flush=True)


def check_expected(setup: Setup) -> None:
    pairs = [pair for size in (32, 64, 128, 256, 512) for pair in setup.read_pairs(size)]
    known = [(pair, metric) for pair in pairs for metric in ("l1", "squared") if getattr(pair, metric)]
    for pair, metric in known:
        print(f"{pair.name}, {metric}: {setup.match(pair, metric)}", flush=True)
    print(f"All {len(known)} known costs agree.")


def count_cancellations(setup: Setup) -> None:
    for levels in (6, 2, 1, 0):
        run = setup.match(setup.read_pairs(128)[0], "l1", "--method", "cycle-cancelling", "--levels", str(levels))
        counts = run.report["cancellations"]
        print(f"s = {levels}: {counts}, {sum(counts)} in all, {run}", flush=True)


PARTS: dict[str, Callable[[Setup], None]] = {
    "squared": lambda setup: compare_with_release(setup, setup.read_pairs(256), "squared"),
    "brains": measure_brains,
    "l1": measure_l1,
    "lemon": lambda setup: compare(setup, setup.read_pairs(256), ["l1"], "LEMON", run_lemon),
    "pot": lambda setup: compare(setup, setup.read_pairs(64), ["euclidean"], "POT", lambda p: run_pot(p, "euclidean")),
    "pot-squared": lambda setup: compare(
        setup, setup.read_pairs(64), ["squared"], "POT", lambda p: run_pot(p, "sqeuclidean")
    ),
    "euclidean": measure_euclidean,
    "tolerance": lambda setup: measure_tolerance(setup, 32, 64, 128),
    "tolerance256": lambda setup: measure_tolerance(setup, 256),
    "expected": check_expected,
    "cancellations": count_cancellations,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--release", type=Path, help="the topoflow program of the release to compare with")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--only", nargs="+", default=[], metavar="PAIR", help="such as noise")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(arguments.data, Path(scratch), arguments.release, arguments.threads, arguments.only)
        for part in arguments.parts:
            PARTS[part](setup)


if __name__ == "__main__":
    main()
