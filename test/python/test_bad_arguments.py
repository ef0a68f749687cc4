import numpy as np
import pytest
import SimpleITK as sitk
from topoflow import betti_numbers, chan_vese, extract_brain, graph_cut, match, max_flow

ONES = np.ones((4, 5))
CUBE = np.ones((4, 5, 6))
IMAGE = sitk.GetImageFromArray(ONES)
COLOUR = sitk.GetImageFromArray(np.arange(60.0).reshape(4, 5, 3), isVector=True)

CASES = {
    "does not exist": lambda: graph_cut("cost.nii.gz"),
    "not NoneType": lambda: chan_vese(None),
    "array of complex": lambda: graph_cut(ONES * 1j),
    "no voxels": lambda: graph_cut(np.ones((0, 4))),
    r"2D or 3D image, and has the shape \(5,\)": lambda: graph_cut(ONES[0]),
    r"shape \(2, 4, 5, 6\)": lambda: chan_vese([CUBE, CUBE]),
    "series of 2 volumes": lambda: extract_brain(sitk.JoinSeries([sitk.GetImageFromArray(CUBE)] * 2)),
    "cost has 3 channels": lambda: graph_cut(COLOUR),
    "channel_axis is 3": lambda: chan_vese(CUBE, channel_axis=3),
    "one number or 2": lambda: graph_cut(ONES, spacing=(1, 1, 1)),
    "positive and finite, not .1, 0.": lambda: graph_cut(ONES, spacing=(1, 0)),
    "positive and finite, not nan": lambda: graph_cut(ONES, spacing=np.nan),
    "are for arrays": lambda: graph_cut(IMAGE, spacing=2),
    r"initial has the shape \(5, 4\)": lambda: graph_cut(ONES, ONES.T),
    r"mask has the shape \(4, 5\)": lambda: graph_cut(CUBE, mask=ONES),
    "initial must be 3D": lambda: graph_cut(sitk.GetImageFromArray(CUBE), IMAGE),
    "initial holds 0.5": lambda: graph_cut(ONES, ONES / 2),
    "initial holds -1": lambda: graph_cut(ONES, -ONES),
    "initial holds 4294967296": lambda: graph_cut(ONES, np.full((4, 5), 2**32)),
    "initial holds inf": lambda: graph_cut(ONES, ONES * np.inf),
    "(?i)empty": lambda: graph_cut(ONES, ONES * 0),
    "contradict": lambda: graph_cut(ONES, foreground_seeds=ONES, background_seeds=ONES),
    "initial mask contradicts": lambda: graph_cut(ONES, ONES, background_seeds=np.eye(4, 5)),
    "(?i)infinite|finite": lambda: chan_vese(ONES * np.inf),
    "(?i)weight": lambda: graph_cut(ONES, boundary_weight=-1),
    "boundary_weight must be a number": lambda: graph_cut(ONES, boundary_weight="much"),
    "boundary_weight cannot be {}": lambda: graph_cut(ONES, boundary_weight={}),
    "(?i)neighborhood": lambda: graph_cut(ONES, neighborhood=26),
    "neighborhood must be a whole number": lambda: graph_cut(ONES, neighborhood=-4),
    "(?i)connectivity": lambda: betti_numbers(CUBE, connectivity=8),
    "one of 'paper', 'refined', not 'best'": lambda: graph_cut(ONES, method="best"),
    "threads must be at least 1": lambda: graph_cut(ONES, threads=0),
    "progress must be a function": lambda: graph_cut(ONES, progress=True),
    "means must be a pair": lambda: chan_vese(ONES, means=3),
    "(?i)constant": lambda: extract_brain(np.ones((40, 40, 40)), spacing=5),
    "image must be 3D": lambda: extract_brain(ONES),
    "not 'pet'": lambda: extract_brain(CUBE, contrast="pet"),
    "spacing or affine": lambda: extract_brain(CUBE, spacing=1, affine=np.eye(4)),
    "invertible": lambda: extract_brain(CUBE, affine=np.zeros((4, 4))),
    "affine is for arrays": lambda: extract_brain(IMAGE, affine=np.eye(4)),
    "affine is for volumes": lambda: extract_brain(ONES, affine=np.eye(4)),
    "(?i)negative": lambda: match(ONES, -ONES),
    "target image has a non-finite": lambda: match(ONES, np.ma.masked_array(ONES, np.eye(4, 5))),
    "too heavy to match exactly": lambda: match(np.full((4, 5), 2**53 + 1), ONES),
    "tolerance must be finite": lambda: match(ONES, ONES, tolerance=np.nan),
    "not 'l2'": lambda: match(ONES, ONES, metric="l2"),
    "rows of": lambda: max_flow([(0, 1)], 0, 1),
    "not -1": lambda: max_flow([(0, -1, 1)], 0, 1),
    "not 0.5": lambda: max_flow([(0, 0.5, 1)], 0, 1),
    "number_of_nodes is 2": lambda: max_flow([(0, 2, 1)], 0, 1, number_of_nodes=2),
    "(?i)source.*sink": lambda: max_flow([(0, 1, 1)], 1, 1),
    "not -3": lambda: max_flow([(0, 1, -3)], 0, 1),
    "not 9223372036854775808": lambda: max_flow([(0, 1, 2**63)], 0, 1),
    "(?i)capacit": lambda: max_flow([(0, 1, np.nan)], 0, 1),
    "(?i)flow": lambda: max_flow([(0, 1, 2**62)] * 3, 0, 1),
}


@pytest.mark.parametrize("cause", CASES)
def test_bad_input_raises_a_value_error_that_names_the_cause(cause):
    with pytest.raises(ValueError, match=cause):
        CASES[cause]()
