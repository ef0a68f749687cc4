"""Graph-cut segmentation with guaranteed topology, and exact image matching by minimum-cost flow.

Every function on images takes a SimpleITK image, an itk image or a NumPy array, and gives back the same kind with the
same geometry. These parameters mean the same everywhere:

spacing
    For arrays only: the size of a voxel, as one number or one for each axis in the array's own order.
threads
    How many to use; by default one a core. Results do not depend on it.
progress
    A function that is given the finished fraction several times a second, and 1.0 at the end. An exception from it,
    like Ctrl-C, stops the work.

A setting of None keeps the default of the C++ filter. Bad input raises ValueError. Other Python threads run meanwhile.
"""

from topoflow._matching import Matching, Plan, match
from topoflow._native import version as __version__
from topoflow._network import MaxFlow, max_flow
from topoflow._segmentation import Brain, ChanVeseCut, Cut, chan_vese, extract_brain, graph_cut
from topoflow._topology import betti_numbers

__all__ = [
    "Brain",
    "ChanVeseCut",
    "Cut",
    "Matching",
    "MaxFlow",
    "Plan",
    "__version__",
    "betti_numbers",
    "chan_vese",
    "extract_brain",
    "graph_cut",
    "match",
    "max_flow",
]
