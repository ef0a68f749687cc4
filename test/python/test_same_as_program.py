import json

import numpy as np
import pytest
import SimpleITK as sitk
import topoflow


def as_flags(options):
    for name, value in options.items():
        yield "--" + name.replace("_", "-")
        yield from [] if value is True else np.ravel(value)


@pytest.fixture
def run(program, tmp_path):
    """Runs a command on images, and returns its report."""

    def run_command(command, *words, **options):
        def save(word, name):
            if not isinstance(word, sitk.Image):
                return word
            sitk.WriteImage(word, tmp_path / f"{name}.mha")
            return tmp_path / f"{name}.mha"

        flags = as_flags({name: save(value, name) for name, value in options.items()})
        files = [save(word, number) for number, word in enumerate(words)]
        program(command, *files, *flags, "--quiet", "--report", tmp_path / "report.json")
        return json.loads((tmp_path / "report.json").read_text())

    return run_command


def assert_same_voxels(image, path):
    np.testing.assert_array_equal(sitk.GetArrayFromImage(image), sitk.GetArrayFromImage(sitk.ReadImage(path)))


@pytest.mark.parametrize("shape", [(40, 50), (10, 20, 30)])
@pytest.mark.parametrize(
    ("command", "is_seeded", "options"),
    [
        ("cut", False, {}),
        ("cut", True, {"boundary_weight": 0.2}),
        ("cut", True, {"boundary_weight": 0.2, "method": "paper"}),
        ("cut", False, {"boundary_weight": 0, "well_composed": True}),
        ("segment", True, {"smoothness": 0, "well_composed": True}),
        ("segment", False, {}),
        ("segment", False, {"means": (1, -0.5), "smoothness": 0.1}),
        ("segment", True, {}),
        ("segment", True, {"local": True}),
        ("segment", False, {"local": True}),
    ],
)
def test_labels_and_energies_are_identical(command, is_seeded, options, shape, run, clouds, oblique, tmp_path):
    array = clouds(shape, sigma=2)
    image = oblique(array)
    if is_seeded:
        seeds = np.zeros(shape, dtype=np.uint16)
        seeds.flat[[array.argmax(), array.size // 2 + 5]] = 300, 7
        neighborhood, connectivity = [(16, 4), (18, 6)][len(shape) - 2]
        options = {**options, "initial": oblique(seeds), "neighborhood": neighborhood, "connectivity": connectivity}
    report = run(command, image, tmp_path / "labels.mha", **options)
    cut = {"cut": topoflow.graph_cut, "segment": topoflow.chan_vese}[command](image, **options, full_output=True)
    assert_same_voxels(cut.labels, tmp_path / "labels.mha")
    assert (cut.energy, cut.lower_bound) == (report["energy"], report["lower_bound"])
    assert list(topoflow.betti_numbers(cut.labels, connectivity=options.get("connectivity"))) == report["betti"]


@pytest.mark.parametrize("contrast", ["auto", "flair"])
def test_the_brain_is_identical(contrast, run, head_file, tmp_path):
    report = run("brain", head_file, tmp_path / "mask.mha", contrast=contrast)
    brain = topoflow.extract_brain(sitk.ReadImage(head_file), contrast=contrast, full_output=True)
    assert_same_voxels(brain.mask, tmp_path / "mask.mha")
    assert brain.volume_ml == pytest.approx(report["volume_ml"], abs=0.1)
    assert (brain.contrast, brain.confidence) == (report["contrast"], pytest.approx(report["confidence"], abs=0.01))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"metric": "squared", "normalize": True, "tolerance": 0.05},
        {"metric": "euclidean"},
        {"method": "cycle-cancelling", "levels": 1},
    ],
)
def test_the_matching_is_identical(options, run, oblique, tmp_path):
    source, target = map(oblique, np.random.default_rng(0).integers(0, 99, (2, 9, 12), dtype=np.uint8))
    report = run("match", source, target, displacement=tmp_path / "field.mha", **options)
    matching = topoflow.match(source, target, **options)
    written = sitk.GetArrayFromImage(sitk.ReadImage(tmp_path / "field.mha"))
    # The package's field has single precision, and the program's double.
    np.testing.assert_array_equal(sitk.GetArrayFromImage(matching.displacement), written.astype(np.float32))
    assert (matching.cost, matching.mass, matching.lower_bound) == (
        report["cost"],
        report["mass"],
        report["lower_bound"],
    )
    assert list(matching.cancellations) == report.get("cancellations", [])
