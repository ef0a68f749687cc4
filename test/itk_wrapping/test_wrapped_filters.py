"""Every filter through ITK's own Python wrapping, compared with the program. scripts/test-itk-module runs this."""

import json
import subprocess

import itk
import numpy as np
import pytest
import SimpleITK as sitk
from scipy import ndimage

SHAPES = [(30, 40), (10, 20, 30)]


def wrap(image):
    wrapped = itk.image_from_array(sitk.GetArrayFromImage(image))
    wrapped.SetSpacing(image.GetSpacing())
    wrapped.SetOrigin(image.GetOrigin())
    wrapped.SetDirection(itk.matrix_from_array(np.reshape(image.GetDirection(), (image.GetDimension(), -1))))
    return wrapped


def make_clouds(shape):
    values = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), 2)
    return (values / values.std()).astype(np.float32)


def make_seed(clouds, value):
    return np.where(clouds == clouds.max(), value, 0 * value)


@pytest.fixture
def run(program_path, tmp_path):
    """Runs the program on images or arrays, and returns its report and the voxels that it wrote to OUT."""

    def save(number, word):
        if isinstance(word, str):
            return tmp_path / "out.mha" if word == "OUT" else word
        sitk.WriteImage(
            sitk.GetImageFromArray(word) if isinstance(word, np.ndarray) else word, tmp_path / f"{number}.mha"
        )
        return tmp_path / f"{number}.mha"

    def run_program(*words):
        report = tmp_path / "report.json"
        subprocess.run([program_path, *map(save, range(len(words)), words), "--quiet", "--report", report], check=True)
        return json.loads(report.read_text()), sitk.GetArrayFromImage(sitk.ReadImage(tmp_path / "out.mha"))

    return run_program


@pytest.mark.parametrize("shape", SHAPES)
def test_the_cut_filter_equals_the_program(shape, run):
    cost = -make_clouds(shape)
    seed = make_seed(-cost, np.uint16(300))
    report, expected = run("cut", cost, "OUT", "--initial", seed, "--boundary-weight", "0.2", "--method", "paper")
    images = itk.image_from_array(cost), itk.image_from_array(seed)
    cut = itk.TopologyPreservingGraphCutFilter[type(images[0]), type(images[1])].New(images[0], BoundaryWeight=0.2)
    cut.SetInitialMaskImage(images[1])
    cut.SetMethod(itk.GraphCutEnums.Method_Paper)
    cut.Update()
    np.testing.assert_array_equal(itk.array_from_image(cut.GetOutput()), expected)
    assert (cut.GetEnergy(), cut.GetLowerBound()) == (report["energy"], report["lower_bound"])


@pytest.mark.parametrize("shape", SHAPES)
def test_the_cut_functions_take_arrays_and_equal_the_program(shape, run):
    image = make_clouds(shape)
    seed = make_seed(image, np.uint8(1))
    labels = itk.topology_preserving_graph_cut_filter(-image, initial_mask_image=seed, boundary_weight=0.2)
    np.testing.assert_array_equal(labels, run("cut", -image, "OUT", "--initial", seed, "--boundary-weight", "0.2")[1])
    labels = itk.chan_vese_graph_cut_filter(image, initial_mask_image=seed)
    np.testing.assert_array_equal(labels, run("segment", image, "OUT", "--initial", seed)[1])


def test_growing_takes_arrays_and_equals_the_program(run):
    image = make_clouds((30, 40))
    strokes = make_seed(image, np.uint8(1)) + make_seed(-image, np.uint8(2))
    labels = itk.seeded_graph_cut_filter(image, stroke_image=strokes, background_label=2, betti_requests=["1,0"])
    np.testing.assert_array_equal(labels, run("grow", image, strokes, "OUT", "--background", "2", "--betti", "1,0")[1])


def test_chan_vese_takes_and_gives_a_mean_for_each_channel():
    inside = make_clouds((30, 40)) > 0
    array = np.where(inside[..., np.newaxis], np.float32([9, 1, 5, 2, 7]), np.float32(3))
    image = itk.PyBuffer[itk.VectorImage[itk.F, 2]].GetImageFromArray(array, is_vector=True)
    segmenter = itk.ChanVeseGraphCutFilter.New(image, Smoothness=0)
    segmenter.SetFixedBackgroundMean([3.0])
    segmenter.Update()
    np.testing.assert_array_equal(itk.array_from_image(segmenter.GetOutput()), inside)
    assert segmenter.GetForegroundMean() == pytest.approx([9, 1, 5, 2, 7], abs=0.01)


def test_brain_extraction_equals_the_program_and_gives_a_ball(run, colin27):
    head = sitk.BinShrink(sitk.ReadImage(colin27 / "ch2.nii.gz"), [3, 2, 4])
    mask = itk.brain_extraction_image_filter(wrap(head), contrast=itk.BrainExtractionEnums.Contrast_T1)
    np.testing.assert_array_equal(itk.array_from_image(mask), run("brain", head, "OUT")[1])
    calculator = itk.BettiNumbersImageCalculator[type(mask)].New(Image=mask)
    calculator.Compute()
    assert calculator.GetBettiNumbers() == calculator.GetBettiNumbers(1) == (1, 0, 0)
    assert calculator.GetLabels() == (1,)


def test_the_brain_filter_gives_its_warnings_as_strings(colin27):
    head = sitk.BinShrink(sitk.ReadImage(colin27 / "ch2.nii.gz"), [4, 4, 4])
    head.SetSpacing([1.8] * 3)
    brain = itk.BrainExtractionImageFilter.New(wrap(head))
    brain.Update()
    assert brain.GetVolumeInMilliliters() < 600 and isinstance(brain.GetWarnings()[0], str)


@pytest.mark.parametrize("shape", [(9, 12), (4, 5, 6)])
def test_matching_equals_the_program(shape, run):
    source, target = np.random.default_rng(0).integers(0, 99, (2, *shape), dtype=np.uint8)
    report, expected = run("match", source, target, "--metric", "squared", "--displacement", "OUT")
    images = itk.image_from_array(source), itk.image_from_array(target)
    squared = itk.MinCostFlowMatchingEnums.Metric_Squared
    matcher = itk.MinCostFlowMatchingFilter.New(images[0], TargetImage=images[1], Metric=squared)
    matcher.Update()
    assert int(matcher.GetExactTotalCost()) == report["cost"]
    assert itk.array_view_from_image(matcher.GetTransportCostImage()).sum() == report["cost"]
    assert np.reshape(matcher.GetPlanTable(), (-1, 2 + 2 * len(shape)))[:, -1].sum() == report["mass"]
    field, _ = itk.min_cost_flow_matching_filter(images[0], target_image=images[1], metric=squared)
    np.testing.assert_array_equal(itk.array_from_image(field), expected.astype(np.float32))


def test_the_seed_filter_finds_each_blob():
    spots = np.zeros((60, 60), dtype=np.float32)
    spots[15, 15] = spots[40, 20] = spots[30, 45] = 1000
    assert itk.nucleus_seed_image_filter(ndimage.gaussian_filter(spots, 4)).max() == 3


def test_the_repair_filter_takes_requests():
    ring = np.pad(np.zeros((9, 9), dtype=np.uint8), 1, constant_values=1)
    assert itk.topology_repair_image_filter(ring).sum() == ring.sum() - 1
    assert itk.topology_repair_image_filter(ring, betti_requests=["1,1"]).sum() == ring.sum()
    assert itk.topology_repair_image_filter(ring, betti_requests=["1,0", "1=1,1"]).sum() == ring.sum()


def test_bad_input_raises_with_its_cause():
    with pytest.raises(RuntimeError, match=r"(?i)neighborhood"):
        itk.topology_preserving_graph_cut_filter(make_clouds((9, 9)), preserve_topology=False, neighborhood=5)
