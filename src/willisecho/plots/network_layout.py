"""Where each vessel is drawn: as in an atlas for a circle of Willis, and otherwise as a tree."""

import re
from collections import defaultdict, deque
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from willisecho.arrays import Floats
from willisecho.errors import InputError
from willisecho.network.graph import Network
from willisecho.network.segment import Segment
from willisecho.network.taper import vessels
from willisecho.network.vessel_names import segments_named

Point = tuple[float, float]
SAMPLES = 61  # along each vessel
_LETTERS_IN_A_LINE = 15
_MOST_VESSELS = 2000  # more are slow to draw, and too small to see


class Course(NamedTuple):
    """The points that a vessel passes through, from its start to its end, and its label."""

    points: tuple[Point, ...]
    label_at: Point | None
    label: str | None = None  # by default the vessel's name, without its side
    arrow_at: float = 0.5  # as a share of its length


class Vessel(NamedTuple):
    """A vessel as it is drawn. A tapered one has several segments."""

    name: str
    segments: tuple[Segment, ...]
    path: Floats  # evenly spaced points, from its start to its end
    label: str
    label_at: Point | None
    arrow_at: float = 0.5
    is_collateral: bool = False  # blood may run either way in it


class Drawing(NamedTuple):
    """The vessels, from the hindmost to the foremost."""

    vessels: list[Vessel]
    is_anatomical: bool
    absent: list[Floats]  # the paths of the segments that the circle lacks
    left_out: int = 0  # how many vessels, the furthest from the inlets, are not drawn


# The head from the front, with the circle turned up to face the viewer, as atlases show it.
# These are the patient's left side, which is on the viewer's right, and the midline.
_BULB, _SIPHON, _TERMINUS, _SYLVIAN = (3.5, 2.5), (2.05, 7.55), (1.95, 8.6), (4.3, 8.95)
_BA_ROOT, _BA_TIP, _P1_END, _A1_END = (0.0, 3.2), (0.0, 5.5), (1.25, 5.95), (0.55, 9.9)
_A2_END, _P2_END, _ECA_END, _ORBIT = (0.95, 11.9), (5.9, 6.1), (5.2, 4.3), (4.2, 7.3)
_M2_SUPERIOR_END, _M2_INFERIOR_END = (5.0, 10.9), (6.3, 8.2)
_ARCH_START, _ARCH_TOP, _ARCH_END = (-1.25, -1.75), (0.1, -1.15), (1.35, -1.6)
_R_CCA_ROOT, _VA_ROOT, _BRACHIAL_END = (-2.6, -0.35), (3.9, -0.3), (6.2, -1.1)

_PAIRED = {
    "VA": Course(((1.4, 0.0), (1.3, 1.3), (0.7, 2.45), _BA_ROOT), (2.1, 1.1)),
    "PICA": Course((_BA_ROOT, (0.8, 3.05), (1.4, 3.3), (2.0, 3.15)), (1.9, 3.8)),
    "SCA": Course((_BA_TIP, (0.7, 5.1), (1.4, 5.15), (2.1, 4.95)), (1.3, 4.6), arrow_at=0.6),
    "ECA_collateral": Course(
        (_ECA_END, (5.15, 5.4), (4.8, 6.6), _ORBIT), (6.0, 4.9), "Orbital", 0.25
    ),
    "ACA_collateral": Course((_A2_END, (3.0, 12.0), _M2_SUPERIOR_END), (3.0, 11.35), "Pial"),
    "PCA_collateral": Course((_P2_END, (6.45, 7.1), _M2_INFERIOR_END), (5.75, 7.05), "Pial"),
    "P2": Course((_P1_END, (2.6, 6.0), (4.3, 5.75), _P2_END), (4.15, 5.15), arrow_at=0.6),
    "P1": Course((_BA_TIP, (0.6, 5.82), _P1_END), (0.6, 6.5)),
    "PCoA": Course((_P1_END, (1.5, 6.8), _SIPHON), (0.85, 7.5)),
    "ophthalmic": Course((_SIPHON, (3.1, 7.55), _ORBIT), (3.5, 8.05), "OA", 0.65),
    "ECA": Course((_BULB, (4.45, 3.2), _ECA_END), (5.2, 2.9)),
    "CCA": Course(((3.5, 0.0), _BULB), (4.45, 1.3)),
    "ICA1": Course((_BULB, (3.15, 3.8), (3.1, 5.6), (2.8, 6.8), _SIPHON), (3.95, 4.05), "ICA", 0.4),
    "ICA2": Course((_SIPHON, _TERMINUS), (1.2, 8.3), ""),
    "A2": Course((_A1_END, (0.55, 10.9), _A2_END), (1.35, 10.85)),
    "A1": Course((_TERMINUS, (1.25, 9.15), _A1_END), (1.85, 9.7)),
    "M2": Course((_SYLVIAN, (5.3, 9.25), (6.1, 9.9)), (5.7, 8.7)),
    "M2_superior": Course((_SYLVIAN, (4.85, 9.8), _M2_SUPERIOR_END), (5.65, 10.1), "M2"),
    "M2_inferior": Course((_SYLVIAN, (5.4, 8.8), _M2_INFERIOR_END), (5.1, 8.15), "M2"),
    "M1": Course((_TERMINUS, (3.1, 8.9), _SYLVIAN), (3.3, 9.6)),
    "brachial": Course((_VA_ROOT, (5.1, -0.45), _BRACHIAL_END), (5.5, 0.3), "Arm"),
}
_UNPAIRED = {
    "BA": Course((_BA_ROOT, _BA_TIP), (-0.6, 3.95)),
    "ACoA": Course((_A1_END, (-_A1_END[0], _A1_END[1])), (0.0, 9.1)),
    "brachiocephalic": Course((_ARCH_START, (-1.9, -0.95), _R_CCA_ROOT), (-2.65, -1.55), "BCT"),
    "R_subclavian": Course((_R_CCA_ROOT, (-3.2, -0.25), (-3.9, -0.3)), (-3.7, -1.1), "Subcl."),
    "L_subclavian": Course((_ARCH_END, (2.5, -0.65), _VA_ROOT), (3.3, -1.15), "Subcl."),
    "ascending_aorta": Course(((-1.6, -3.0), (-1.53, -2.35), _ARCH_START), (-2.85, -2.7), "Aorta"),
    "arch_1": Course((_ARCH_START, (-0.65, -1.28), _ARCH_TOP), None),
    "arch_2": Course((_ARCH_TOP, (0.8, -1.27), _ARCH_END), None),
    "thoracic_aorta": Course((_ARCH_END, (1.68, -2.3), (1.8, -3.0)), (2.95, -2.7), "Body"),
}
# With the arch, these start on it. The vertebrals then pass behind the common carotids.
_FROM_THE_ARCH = {
    "L_VA": Course((_VA_ROOT, (3.3, 0.5), (1.6, 1.5), _BA_ROOT), (1.9, 2.25), arrow_at=0.62),
    "R_VA": Course(((-3.9, -0.3), (-3.3, 0.5), (-1.6, 1.5), _BA_ROOT), (-1.9, 2.25), arrow_at=0.62),
    "L_CCA": Course((_ARCH_TOP, (1.1, -0.05), (2.85, 1.15), _BULB), (4.25, 1.35), arrow_at=0.8),
    "R_CCA": Course(
        (_R_CCA_ROOT, (-2.85, 0.7), (-3.3, 1.7), (-3.5, 2.5)), (-4.25, 1.35), arrow_at=0.7
    ),
}
_CIRCLE = ("ACoA", "L_A1", "R_A1", "L_PCoA", "R_PCoA", "L_P1", "R_P1")
_LEAST_KNOWN_VESSELS = 8


def lay_out(network: Network) -> Drawing:
    """Place every vessel of a network."""
    chains = {
        name: tuple(map(network.segment, pieces)) for name, pieces in vessels(network.names).items()
    }
    return _as_in_an_atlas(chains) or _as_a_tree(chains, [inlet.node for inlet in network.inlets])


def wrap(name: str) -> str:
    """Break a long name into two lines, and cut its middle out if it is longer still."""
    most = _LETTERS_IN_A_LINE
    if len(name) <= most:
        return name
    breaks = [found.end() for found in re.finditer(r"[\W_]", name[: most + 1])]
    at = max((at for at in breaks if len(name) - at <= most), default=most)
    rest = name[at:] if len(name) - at <= most else f"…{name[1 - most :]}"
    return f"{name[:at].rstrip()}\n{rest}"


def _atlas(with_arch: bool) -> dict[str, Course]:
    """Return the course of each built-in vessel, on both sides."""

    def mirrored(course: Course) -> Course:
        label_at = course.label_at and (-course.label_at[0], course.label_at[1])
        return course._replace(points=tuple((-x, y) for x, y in course.points), label_at=label_at)

    courses: dict[str, Course] = {}
    for stem, course in _PAIRED.items():
        courses |= {f"L_{stem}": course, f"R_{stem}": mirrored(course)}
    return courses | _UNPAIRED | (_FROM_THE_ARCH if with_arch else {})


def _as_in_an_atlas(chains: dict[str, tuple[Segment, ...]]) -> Drawing | None:
    """Return None unless most vessels have anatomical names, and join as those names say."""
    meant = _atlas_names(list(chains))
    if len(meant) < max(_LEAST_KNOWN_VESSELS, 0.7 * len(chains)):
        return None
    atlas = _atlas(not {"L_subclavian", "R_subclavian", "arch_1"}.isdisjoint(meant.values()))
    ends = {name: (chain[0].start, chain[-1].end) for name, chain in chains.items()}
    places = _node_places({ends[name]: atlas[known] for name, known in meant.items()})
    if places is None or not _place_other_nodes(places, list(ends.values())):
        return None
    drawn = []
    for name in sorted(chains, key=lambda n: list(atlas).index(meant[n]) if n in meant else -1):
        first, last = (places[node] for node in ends[name])
        if name not in meant:
            path = _smooth((first, last))
            drawn.append(Vessel(name, chains[name], path, wrap(name), (last[0], last[1] + 0.7)))
            continue
        known = meant[name]
        course = atlas[known]
        path = _smooth(course.points)[:: 1 if course.points[0] == first else -1]
        label = re.sub("^[LR]_", "", known) if course.label is None else course.label
        either_way = known.endswith(("CoA", "collateral")) or course.points[0] != first
        drawn.append(
            Vessel(name, chains[name], path, label, course.label_at, course.arrow_at, either_way)
        )
    gaps = [atlas[name].points for name in _CIRCLE if name not in meant.values()]
    absent = [_smooth(gap) for gap in gaps if {gap[0], gap[-1]} <= set(places.values())]
    return Drawing(drawn, True, absent)


def _atlas_names(names: list[str]) -> dict[str, str]:
    """Map each vessel that the atlas has, such as `left MCA` or `23-L-MCA`, to its name there."""
    known = _atlas(True)
    meant: dict[str, str] = {}
    for name in names if len(names) <= 2 * len(known) else ():
        with suppress(InputError):
            first, *others = segments_named(re.sub(r"^\d+[\W_]+", "", name), known)
            if not others and first not in meant.values():
                meant[name] = first
    return meant


def _node_places(courses: dict[tuple[str, str], Course]) -> dict[str, Point] | None:
    """Put each node at the end that all its vessels share. Return None if they share none."""
    shared: dict[str, set[Point]] = {}
    for nodes, course in courses.items():
        for node in nodes:
            tips = {course.points[0], course.points[-1]}
            shared[node] = shared.get(node, tips) & tips
    places: dict[str, Point] = {}
    for (start, end), course in courses.items():
        first, last = course.points[0], course.points[-1]
        if first not in shared[start] or last not in shared[end]:
            first, last = last, first
        if first not in shared[start] or last not in shared[end]:
            return None
        places |= {start: first, end: last}
    return places if len(set(places.values())) == len(places) else None


def _place_other_nodes(places: dict[str, Point], links: list[tuple[str, str]]) -> bool:
    """Put each node of a user's own branch in the clearest spot beside the node that feeds it."""
    around = 1.4 * np.exp(2j * np.pi * np.arange(16) / 16)
    courses = _atlas(True).values()
    taken = [
        complex(*p) for c in courses for p in (*_smooth(c.points)[::6], c.label_at) if p is not None
    ]
    for _ in links:
        for near, far in (*links, *(link[::-1] for link in links)):
            if near in places and far not in places:
                spots = complex(*places[near]) + around
                best = spots[abs(spots[:, None] - np.array(taken)).min(axis=1).argmax()]
                places[far] = (best.real, best.imag)
                taken.append(best)
    return all(node in places for link in links for node in link)


def _as_a_tree(chains: dict[str, tuple[Segment, ...]], inlets: list[str]) -> Drawing:
    """Run from the inlets on the left to a row for each outlet. Links that close loops curve."""
    ends = {name: (chain[0].start, chain[-1].end) for name, chain in chains.items()}
    column, branches = _spanning_tree(ends, inlets)
    if len(chains) > _MOST_VESSELS:
        nearest = sorted(ends, key=lambda name: max(map(column.__getitem__, ends[name])))
        part = _as_a_tree({name: chains[name] for name in nearest[:_MOST_VESSELS]}, inlets)
        return part._replace(left_out=len(chains) - _MOST_VESSELS)
    roots = [node for node, depth in column.items() if depth == 0]
    in_order, waiting = [], roots[::-1]
    while waiting:
        in_order.append(waiting.pop())
        waiting += list(branches[in_order[-1]].values())[::-1]
    row = {node: -float(at) for at, node in enumerate(n for n in in_order if not branches[n])}
    for node in reversed(in_order):
        row.setdefault(node, float(np.mean([row[n] for n in branches[node].values()] or 0)))
    step = max(3.0, 0.27 * min(max(map(len, chains)), _LETTERS_IN_A_LINE))
    in_tree = {name for onward in branches.values() for name in onward}
    drawn = []
    for name, nodes in ends.items():
        near, far = sorted(nodes, key=column.__getitem__)
        (x0, y0), (x1, y1) = ((step * column[node], 1.8 * row[node]) for node in (near, far))
        along = np.linspace(0, 1, 4 * SAMPLES)
        if name in in_tree:  # turn early, which leaves a level stretch for the label
            turn = (1 - np.cos(np.pi * np.minimum(along / 0.3, 1))) / 2
            x, y = x0 + (x1 - x0) * along, y0 + (y1 - y0) * turn
            label_at = (x0 + 0.64 * step, y1)
        else:
            bow = np.sin(np.pi * along)
            x = x0 + (x1 - x0) * along + 0.25 * step * bow * (x0 == x1)
            y = y0 + (y1 - y0) * along - 0.5 * bow * (x0 != x1)
            label_at = (x[len(x) // 2], y[len(y) // 2])
        path = _evenly(np.column_stack([x, y]))[:: 1 if near == nodes[0] else -1]
        arrow_at = 1 - 0.35 * step / np.hypot(*np.diff(path, axis=0).T).sum()
        arrow_at = 0.35 if name not in in_tree else arrow_at if near == nodes[0] else 1 - arrow_at
        drawn.append(
            Vessel(name, chains[name], path, wrap(name), label_at, arrow_at, name not in in_tree)
        )
    return Drawing(sorted(drawn, key=lambda vessel: not vessel.is_collateral), False, [])


def _spanning_tree(
    ends: dict[str, tuple[str, str]], inlets: list[str]
) -> tuple[dict[str, int], dict[str, dict[str, str]]]:
    """Search breadth first. Return each node's depth, and the far end of each onward vessel."""
    neighbours: dict[str, dict[str, str]] = defaultdict(dict)
    for name, (start, end) in ends.items():
        neighbours[start][name], neighbours[end][name] = end, start
    depth: dict[str, int] = {}
    branches: dict[str, dict[str, str]] = {node: {} for node in neighbours}
    for roots in ([node for node in inlets if node in branches], *([node] for node in branches)):
        waiting = deque(node for node in dict.fromkeys(roots) if node not in depth)
        depth |= dict.fromkeys(waiting, 0)
        while waiting:
            node = waiting.popleft()
            for name, other in neighbours[node].items():
                if other not in depth:
                    depth[other], branches[node][name] = depth[node] + 1, other
                    waiting.append(other)
    return depth, branches


def _smooth(points: tuple[Point, ...]) -> Floats:
    """Return a smooth path through these points."""
    distance = _distance_along(np.array(points))
    return _evenly(CubicSpline(distance, points)(np.linspace(0, distance[-1], SAMPLES)))


def _evenly(path: Floats) -> Floats:
    """Return evenly spaced points on the same path."""
    distance = _distance_along(path)
    wanted = np.linspace(0, distance[-1], SAMPLES)
    return np.column_stack([np.interp(wanted, distance, coordinate) for coordinate in path.T])


def _distance_along(path: Floats) -> Floats:
    return np.cumsum([0, *np.hypot(*np.diff(path, axis=0).T)])
