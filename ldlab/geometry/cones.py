"""The cone that some vectors generate, as a polyhedron. For up to three dimensions."""

import numpy as np
from scipy.spatial import ConvexHull

from ldlab.geometry.polyhedra import Polyhedron
from solvers.arrays import Array

_FLAT = 1e-10


def cone_of(generators: Array) -> Polyhedron:
    """The sums of the rows with weights ≥ 0.

    Its faces are those of the hull of 0 and the rows that pass through 0.
    """
    sizes = np.abs(generators).max(axis=1)
    rays = generators[sizes > 0] / sizes[sizes > 0, None]
    cloud = np.vstack([np.zeros(generators.shape[1]), rays])
    _, spread, axes = np.linalg.svd(cloud)
    rank = int(np.count_nonzero(spread > _FLAT * spread[0]))
    # Coordinates in which the cloud is round, so that Qhull sees a thin cone clearly.
    chart = axes[:rank] / spread[:rank, None]
    points = cloud @ chart.T
    if rank > 1:
        facets = np.unique(ConvexHull(points).equations, axis=0)
        normals = facets[np.abs(facets[:, -1]) < _FLAT, :-1]
    else:
        sides = np.vstack([np.eye(rank), -np.eye(rank)])
        normals = sides[(points @ sides.T <= 0).all(axis=0)]
    G, E = normals @ chart, axes[rank:]
    return Polyhedron.of(G, np.zeros(len(G)), E, np.zeros(len(E)))
