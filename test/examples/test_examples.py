"""Installs the library from the build folder, and builds examples/ against it as a user's project would."""

import subprocess
from pathlib import Path

import pytest
import SimpleITK as sitk

ROOT = Path(__file__).parents[2]


def run(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture(scope="module")
def examples(program_path, tmp_path_factory):
    prefix, build = tmp_path_factory.mktemp("prefix"), tmp_path_factory.mktemp("examples")
    run("cmake", "--install", program_path.parents[1], "--prefix", prefix, "--component", "Development")
    run("cmake", "-S", ROOT / "examples", "-B", build, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", build)
    return build


def test_the_flow_example_finds_the_minimum_cut(examples):
    assert run(examples / "MaximumFlow") == "flow 7; source side 0 1\n"


def test_the_pipeline_extracts_the_same_brain_as_the_program(examples, program_path, colin27, tmp_path):
    head, ours, theirs = (tmp_path / f"{name}.nii.gz" for name in ("head", "ours", "theirs"))
    sitk.WriteImage(sitk.BinShrink(sitk.ReadImage(colin27 / "ch2.nii.gz"), [3, 2, 4]), head)
    assert run(examples / "ExtractBrain", head, ours).endswith(" ml; 1 component, 0 handles, 0 cavities\n")
    run(program_path, "brain", head, theirs, "--quiet")
    assert sitk.Hash(sitk.ReadImage(ours)) == sitk.Hash(sitk.ReadImage(theirs))
