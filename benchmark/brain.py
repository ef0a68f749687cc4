# SPDX-License-Identifier: Apache-2.0
"""Measures `topoflow brain`: its accuracy, how it bears distortions, whether it warns, and its peers.

DATA holds heads named NAME.nii.gz, each beside its NAME_mask.nii.gz. Names that differ only in a number form a set.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import nibabel
import numpy as np
from brain_distortions import DISTORTIONS, Head
from brain_peers import PEERS
from brain_ruins import RUINS, Ruin

MRICRON = Path("/usr/share/mricron/templates")


@dataclass(frozen=True)
class Case:
    name: str
    head: Path
    reference: Path
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Score:
    dice: float
    contrast: str
    confidence: float
    is_ball: bool
    is_warned: bool


def find_cases(data: Path) -> list[Case]:
    cases = []
    for reference in sorted(data.glob("*_mask.nii.gz")):
        name = reference.name.removesuffix("_mask.nii.gz")
        flags = ("--brain-volume", "110") if name.startswith("macaque") else ()
        cases.append(Case(name, data / f"{name}.nii.gz", reference, flags))
    colin = MRICRON / "ch2.nii.gz", MRICRON / "ch2bet.nii.gz"
    return [*cases, Case("colin27_t1", *colin), Case("colin27_t1 tight", *colin, ("--tight",))]


def measure_dice(mask: Path, reference: Path) -> float:
    ours, theirs = (np.asarray(nibabel.Nifti1Image.load(path).dataobj) > 0 for path in (mask, reference))
    return float(2 * (ours & theirs).sum() / (ours.sum() + theirs.sum()))


def extract(program: Path, case: Case, folder: Path) -> Score:
    mask, report_file = folder / "mask.nii", folder / "report.json"
    options = [*case.flags, "--report", str(report_file), "--quiet"]
    subprocess.run([program, "brain", case.head, mask, *options], check=True, stderr=subprocess.DEVNULL)
    report = json.loads(report_file.read_text())
    dice = measure_dice(mask, case.reference)
    print(f"{case.name}: {dice:.4f} {report['contrast']} {report['confidence']:.2f}", file=sys.stderr)
    return Score(dice, report["contrast"], report["confidence"], report["betti"] == [1, 0, 0], bool(report["warnings"]))


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")


def print_scores(title: str, groups: dict[str, list[Score]]) -> None:
    def summarise(name: str, scores: list[Score]) -> list[str]:
        dice = [score.dice for score in scores]
        found = ", ".join(sorted({score.contrast for score in scores}))
        confidence, warned = min(score.confidence for score in scores), sum(score.is_warned for score in scores)
        return [
            name,
            str(len(scores)),
            f"{np.mean(dice):.3f}",
            f"{min(dice):.3f}",
            found,
            f"{confidence:.2f}",
            str(warned),
        ]

    header = [title, "Scans", "Mean Dice", "Lowest", "Contrast", "Least confidence", "Warned"]
    print_table(header, (summarise(*group) for group in groups.items()))
    scores = [score for group in groups.values() for score in group]
    print(f"\n{sum(score.is_ball for score in scores)} of {len(scores)} masks are one ball.")
    for kind, chosen in (
        ("under 0.92", [s for s in scores if s.dice < 0.92]),
        ("over 0.95", [s for s in scores if s.dice > 0.95]),
    ):
        print(f"{sum(score.is_warned for score in chosen)} of {len(chosen)} masks {kind} bring a warning.")


def measure_accuracy(program: Path, cases: list[Case], folder: Path) -> None:
    groups = defaultdict(list)
    for case in cases:
        groups[re.sub(r"\d+_", " ", case.name)].append(extract(program, case, folder))
    print_scores("Set", groups)


def distort(case: Case, name: str, ruin: Ruin, random: np.random.Generator, folder: Path) -> Case:
    image, mask = (nibabel.as_closest_canonical(nibabel.load(path)) for path in (case.head, case.reference))
    clean = Head(image.get_fdata(dtype=np.float32), np.asarray(mask.dataobj) > 0, float(image.header.get_zooms()[0]))
    change, flags = ruin
    head = change(clean, random)
    distorted = Case(f"{case.name} {name}", folder / "head.nii", folder / "reference.nii", flags)
    affine = np.diag([*(head.spacing * step for step in head.steps), 1])
    nibabel.save(nibabel.Nifti1Image(head.image, affine), distorted.head)
    nibabel.save(nibabel.Nifti1Image(head.mask.astype(np.uint8), affine), distorted.reference)
    return distorted


def measure_stress(
    program: Path, cases: list[Case], folder: Path, ruins: dict[str, Ruin], count: int, seed: int
) -> None:
    groups = defaultdict(list)
    for name, ruin in ruins.items():
        random = np.random.default_rng([seed, [*DISTORTIONS, *RUINS].index(name)])
        for index in random.permutation(len(cases))[:count]:
            groups[name].append(extract(program, distort(cases[index], name, ruin, random, folder), folder))
    print_scores("Distortion", groups)


def measure_processor_seconds(command: list[str]) -> float:
    """Of a whole process and its children, on one thread."""
    limits = ["ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"]
    before = os.times()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=os.environ | dict.fromkeys(limits, "1"))
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def compare_with_peers(program: Path, cases: list[Case], folder: Path, peers: list[str]) -> None:
    commands = {peer: [sys.executable, str(Path(__file__).with_name("brain_peers.py")), peer] for peer in peers}
    commands["topoflow"] = [str(program), "brain", "--quiet", "--threads", "1"]
    rows = []
    for case in cases:
        dice, seconds = {}, {}
        for tool, command in commands.items():
            mask = folder / f"{tool}.nii.gz"
            try:
                seconds[tool] = measure_processor_seconds([*command, str(case.head), str(mask)])
            except subprocess.CalledProcessError as error:
                if tool not in peers:
                    raise
                rows.append([case.name, tool, f"failed with status {error.returncode}", "", ""])
                continue
            dice[tool] = measure_dice(mask, case.reference)
            print(f"{case.name} {tool}: {dice[tool]:.4f} in {seconds[tool]:.1f} s", file=sys.stderr)
        for tool in seconds:
            ratio = seconds[tool] / seconds["topoflow"]
            rows.append([case.name, tool, f"{dice[tool]:.3f}", f"{seconds[tool]:.1f}", f"{ratio:.0f}"])
    print_table(["Head", "Tool", "Dice", "CPU seconds", "Times ours"], rows)


def measure_time(program: Path, release: Path | None, folder: Path) -> None:
    """The median of five runs in turn, from file to file, on the 1 mm head."""
    commands = {"release": [release, "brain"]} if release else {}
    commands |= {"default": [program, "brain"], "tight": [program, "brain", "--tight"]}
    seconds = defaultdict(list)
    for _ in range(5):
        for name, command in commands.items():
            start = time.perf_counter()
            subprocess.run([*command, MRICRON / "ch2.nii.gz", folder / "mask.nii.gz", "--quiet"], check=True)
            seconds[name].append(time.perf_counter() - start)
    medians = {name: float(np.median(times)) for name, times in seconds.items()}
    rows = ([name, f"{median:.2f}", f"{median / next(iter(medians.values())):.2f}"] for name, median in medians.items())
    print_table(["Program", "Seconds", "Times the first"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=["accuracy", "stress", "warnings", "time", "peers"])
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--program", type=Path, default=Path(__file__).parents[1] / "build/bin/topoflow")
    parser.add_argument(
        "--only", default="", metavar="REGEX", help="the heads to use; stress and warnings need isotropic T1"
    )
    parser.add_argument("--distortions", nargs="+", choices=list(DISTORTIONS), default=list(DISTORTIONS))
    parser.add_argument("--release", type=Path, help="for time, the program of an earlier release")
    parser.add_argument("--count", type=int, default=3, help="heads for each distortion")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--peers", nargs="+", choices=list(PEERS), default=list(PEERS))
    arguments = parser.parse_args()
    arguments.program = arguments.program.absolute()

    cases = [case for case in find_cases(arguments.data) if re.search(arguments.only, case.name)]
    if not cases:
        parser.error(f"no head in {arguments.data} matches '{arguments.only}'")
    with tempfile.TemporaryDirectory() as folder:
        if arguments.benchmark == "accuracy":
            measure_accuracy(arguments.program, cases, Path(folder))
        elif arguments.benchmark in ("stress", "warnings"):
            harmless: dict[str, Ruin] = {name: (DISTORTIONS[name], ()) for name in arguments.distortions}
            ruins = harmless if arguments.benchmark == "stress" else RUINS
            measure_stress(arguments.program, cases, Path(folder), ruins, arguments.count, arguments.seed)
        elif arguments.benchmark == "time":
            measure_time(arguments.program, arguments.release, Path(folder))
        else:
            compare_with_peers(arguments.program, cases, Path(folder), arguments.peers)


if __name__ == "__main__":
    main()
