"""Graph-cut segmentation with guaranteed topology, and exact image matching by minimum-cost flow.

Every function on images takes a path, what :func:`read` returns, a nibabel, SimpleITK or itk image, or a NumPy array.
It gives back the same kind with the same geometry, and for a path an :class:`Image`.

These parameters mean the same everywhere:

spacing
    For arrays only: the size of a voxel, as one number or one for each axis in the array's own order.
threads
    How many to use; by default one a core. Results do not depend on it.
progress
    A function that is given the finished fraction several times a second, and 1.0 at the end. An exception from it,
    like Ctrl-C, stops the work.

A setting of None keeps the default of the C++ filter. Bad input raises ValueError. Other Python threads run meanwhile.
"""

from topoflow._brain import Brain, extract_brain
from topoflow._files import read, write
from topoflow._grow import GrowEnergy, Grower, Growth, grow
from topoflow._image import Image
from topoflow._matching import Matching, Plan, match
from topoflow._native import version as __version__
from topoflow._network import MaxFlow, max_flow
from topoflow._repair import LabelRepair, Repair, repair
from topoflow._seeds import find_seeds
from topoflow._segmentation import ChanVeseCut, Cut, chan_vese, graph_cut
from topoflow._surface import Surface, surface
from topoflow._topology import betti_numbers
from topoflow._tracking import Tracks, TrackTable, track

__all__ = [
    "Brain",
    "ChanVeseCut",
    "Cut",
    "GrowEnergy",
    "Grower",
    "Growth",
    "Image",
    "LabelRepair",
    "Matching",
    "MaxFlow",
    "Plan",
    "Repair",
    "Surface",
    "TrackTable",
    "Tracks",
    "__version__",
    "betti_numbers",
    "chan_vese",
    "extract_brain",
    "find_seeds",
    "graph_cut",
    "grow",
    "match",
    "max_flow",
    "read",
    "repair",
    "surface",
    "track",
    "write",
]
