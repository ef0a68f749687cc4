"""Each function's results, checked against their definition or against SciPy."""

import itertools

import numpy as np
import pytest
import SimpleITK as sitk
import topoflow
from scipy import ndimage, sparse
from scipy.sparse.csgraph import maximum_flow


def test_the_cut_and_its_energy_are_those_of_brute_force():
    cost = np.random.default_rng(1).normal(size=(3, 4))
    masks = np.array(list(itertools.product([0, 1], repeat=12))).reshape(-1, 3, 4)
    boundary = np.abs(np.diff(masks, axis=1)).sum((1, 2)) + np.abs(np.diff(masks, axis=2)).sum((1, 2))
    energies = (masks * cost).sum((1, 2)) + 0.3 * np.pi / 4 * boundary
    cut = topoflow.graph_cut(cost, boundary_weight=0.3, full_output=True)
    np.testing.assert_array_equal(cut.labels, masks[energies.argmin()])
    assert cut.energy == cut.lower_bound == pytest.approx(energies.min())


def test_seeds_the_domain_and_the_boundary_factor_reach_the_filter():
    cost, place = np.array([[1.0, -1, -1, -1, 1]] * 2), np.indices((2, 5))[1]
    options = {"foreground_seeds": place == 0, "background_seeds": place == 1, "mask": place != 2}
    labels = topoflow.graph_cut(cost, boundary_weight=99, boundary_weight_image=0 * cost, **options)
    assert labels[0].tolist() == [1, 0, 0, 1, 0]


def test_labels_touch_only_if_allowed():
    initial = np.zeros((5, 9), dtype=int)
    initial[2, 1], initial[2, 7] = 3, 4
    assert topoflow.graph_cut(-np.ones((5, 9)), initial, boundary_weight=0, allow_contact=True).all()
    assert ndimage.label(topoflow.graph_cut(-np.ones((5, 9)), initial, boundary_weight=0), np.ones((3, 3)))[1] == 2


def test_the_growth_radius_is_physical_and_topology_can_be_set_free():
    image, initial = np.zeros((2, 9, 20))
    image[2:7, 2:9] = image[2:7, 12:18] = 1
    initial[4, 4] = 1
    assert topoflow.graph_cut(-image, initial, boundary_weight=0, growth_radius=2.1, spacing=2).sum() == 5
    assert topoflow.betti_numbers(topoflow.chan_vese(image, initial)) == (1, 0)
    assert topoflow.betti_numbers(topoflow.chan_vese(image, initial, preserve_topology=False)) == (2, 0)
    assert topoflow.chan_vese(image, initial, growth_radius=3, full_output=True).cost.shape == image.shape


def test_the_costs_of_chan_vese_give_its_cut_again(clouds):
    image = clouds((30, 40))
    found = topoflow.chan_vese(image, full_output=True)
    again = topoflow.graph_cut(found.cost, boundary_weight=found.boundary_weight, full_output=True)
    np.testing.assert_array_equal(again.labels, found.labels)
    assert again.energy == pytest.approx(found.energy)
    assert found.foreground_mean[0] == pytest.approx(image[found.labels == 1].mean(), abs=0.02)


def test_the_settings_of_chan_vese_reach_the_filter(clouds):
    image = clouds((30, 40)) + 5
    area = topoflow.chan_vese(image).sum()
    assert topoflow.chan_vese(image, foreground_weight=4).sum() < area
    assert topoflow.chan_vese(image, background_weight=4).sum() > area
    assert image[topoflow.chan_vese(image, dark_foreground=True) == 1].mean() < 5
    assert topoflow.chan_vese(image, means=(7, None), full_output=True).foreground_mean == (7,)
    assert topoflow.chan_vese(image, means=(7, None), max_iterations=1, full_output=True).iterations == 1
    assert topoflow.chan_vese(image, means=(7, None), tolerance=99, full_output=True).iterations == 1


def test_a_margin_grows_the_brain_and_a_small_one_brings_a_warning(head_file):
    head = sitk.ReadImage(head_file)
    plain, grown = (topoflow.extract_brain(head, margin=margin, full_output=True) for margin in (0, 5))
    assert plain.volume_ml == pytest.approx(sitk.GetArrayFromImage(plain.mask).sum() * 24 / 1000)
    assert grown.volume_ml > 1.1 * plain.volume_ml
    head.SetSpacing(np.multiply(head.GetSpacing(), 0.45))
    with pytest.warns(UserWarning) as caught:
        small = topoflow.extract_brain(head, full_output=True)
    assert [str(warning.message) for warning in caught] == list(small.warnings)


@pytest.mark.parametrize(("connectivity", "rank"), [(6, 1), (26, 3)])
def test_components_are_those_of_scipy(connectivity, rank):
    mask = np.random.default_rng(2).random((8, 9, 10)) < 0.15
    count = ndimage.label(mask, ndimage.generate_binary_structure(3, rank))[1]
    assert topoflow.betti_numbers(mask, connectivity=connectivity)[0] == count


@pytest.mark.parametrize(("metric", "power"), [("l1", 1), ("squared", 2)])
def test_the_plan_is_feasible_and_its_potentials_prove_it_optimal(metric, power):
    random = np.random.default_rng(3)
    source, target, spacing = random.integers(1, 9, (4, 6, 2)), random.integers(1, 9, (5, 3, 2)), np.array([3, 1])
    found = topoflow.match(source, target, metric=metric, spacing=spacing, channel_axis=-1)
    channel, starts, ends, mass = found.plan
    assert isinstance(found.plan, topoflow.Plan) and isinstance(found.cost, int)
    assert found.cost == (mass * (np.abs((ends - starts) * spacing) ** power).sum(axis=1)).sum()
    assert found.cost == found.transport_cost.sum() == sum(found.channel_costs)
    assert found.channel_masses == tuple(np.minimum(source.sum((0, 1)), target.sum((0, 1))))
    for image, places, unmatched in [(source, starts, found.unmatched_source), (target, ends, found.unmatched_target)]:
        left = image.astype(float)
        np.subtract.at(left, (*places.T, channel), mass)
        assert left.min() >= 0
        np.testing.assert_array_equal(left.sum(axis=-1), unmatched)
    assert found.cost == (found.source_potential * source).sum() + (found.target_potential * target).sum()


def test_a_cost_beyond_the_precision_of_a_float_is_exact():
    mass = 2**52 + 1
    assert topoflow.match([[mass, 0, 0, 0]], [[0, 0, 0, mass]], metric="squared").cost == 9 * mass


def test_nothing_moves_from_an_empty_image():
    found = topoflow.match(np.zeros((3, 3)), np.ones((3, 3)))
    assert found.mass == 0 and found.plan.source.shape == (0, 2)


def test_in_between_images_lie_on_the_grid_of_the_source():
    source = sitk.GetImageFromArray(np.array([[0.0, 0, 4], [0, 0, 0]]))
    target = sitk.GetImageFromArray(np.array([[4.0], [0]]))
    target.SetOrigin((-2, 0))
    start, middle = map(sitk.GetArrayFromImage, topoflow.match(source, target, times=(0, 0.5)).in_between)
    assert start[0].tolist() == [0, 0, 4] and middle[0].tolist() == [4, 0, 0]


@pytest.mark.parametrize("seed", range(5))
def test_max_flow_equals_that_of_scipy_and_the_capacity_of_both_cuts(seed):
    random = np.random.default_rng(seed)
    matrix = sparse.csr_array(random.integers(1, 50, (30, 30), dtype=np.int32) * (random.random((30, 30)) < 0.2))
    found, arcs = topoflow.max_flow(matrix, 0, 29), matrix.tocoo()
    assert found.value == maximum_flow(matrix, 0, 29).flow_value
    for side in (found.source_side, ~found.sink_side):
        assert arcs.data[side[arcs.row] & ~side[arcs.col]].sum() == found.value
    assert found.flows[arcs.row == 0].sum() - found.flows[arcs.col == 0].sum() == found.value
    rows = np.column_stack([arcs.row, arcs.col, arcs.data / 4])
    assert topoflow.max_flow(rows, 0, 29).value == found.value / 4


def test_max_flow_takes_large_integers_exactly_and_no_arcs_at_all():
    assert topoflow.max_flow([(0, 1, 2**62 + 1)], 0, 1).value == 2**62 + 1
    assert topoflow.max_flow([], 0, 1).value == 0
