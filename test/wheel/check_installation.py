"""Runs every command of an installed wheel, with nothing but NumPy beside it.

Usage: python check_installation.py [HEAD]

Without the Colin27 head, `brain` is only asked to refuse a picture.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import topoflow

COMMANDS_RUN = set()


def run(command, *words):
    COMMANDS_RUN.add(command)
    subprocess.run(["topoflow", command, *words, "--report", "report.json"], check=True)
    return json.loads(Path("report.json").read_text())


def count_euler_number(ply):
    points, faces = map(int, re.findall(rb"element \w+ (\d+)", Path(ply).read_bytes()[:300]))
    return points - faces // 2


def check_volumes():
    z, y, x = np.ogrid[-8:9, -12:13, -12:13]
    ring = (np.hypot(x, y) - 7) ** 2 + z**2 < 10
    seed = np.zeros(ring.shape, np.uint8)
    seed[8, 12, 19] = 1
    strokes = seed.copy()
    strokes[0] = 2
    images = {
        "ring.nii.gz": ring.astype(np.uint8),
        "cost.mha": 1 - 2.0 * ring,
        "seed.nrrd": seed,
        "strokes.tif": strokes,
    }
    for name, array in images.items():
        topoflow.write(array, name)

    assert run("topology", "ring.nii.gz")["betti"] == [1, 1, 0]
    assert run("repair", "ring.nii.gz", "ball.mgz", "--surface", "ball.ply", "--preview", "ball.png")["betti"] == [
        1,
        0,
        0,
    ]
    assert count_euler_number("ball.ply") == 2
    assert topoflow.betti_numbers("ball.mgz") == (1, 0, 0)
    assert run("cut", "cost.mha", "out.nii", "--boundary-weight", "0", "--surface", "ring.stl")["betti"] == [1, 1, 0]
    assert run("segment", "ring.nii.gz", "out.nii", "--initial", "seed.nrrd", "--surface", "ball.vtp")["betti"] == [
        1,
        0,
        0,
    ]
    run("grow", "ring.nii.gz", "strokes.tif", "out.nii", "--background", "2")
    assert np.array_equal(topoflow.read("out.nii").array, ring)
    assert run("track", "ring.nii.gz", "ring.nii.gz", "--initial", "seed.nrrd", "--output-dir", "tracks")["frames"] == 2
    assert min(Path(name).stat().st_size for name in ("ring.stl", "ball.vtp", "ball.png")) > 1000


def check_flows():
    topoflow.write(np.uint8([[5, 0, 0], [0, 0, 0]]), "a.png")
    topoflow.write(np.uint8([[0, 0, 0], [0, 0, 5]]), "b.png")
    assert run("match", "a.png", "b.png", "--lines", "moves.vtp")["cost"] == 15
    Path("graph.max").write_text("p max 3 2\nn 1 s\nn 3 t\na 1 2 7\na 2 3 4\n")
    assert run("maxflow", "graph.max")["flow"] == 4


def check_brain(heads):
    COMMANDS_RUN.add("brain")
    assert subprocess.run(["topoflow", "brain", "a.png", "mask.nii"], capture_output=True).returncode == 2
    for head in heads:
        report = run("brain", head, "mask.nii.gz", "--surface", "brain.ply")
        assert not report["warnings"] and count_euler_number("brain.ply") == 2
        assert topoflow.extract_brain(head, full_output=True).volume_ml == report["volume_ml"]


if __name__ == "__main__":
    heads = [os.path.abspath(path) for path in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        check_volumes()
        check_flows()
        check_brain(heads)
    commands = re.findall(r"^  ([a-z]+) ", subprocess.check_output(["topoflow", "--help"], text=True), re.MULTILINE)
    assert set(commands) == COMMANDS_RUN
    print("These commands ran:", ", ".join(commands))
