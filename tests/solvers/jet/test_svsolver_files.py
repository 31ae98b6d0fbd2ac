"""What we write for svSolver, and how we read its stored output. None of this needs the solver."""

import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pandas as pd
import pytest
from jet_cases import ITERATION, TINY, source_case

from willisecho.errors import InputError
from willisecho.solvers.jet.analysis import SettledBeats
from willisecho.solvers.jet.axisymmetric import simulate
from willisecho.solvers.jet.case import MeshSize, Schedule
from willisecho.solvers.jet.svsolver_deck import write_deck
from willisecho.solvers.jet.svsolver_results import check_boundaries, read_frames
from willisecho.solvers.jet.tetrahedra import Tetrahedra
from willisecho.units import ML, MMHG

STORED = Path(__file__).parents[2] / "data/svsolver"


@pytest.mark.parametrize("rings", [2, 3, 6])
def test_the_tetrahedra_fill_the_tube_and_its_surface_closes(rings):
    tube = source_case(0.9).tube
    mesh = Tetrahedra.of(tube, MeshSize(rings, 0.004, 0.0004))
    volumes = np.linalg.det(mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]]) / 6
    z = np.linspace(0, tube.length, 8001)
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(np.trapezoid(np.pi * tube.wall(z) ** 2, z), rel=1e-3)

    corners = {name: mesh.points[s.triangles] for name, s in mesh.surfaces().items()}
    # The divergence theorem needs outward triangles; a mismatched inner face would add to the wall.
    assert np.linalg.det(corners["exterior"]).sum() / 6 == pytest.approx(volumes.sum(), rel=1e-9)
    assert len(corners["wall"]) == 12 * rings * (len(np.unique(mesh.points[:, 2])) - 1)
    for name, sign in (("inlet", -1), ("outlet", 1)):
        sides = corners[name][:, 1:, :2] - corners[name][:, :1, :2]
        assert np.linalg.det(sides).sum() / 2 == pytest.approx(sign * np.pi * tube.radius**2)


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deck")
    write_deck(
        source_case(0.75), MeshSize(2, 0.01, 0.0025), Schedule(8, 1000, 100), ITERATION, folder
    )
    return folder


@pytest.mark.parametrize("name", ["exterior", "inlet", "outlet", "wall"])
def test_a_face_names_its_nodes_and_its_tetrahedron_from_one(deck, name):
    volume = meshio.read(deck / "mesh.vtu")
    arrays = ElementTree.parse(deck / f"{name}.vtp").iter("DataArray")
    face = {array.get("Name"): np.array(array.text.split(), dtype=float) for array in arrays}
    nodes = face["GlobalNodeID"].astype(int) - 1
    assert face["Points"].reshape(-1, 3) == pytest.approx(volume.points[nodes])
    triangles = nodes[face["connectivity"].astype(int)].reshape(-1, 3)
    owners = volume.cells_dict["tetra"][face["GlobalElementID"].astype(int) - 1]
    assert all(set(t) < set(owner) for t, owner in zip(triangles, owners, strict=True))


def test_the_deck_has_the_source_s_cgs_values(deck):
    assert meshio.read(deck / "mesh.vtu").points[:, 2].max() == pytest.approx(8)
    windkessel = [float(word) for word in (deck / "rcrt.dat").read_text().split()]
    assert windkessel == pytest.approx([2, 2, 3.96e4, 1.16e-5, 2.01e4, 0, 0, 1, 0])
    solver = dict(line.split(": ") for line in (deck / "solver.inp").read_text().splitlines())
    assert [solver[key] for key in ("Density", "Viscosity", "Time Step Size")] == [
        "1.06",
        "0.04",
        "0.001",
    ]
    assert np.loadtxt(deck / "inflow.flow")[1:, 1].mean() == pytest.approx(-2.97, rel=1e-4)
    assert "\n " not in "\n" + (deck / "inflow.flow").read_text()


@pytest.fixture(scope="module")
def stored():
    return read_frames(STORED, *TINY)


def test_stored_frames_are_read_in_si_units(stored):
    case, _, schedule = TINY
    ours = simulate(case, MeshSize(5, 0.001, 0.0005), schedule)
    assert stored.flow[:, [0, -1]] == pytest.approx(case.mean_flow, rel=0.01)
    assert stored.pressure[-1, -1] == pytest.approx(ours.pressure[-1, -1], rel=0.01)
    assert stored.profile[-1, :, 0].max() == pytest.approx(ours.profile[-1, :, 0].max(), rel=0.15)
    assert not stored.profile[..., -1].any()


@pytest.mark.parametrize(
    ("field", "factor", "words"),
    [("flow", -1, "inlet"), ("flow", 0.5, "inlet"), ("pressure", 0, "Windkessel")],
)
def test_a_boundary_that_was_not_applied_is_caught(stored, field, factor, words):
    with pytest.raises(InputError, match=words):
        check_boundaries(replace(stored, **{field: factor * getattr(stored, field)}), TINY[0])


@pytest.mark.parametrize("harm", ["missing", "damaged", "diverged"])
def test_a_bad_frame_is_caught(tmp_path, harm):
    frame = shutil.copytree(STORED, tmp_path / "steps") / "frame_00015.vtu"
    if harm == "missing":
        frame.unlink()
    elif harm == "damaged":
        frame.write_bytes(frame.read_bytes()[:5000])
    else:
        mesh = meshio.read(frame)
        mesh.point_data["velocity"] = mesh.point_data["velocity"] * 1e4
        mesh.write(frame)
    with pytest.raises(InputError, match=harm):
        read_frames(frame.parent, *TINY)


def test_frames_of_another_mesh_are_refused():
    with pytest.raises(InputError, match="another mesh"):
        read_frames(STORED, source_case(0.75), *TINY[1:])


@pytest.mark.parametrize("percent", [75, 90])
def test_a_stored_coarse_run_agrees_with_the_axisymmetric_engine(percent):
    theirs = pd.read_csv(STORED / "coarse-traces.tsv", sep="\t").query(f"percent == {percent}")
    case = source_case(percent / 100)
    ours = SettledBeats(
        case, simulate(case, MeshSize(5, 0.003, 0.0007), Schedule(2, 100, 50)), settling=1
    )
    assert theirs["inflow_ml_s"].to_numpy() == pytest.approx(ours.inflow[0] / ML, rel=0.02)
    assert theirs["drop_mmhg"].mean() == pytest.approx(ours.drop.mean() / MMHG, rel=0.1)
    outlet = ours.outlet_pressure[0] / MMHG
    assert theirs["outlet_pressure_mmhg"].to_numpy() == pytest.approx(outlet, rel=0.02)
