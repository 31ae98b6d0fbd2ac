"""The source paper's population: its anatomies, with heart rate, beds, blood and inflow varied."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from willisecho.arrays import Complexes, Floats, Integers
from willisecho.cohort.columns import SIDES, artery_columns, harmonic_columns, spectrum_columns
from willisecho.cohort.draws import Draws
from willisecho.cohort.jitter_settings import Jitter
from willisecho.errors import InputError
from willisecho.network.builtin import CAROTIDS
from willisecho.network.graph import Lesion, Network
from willisecho.network.inflow import Inflow
from willisecho.network.lesions import Absence, Hypoplasia
from willisecho.network.scenario import Scenario
from willisecho.network.segment import regression_thickness
from willisecho.network.stenosis_law import StenosisLaw
from willisecho.units import MINUTE, MM
from willisecho.waves.kernel.batch import Kernel, Subjects
from willisecho.waves.waveform import waveform

_POINTS = 8192  # in a subject's beat: as many as an Inflow samples, so that no harmonic changes


@dataclass(frozen=True)
class Anatomy:
    """A variant of the circle, as the lesions that make it from the standard one."""

    name: str
    label: str  # for subjects
    lesions: tuple[Lesion, ...] = ()


STANDARD = Anatomy("standard", "Standard")
VARIANTS = (
    Anatomy("no_acoa", "No ACoA", (Absence("ACoA"),)),
    Anatomy("no_l_pcoa", "No L PCoA", (Absence("L_PCoA"),)),
    Anatomy("no_r_pcoa", "No R PCoA", (Absence("R_PCoA"),)),
    Anatomy("no_pcoas", "No PCoAs", (Absence("L_PCoA"), Absence("R_PCoA"))),
    Anatomy("hypoplastic_a1", "R A1 halved", (Hypoplasia("R_A1", 0.5),)),
    Anatomy("hypoplastic_p1", "R P1 halved", (Hypoplasia("R_P1", 0.5),)),
)


@dataclass(frozen=True)
class _Drawn:
    """A row for each subject. Columns follow the network that has no lesion."""

    heart_rate_bpm: Floats
    viscosity: Floats
    distal: Floats  # factors: subject, bed
    compliance: Floats
    gain: Floats  # subject, inlet (one for all, unless separate), harmonic from 1
    shift: Floats  # subject, inlet
    radius: Floats  # factors: subject, segment (none, unless the geometry is scattered)
    length: Floats


class Solved(NamedTuple):
    """Subjects as arrays, for a study that stores no table of them."""

    scenario: Integers
    anatomy: NDArray[np.object_]
    drawn: _Drawn
    area: Floats
    harmonics: Complexes
    spectrum: Complexes


class JitteredPopulation:
    """The source paper's subjects. Subject i has scenario i mod the number of scenarios.

    The anatomies take turns likewise, or with `draw_anatomy` are drawn with equal chances.
    With `spectrum_hz`, a subject also gets its response to the mean inflows at those frequencies.
    `stenosis_laws` gives a scenario, by its name, a law other than the network's. `at` names
    segments that are measured beside the common carotids.
    """

    def __init__(
        self,
        network: Network,
        scenarios: Sequence[Scenario],
        jitter: Jitter,
        harmonics: int = 25,
        spectrum_hz: Sequence[float] = (),
        anatomies: Sequence[Anatomy] = (STANDARD,),
        draw_anatomy: bool = False,
        stenosis_laws: Mapping[str, StenosisLaw] | None = None,
        at: Sequence[str] = (),
    ) -> None:
        self.network, self.scenarios, self.jitter = network, scenarios, jitter
        self.harmonics, self.spectrum_hz = harmonics, spectrum_hz
        self.anatomies, self.draw_anatomy = anatomies, draw_anatomy
        self.at = tuple(at)
        self._beds = [s.name for s in network.segments if s.bed is not None]
        self.laws = dict(stenosis_laws or {})
        self._kernels = [
            _kernel(
                replace(network, stenosis_law=self.laws.get(s.name, network.stenosis_law)), a, s
            )
            for a in anatomies
            for s in scenarios
        ]

    def settings(self) -> dict[str, Any]:
        laws = {name: asdict(law) for name, law in self.laws.items()}
        return {
            "population": "jittered",
            "network": asdict(self.network),
            "scenarios": [asdict(scenario) for scenario in self.scenarios],
            "anatomies": {a.name: [repr(lesion) for lesion in a.lesions] for a in self.anatomies},
            "draw_anatomy": self.draw_anatomy,
            "jitter": self.jitter.model_dump(mode="json"),
            "harmonics": self.harmonics,
            "spectrum_hz": list(self.spectrum_hz),
            **({"stenosis_laws": laws} if laws else {}),
            **({"at": list(self.at)} if self.at else {}),
        }

    def solved(self, draws: Draws) -> Solved:
        turn, scenario = np.divmod(draws.index, len(self.scenarios))
        if self.draw_anatomy:
            turn = draws.uniform("anatomy", high=len(self.anatomies)).astype(np.intp)
        anatomy, drawn = turn % len(self.anatomies), self._draw(draws)
        group = anatomy * len(self.scenarios) + scenario
        area = np.empty((len(group), 2 + len(self.at)))
        velocity = np.empty((*area.shape, self.harmonics + 1 + len(self.spectrum_hz)), complex)
        for number in np.unique(group):
            rows = np.flatnonzero(group == number)
            velocity[rows], area[rows] = self._solve(self._kernels[number], drawn, rows)
        names = np.array([a.name for a in self.anatomies], dtype=object)[anatomy]
        harmonics, spectrum = np.split(velocity, [self.harmonics + 1], axis=-1)
        return Solved(scenario, names, drawn, area, harmonics, spectrum)

    def columns(self, draws: Draws) -> dict[str, NDArray[Any]]:
        solved = self.solved(draws)
        return {
            "label": np.array([s.name for s in self.scenarios], dtype=object)[solved.scenario],
            "anatomy": solved.anatomy,
            **self._drawn_columns(solved.drawn),
            **{f"{side}_area_mm2": solved.area[:, at] / MM**2 for at, side in enumerate(SIDES)},
            **harmonic_columns(solved.harmonics[:, :2]),
            **spectrum_columns(solved.spectrum[:, :2], self.spectrum_hz),
            **artery_columns(solved.harmonics[:, 2:], solved.area[:, 2:], self.at),
        }

    def subject(self, draws: Draws) -> Network:
        """Return the first of these subjects, as a network."""
        if self.jitter.separate_inlets or self.jitter.geometry_sd or len(self.anatomies) > 1:
            raise InputError("Only a population of one geometry and one beat gives its subjects.")
        drawn = self._draw(draws)
        network = self._kernels[draws.subjects[0] % len(self.scenarios)].network
        for at, name in enumerate(self._beds):
            segment = network.segment(name)
            proximal, distal, compliance = segment.windkessel(network.blood.density)
            assert segment.bed
            bed = replace(
                segment.bed,
                resistance=proximal + distal * float(drawn.distal[0, at]),
                compliance=compliance * float(drawn.compliance[0, at]),
                proximal_resistance=proximal,
            )
            network = network.with_segment(replace(segment, bed=bed))
        delay = np.exp(-2j * np.pi * drawn.shift[0, 0] * np.arange(self.harmonics + 1))
        shape = network.inflow.harmonics(self.harmonics) * np.insert(drawn.gain[0, 0], 0, 1) * delay
        period = MINUTE / float(drawn.heart_rate_bpm[0])
        times = np.arange(_POINTS) / _POINTS * period
        flows = network.inflow.mean * waveform(shape, _POINTS)
        blood = replace(network.blood, viscosity=float(drawn.viscosity[0]))
        return replace(network, blood=blood, inflow=Inflow(period, tuple(times), tuple(flows)))

    def _draw(self, draws: Draws) -> _Drawn:
        jitter, beds = self.jitter, len(self._beds)
        inlets = len(self.network.inlets) if jitter.separate_inlets else 1
        segments = len(self.network.segments) if jitter.geometry_sd else 0

        def between(name: str, limits: tuple[float, float], *shape: int) -> Floats:
            return draws.uniform(name, *shape, low=limits[0], high=limits[1])

        return _Drawn(
            heart_rate_bpm=between("heart rate", jitter.heart_rate_bpm),
            viscosity=between("viscosity", jitter.viscosity_factor) * self.network.blood.viscosity,
            distal=between("distal resistance", jitter.bed_factor, beds),
            compliance=between("compliance", jitter.bed_factor, beds),
            gain=1 + jitter.harmonic_gain_sd * draws.normal("gain", inlets, self.harmonics),
            shift=jitter.beat_shift_sd * draws.normal("shift", inlets),
            radius=np.exp(jitter.geometry_sd * draws.normal("radius", segments)),
            length=np.exp(jitter.geometry_sd * draws.normal("length", segments)),
        )

    def _solve(self, kernel: Kernel, drawn: _Drawn, rows: Integers) -> tuple[Complexes, Floats]:
        """Return the velocities, with the harmonics before the spectrum, and the areas."""
        network, order = kernel.network, np.arange(self.harmonics + 1)
        shape = network.inflow.harmonics(self.harmonics)
        nodes = [inlet.node for inlet in self.network.inlets]
        kept = [nodes.index(i.node) for i in network.inlets] if self.jitter.separate_inlets else [0]
        amplitude = np.abs(shape) * np.insert(drawn.gain[rows][:, kept], 0, 1.0, axis=-1)
        phase = np.angle(shape) - 2 * np.pi * drawn.shift[rows][:, kept, None] * order
        # Real arithmetic only: NumPy's complex product rounds differently in long and short loops.
        beat = np.stack([amplitude * np.cos(phase), amplitude * np.sin(phase)], axis=-1)
        subjects = self._subjects(kernel, drawn, rows)
        mean = subjects.mean_inflow[..., None]
        drive = (beat.reshape(len(rows), len(kept), -1) * mean).view(complex)
        hertz = drawn.heart_rate_bpm[rows, None] * order / MINUTE
        arteries = (*CAROTIDS, *self.at)
        batch = kernel.spectrum(subjects, hertz, arteries, drive)
        flow = batch.flow
        if self.spectrum_hz:
            dense = kernel.spectrum(subjects, self.spectrum_hz, arteries).flow
            flow = np.concatenate([flow, dense], axis=-1)
        return (flow.view(float) / batch.area[..., None]).view(complex), batch.area

    def _subjects(self, kernel: Kernel, drawn: _Drawn, rows: Integers) -> Subjects:
        network, subjects = kernel.network, kernel.nominal(len(rows))
        beds = rows[:, None], [self._beds.index(name) for name in kernel.beds]
        parts = [network.segment(name).windkessel(network.blood.density) for name in kernel.beds]
        proximal, distal, compliance = np.reshape(parts, (-1, 3)).T
        subjects = replace(
            subjects,
            viscosity=drawn.viscosity[rows],
            bed_resistance=proximal + distal * drawn.distal[beds],
            bed_compliance=compliance * drawn.compliance[beds],
        )
        if not self.jitter.geometry_sd:
            return replace(subjects, bed_proximal=proximal)
        segments = rows[:, None], [self.network.index(name) for name in network.names]
        radius = subjects.radius * drawn.radius[segments]
        # As in `Segment.resized`: a wall follows the regression, or else keeps its ratio.
        thickness = np.vectorize(regression_thickness)
        wall = thickness(radius) / thickness(subjects.radius[0]) / drawn.radius[segments]
        wall[:, [s.thickness is not None for s in network.segments]] = 1
        length = subjects.length * drawn.length[segments]
        return replace(subjects, radius=radius, length=length, stiffness=subjects.stiffness * wall)

    def _drawn_columns(self, drawn: _Drawn) -> dict[str, Floats]:
        columns = {"heart_rate_bpm": drawn.heart_rate_bpm, "viscosity_pa_s": drawn.viscosity}
        for at, bed in enumerate(self._beds):
            columns[f"{bed}_r2_factor"] = drawn.distal[:, at]
            columns[f"{bed}_compliance_factor"] = drawn.compliance[:, at]
        inlets = [inlet.node for inlet in self.network.inlets]
        for at, inlet in enumerate(inlets if self.jitter.separate_inlets else ["inflow"]):
            columns[f"{inlet}_shift_beats"] = drawn.shift[:, at]
            columns |= {f"{inlet}_gain_{n}": g for n, g in enumerate(drawn.gain[:, at].T, 1)}
        for at, segment in enumerate(self.network.names if self.jitter.geometry_sd else ()):
            columns[f"{segment}_radius_factor"] = drawn.radius[:, at]
            columns[f"{segment}_length_factor"] = drawn.length[:, at]
        return columns


def _kernel(network: Network, anatomy: Anatomy, scenario: Scenario) -> Kernel:
    try:
        return Kernel(network.with_lesions(*anatomy.lesions, *scenario.lesions))
    except InputError as error:
        raise InputError(f"In the class {scenario.name}: {error}") from None
