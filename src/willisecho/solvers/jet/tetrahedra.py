"""The tube in tetrahedra: one disc of rings, repeated along it and scaled to the wall."""

from dataclasses import dataclass

import numpy as np

from willisecho.arrays import Floats, Integers
from willisecho.solvers.jet.case import MeshSize, Tube

# A prism's corners are a < b < c, and 3 to 5 above them. Cutting each side from its lowest corner
# makes neighbouring prisms agree.
_PRISM_CUTS = ((0, 1, 2, 5), (0, 1, 5, 4), (0, 4, 5, 3))
_OUTWARD_FACES = ((0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2))


@dataclass(frozen=True)
class Disc:
    """A triangulated cross-section. Ring 0 is its centre, and ring k has 6k nodes."""

    points: Floats
    rings: Integers
    triangles: Integers

    @classmethod
    def of(cls, grid: MeshSize) -> "Disc":
        counts = [max(6 * ring, 1) for ring in range(grid.radial_cells + 1)]
        rings = np.repeat(np.arange(len(counts)), counts)
        angles = np.concatenate([2 * np.pi * np.arange(count) / count for count in counts])
        # The outline is a polygon. Give it the circle's area, or a coarse throat is too narrow.
        sector = 2 * np.pi / counts[-1]
        radii = grid.radii()[rings] * np.sqrt(sector / np.sin(sector))
        points = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])

        def node(ring: int, side: int, place: int) -> int:
            return sum(counts[:ring]) + (side * ring + place) % counts[ring]

        triangles = []
        for k, side in np.ndindex(grid.radial_cells, 6):
            for i in range(k + 1):
                triangles.append([node(k, side, i), node(k + 1, side, i), node(k + 1, side, i + 1)])
                if i < k:
                    triangles.append(
                        [node(k, side, i), node(k + 1, side, i + 1), node(k, side, i + 1)]
                    )
        return cls(points, rings, np.array(triangles))

    def area_shares(self) -> Floats:
        """Weights that give the mean of a piecewise linear field."""
        corners = self.points[self.triangles]
        areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
        return np.asarray(np.bincount(self.triangles.ravel(), areas.repeat(3)) / (3 * areas.sum()))


@dataclass(frozen=True)
class Surface:
    """Outward triangles, and the tetrahedron that each belongs to."""

    triangles: Integers
    owners: Integers


@dataclass(frozen=True)
class Tetrahedra:
    """The tube's mesh. Its nodes are numbered disc by disc, from the inlet."""

    points: Floats
    cells: Integers

    @classmethod
    def of(cls, tube: Tube, grid: MeshSize) -> "Tetrahedra":
        disc, z = Disc.of(grid), grid.stations(tube)
        size = len(disc.points)
        across = (tube.wall(z)[:, None, None] * disc.points).reshape(-1, 2)
        points = np.column_stack([across, z.repeat(size)])
        base = np.sort(disc.triangles)
        layer = np.hstack([base, base + size])[:, _PRISM_CUTS].reshape(-1, 4)
        cells = (layer + size * np.arange(len(z) - 1)[:, None, None]).reshape(-1, 4)
        inverted = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
        cells[inverted] = cells[inverted][:, [1, 0, 2, 3]]
        return cls(points, cells)

    def surfaces(self) -> dict[str, Surface]:
        """The exterior, and its three parts: inlet, outlet and wall."""
        faces = self.cells[:, _OUTWARD_FACES].reshape(-1, 3)
        _, first, count = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
        outer = np.sort(first[count == 1])
        z = self.points[faces[outer], 2]
        inlet, outlet = (z == z.min()).all(axis=1), (z == z.max()).all(axis=1)
        parts = {
            "exterior": outer,
            "inlet": outer[inlet],
            "outlet": outer[outlet],
            "wall": outer[~inlet & ~outlet],
        }
        return {name: Surface(faces[part], part // 4) for name, part in parts.items()}
