# SPDX-License-Identifier: Apache-2.0
"""Measures `topoflow brain`: its accuracy, how it bears distortions, and how it compares with its peers.

DATA holds heads named SET<number>_CONTRAST.nii.gz, each beside its SET<number>_CONTRAST_mask.nii.gz.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import nibabel
import numpy as np
from brain_distortions import DISTORTIONS, Head
from brain_peers import PEERS

MRICRON = Path("/usr/share/mricron/templates")


@dataclass(frozen=True)
class Case:
    name: str
    head: Path
    reference: Path
    contrast: str = "t1"


@dataclass(frozen=True)
class Score:
    dice: float
    seconds: float
    is_ball: bool
    is_warned: bool


def find_cases(data: Path) -> list[Case]:
    cases = []
    for reference in sorted(data.glob("*_mask.nii.gz")):
        name = reference.name.removesuffix("_mask.nii.gz")
        cases.append(Case(name, data / f"{name}.nii.gz", reference, name.rpartition("_")[2]))
    return [*cases, Case("colin27_t1", MRICRON / "ch2.nii.gz", MRICRON / "ch2bet.nii.gz")]


def measure_dice(mask: Path, reference: Path) -> float:
    ours, theirs = (np.asarray(nibabel.Nifti1Image.load(path).dataobj) > 0 for path in (mask, reference))
    return float(2 * (ours & theirs).sum() / (ours.sum() + theirs.sum()))


def extract(program: Path, case: Case, folder: Path) -> Score:
    mask, report_file = folder / "mask.nii", folder / "report.json"
    options = ["--contrast", case.contrast, "--report", str(report_file), "--quiet"]
    subprocess.run([program, "brain", case.head, mask, *options], check=True)
    report = json.loads(report_file.read_text())
    dice = measure_dice(mask, case.reference)
    print(f"{case.name}: {dice:.4f}", file=sys.stderr)
    return Score(dice, report["seconds"], report["betti"] == [1, 0, 0], bool(report["warnings"]))


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")


def print_scores(title: str, groups: dict[str, list[Score]]) -> None:
    def summarise(name: str, scores: list[Score]) -> list[str]:
        dice = [score.dice for score in scores]
        balls, warned = sum(score.is_ball for score in scores), sum(score.is_warned for score in scores)
        return [name, str(len(scores)), f"{np.mean(dice):.3f}", f"{min(dice):.3f}", str(balls), str(warned)]

    header = [title, "Scans", "Mean Dice", "Lowest", "One ball", "Warned"]
    print_table(header, (summarise(*group) for group in groups.items()))


def measure_accuracy(program: Path, cases: list[Case], folder: Path) -> None:
    groups = defaultdict(list)
    for case in cases:
        groups[re.sub(r"\d+_", " ", case.name)].append(extract(program, case, folder))
    print_scores("Set", groups)


def distort(case: Case, distortion: str, random: np.random.Generator, folder: Path) -> Case:
    image, mask = (nibabel.as_closest_canonical(nibabel.load(path)) for path in (case.head, case.reference))
    clean = Head(image.get_fdata(dtype=np.float32), np.asarray(mask.dataobj) > 0, float(image.header.get_zooms()[0]))
    head = DISTORTIONS[distortion](clean, random)
    distorted = Case(f"{case.name} {distortion}", folder / "head.nii", folder / "reference.nii")
    affine = np.diag([head.spacing] * 3 + [1])
    nibabel.save(nibabel.Nifti1Image(head.image, affine), distorted.head)
    nibabel.save(nibabel.Nifti1Image(head.mask.astype(np.uint8), affine), distorted.reference)
    return distorted


def measure_stress(
    program: Path, cases: list[Case], folder: Path, distortions: list[str], count: int, seed: int
) -> None:
    groups = defaultdict(list)
    for distortion in distortions:
        random = np.random.default_rng([seed, list(DISTORTIONS).index(distortion)])
        for index in random.permutation(len(cases))[:count]:
            groups[distortion].append(extract(program, distort(cases[index], distortion, random, folder), folder))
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=["accuracy", "stress", "peers"])
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--program", type=Path, default=Path(__file__).parents[1] / "build/bin/topoflow")
    parser.add_argument("--only", default="", metavar="REGEX", help="the heads to use; stress needs isotropic T1")
    parser.add_argument("--distortions", nargs="+", choices=list(DISTORTIONS), default=list(DISTORTIONS))
    parser.add_argument("--count", type=int, default=3, help="heads for each distortion")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--peers", nargs="+", choices=list(PEERS), default=list(PEERS))
    arguments = parser.parse_args()

    cases = [case for case in find_cases(arguments.data) if re.search(arguments.only, case.name)]
    if not cases:
        parser.error(f"no head in {arguments.data} matches '{arguments.only}'")
    with tempfile.TemporaryDirectory() as folder:
        if arguments.benchmark == "accuracy":
            measure_accuracy(arguments.program, cases, Path(folder))
        elif arguments.benchmark == "stress":
            measure_stress(
                arguments.program, cases, Path(folder), arguments.distortions, arguments.count, arguments.seed
            )
        else:
            compare_with_peers(arguments.program, cases, Path(folder), arguments.peers)


if __name__ == "__main__":
    main()
