"""One examination: from a person's carotid scans or readings to an answer, or to a refusal.

Every check and note is made here, so that Python and the commands give the same ones.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from willisecho.arrays import Floats
from willisecho.clinic.arteries import (
    Artery,
    Given,
    drop_unusable_means,
    measure_ccas,
    measure_icas,
    require_distinct_scans,
    to_common_form,
)
from willisecho.clinic.cautions import answer_cautions, scan_cautions
from willisecho.clinic.localisation import NOTICE, Localisation
from willisecho.cohort.case import FINDINGS
from willisecho.doppler.readings import PairedReadings, Traces
from willisecho.errors import InputError, argument, nearest_hint
from willisecho.files.diameters import read_radii
from willisecho.localiser.cache import cached_localiser
from willisecho.localiser.features import Scans, as_readings
from willisecho.localiser.findings import NOT_SEEN
from willisecho.localiser.localiser import Inputs, Localiser, Prediction
from willisecho.localiser.sites import SIDES
from willisecho.network.ageing import check_age, layout
from willisecho.network.patient import patient
from willisecho.units import CM, MM

__all__ = ["NOTICE", "Localisation", "localise"]

_LOW_EDV, _PLAIN_PULSE = 5 * CM, 20 * CM
_ICAS_LEFT_OUT = (
    "The ICAs could not be used, so this answer is from the CCAs alone. A blocked ICA is the "
    "likeliest to be missing or unreadable, so the probability of LVO may be too low."
)
_adult = cache(patient)


def localise(
    left: Given,
    right: Given,
    radii: Mapping[str, float] | None = None,
    localiser: Localiser | None = None,
    *,
    age: float | None = None,
    neck: Mapping[str, str] | None = None,
    ica: Sequence[Given] | None = None,
    weak_side: str | None = None,
) -> Localisation:
    """Estimate where a brain artery is blocked, from Doppler scans of both carotids.

    This is research software, trained on simulations only. It is not for diagnosis.

    Parameters
    ----------
    left, right : Trace or Readings
        The common carotids (CCAs), in m/s. If any artery is given as readings, the traces of the
        others are reduced to readings too. The mean is used only if every artery has one.
    radii : mapping of str to float, optional
        Measured radii in metres, by segment name, with 0 for an absent segment.
    localiser : Localiser, optional
        A model from `read_localiser`, in place of the shipped one.
    age : float, optional
        In years, from 20 to 90.
    neck : mapping of str to str, optional
        What was seen in the "left" and the "right" cervical ICA: "clear", "stenosis" or
        "occlusion".
    ica : (Trace or Readings, Trace or Readings), optional
        The left and the right internal carotid, well beyond any stenosis. One that is occluded in
        the neck is ``Readings(0, 0)``.
    weak_side : {"left", "right"}, optional
        The side of the body that is weak, which is opposite the stroke.

    Returns
    -------
    Localisation
        With `lvo_probability`, `side`, `side_probability`, `class_probabilities`, `inputs_used`
        and `cautions`. `as_dict()` gives all that ``willisecho localise --json`` prints.

    Raises
    ------
    InputError
        If a side is missing or given twice, a trace has no usable beats, a reading is impossible
        or in the wrong unit, or the CCAs are unlike any in training.

    Warns
    -----
    InputWarning
        If an input is reduced, turned over or left out.

    Examples
    --------
    >>> found = api.localise(api.Readings(0.55, 0.07), api.Readings(0.75, 0.20), weak_side="right")
    >>> found.side, found.lvo_probability > found.lvo_prevalence
    ('left', True)
    >>> found.inputs_used
    ('CCA readings', 'weak side')
    >>> api.localise(*api.read_recording("examples/recording.csv"), age=78).inputs_used
    ('CCA traces', 'age')
    """
    age, neck = None if age is None else check_age(age), _check_findings(neck)
    if not isinstance(weak_side, str | None) or weak_side not in (None, *SIDES):
        raise InputError(f"{argument('weak_side')} is left or right, not {weak_side!r}.")
    if ica is not None and not (isinstance(ica, Sequence) and len(ica) == len(SIDES)):
        raise InputError(
            f"{argument('ica')} takes two traces or readings: the left, then the right."
        )
    require_distinct_scans([left, right, *(ica or ())])
    ccas = measure_ccas(left, right)
    localiser = localiser or cached_localiser()
    with_icas = ica is not None and any(given is not None for given in ica)
    icas = measure_icas(ica, neck, localiser) if ica and with_icas else []
    arteries = drop_unusable_means([*ccas, *icas])
    cca_scans, ica_scans = to_common_form(arteries)
    novelty = check_in_distribution(cca_scans, localiser)
    findings = [FINDINGS.index(neck[side]) if side in neck else NOT_SEEN for side in SIDES]
    inputs = Inputs(
        cca_scans,
        ica_scans,
        diameters=_check_diameters({} if radii is None else dict(radii), localiser),
        age=None if age is None else np.array([age]),
        neck=np.array([findings]) if neck else None,
        weak_side=np.array([SIDES.index(weak_side)]) if weak_side else None,
    )
    answer = localiser.predict(inputs)
    cautions = [
        *(one for pair in (ccas, icas) if pair for one in scan_cautions(*pair)),
        *[_ICAS_LEFT_OUT] * (with_icas and not icas),
        *answer_cautions(arteries, inputs, answer, localiser),
    ]
    return _build_result(arteries, inputs, answer, localiser, novelty, cautions)


def measure_pair(left: Given, right: Given) -> PairedReadings:
    """Check and measure both CCAs, for the bedside rules. They need no model, so refuse less."""
    require_distinct_scans([left, right])
    ccas = drop_unusable_means(measure_ccas(left, right))
    return PairedReadings.of(*(artery.readings for artery in ccas))


def measured_radii(path: Path, subject: str | None) -> dict[str, float]:
    """Read a table of diameters, as radii in metres by the names that `localise` takes."""
    return read_radii(path, _adult(), subject=subject)


def check_in_distribution(cca: Scans, localiser: Localiser) -> float:
    """Return the novelty of one subject's CCAs, and refuse them if it is past the limit."""
    is_traces = isinstance(cca, Traces)
    if isinstance(cca, Traces) and (cca.harmonics[..., 0].real <= 0).any():
        raise InputError("A trace has no forward flow on average. Check its baseline.")
    aspects = {name: float(value[0]) for name, value in localiser.novelty(cca).items()}
    for aspect, novelty in aspects.items():
        if not novelty <= 1:
            read = as_readings(cca)
            at, blocked = int(read.edv[0].argmin()), ""
            if read.edv[0, at] < _LOW_EDV and read.psv.max() > _PLAIN_PULSE:
                blocked = (
                    f"The {SIDES[at]} side has almost no flow in diastole, and a blocked carotid "
                    "can look like this. Otherwise check"
                )
            raise InputError(
                f"These {'traces' if is_traces else 'readings'} are unlike any in training, in "
                f"their {aspect}, so there is no answer. {blocked or 'Check'} the units, and that "
                "both are of one person's common carotids."
            )
    return max(aspects.values())


def _check_findings(neck: Mapping[str, str] | None) -> dict[str, str]:
    if not isinstance(neck, Mapping | None):
        raise InputError(f"neck must be a mapping such as {{'left': 'stenosis'}}, not {neck!r}.")
    for side, finding in (neck or {}).items():
        if side not in SIDES:
            raise InputError(f"A side of the neck is left or right, not {side!r}.")
        if finding not in FINDINGS:
            choices = f"{', '.join(FINDINGS[:-1])} or {FINDINGS[-1]}"
            raise InputError(f"A finding in the neck is {choices}, not {finding!r}.")
    return dict(neck or {})


def _check_diameters(radii: dict[str, float], localiser: Localiser) -> Floats | None:
    """Return a row of the model's diameters, with NaN for those that were not measured."""
    if not radii:
        return None
    names = layout()["segment"].tolist()
    for name, radius in radii.items():
        if name not in names:
            raise InputError(f"There is no segment {name!r}. {nearest_hint(name, names)}")
        if not 0 <= radius < np.inf:
            raise InputError(f"The radius of {name} cannot be {radius:g}.")
    # The simulated ICA has one calibre, so either of its segments may give it.
    given = {name.replace("ICA2", "ICA1"): radius for name, radius in radii.items()} | radii
    if given.keys().isdisjoint(localiser.vessels):
        raise InputError("The localiser uses only the diameters of arteries of the neck and head.")
    diameters = [2 * given.get(name, np.nan) for name in localiser.vessels]
    for name, diameter, least, most in zip(
        localiser.vessels, diameters, *localiser.diameter_range, strict=True
    ):
        if diameter < least or diameter > most:
            raise InputError(
                f"A diameter of {diameter / MM:.3g} mm for {name} is unlike any in training "
                f"({least / MM:.2g} to {most / MM:.2g} mm). Check it, or leave that segment out."
            )
    return np.array([diameters])


def _name_inputs(inputs: Inputs) -> tuple[str, ...]:
    form = "traces" if isinstance(inputs.cca, Traces) else "readings"
    scans = [pair for pair in (inputs.cca, inputs.ica) if pair is not None]
    means = all(isinstance(s, PairedReadings) and np.isfinite(s.mean).all() for s in scans)
    given = {
        f"CCA {form}": inputs.cca,
        f"ICA {form}": inputs.ica,
        "mean velocities": means or None,
        "weak side": inputs.weak_side,
        "neck findings": inputs.neck,
        "age": inputs.age,
        "diameters": inputs.diameters,
    }
    return tuple(name for name, value in given.items() if value is not None)


def _build_result(
    arteries: Sequence[Artery],
    inputs: Inputs,
    answer: Prediction,
    localiser: Localiser,
    novelty: float,
    cautions: list[str],
) -> Localisation:
    sites, large = localiser.sites, localiser.sites.in_group("lvo")
    classes = {site.name: float(p) for site, p in zip(sites, answer.probabilities[0], strict=True)}
    reported = dict.fromkeys((site.reported_as for site in sites), 0.0)
    for site in sites:
        reported[site.reported_as] += classes[site.name]
    on_left = float(answer.left_given_lvo[0])
    measured = np.flatnonzero(np.isfinite([] if inputs.diameters is None else inputs.diameters[0]))
    seen = {} if inputs.neck is None else dict(zip(SIDES, inputs.neck[0], strict=True))
    return Localisation(
        arteries=tuple(arteries),
        sites=sites,
        site_probabilities=reported,
        lvo_probability=min(1.0, float(answer.probabilities[0, large].sum())),
        side="left" if on_left >= 0.5 else "right",
        side_probability=min(1.0, max(on_left, 1 - on_left)),
        lvo_prevalence=round(float(localiser.priors[large].sum()), 12),
        branch_prevalence=round(float(localiser.priors[sites.in_group("branch")].sum()), 12),
        evidence={part: float(value[0]) for part, value in localiser.explain(inputs).items()},
        novelty=novelty,
        diameters_used=tuple(localiser.vessels[at] for at in measured),
        class_probabilities=classes,
        neck_disease_probabilities=dict(
            zip(SIDES, np.minimum(answer.neck_disease[0], 1).tolist(), strict=True)
        ),
        age=None if inputs.age is None else float(inputs.age[0]),
        neck={side: FINDINGS[at] for side, at in seen.items() if at != NOT_SEEN},
        weak_side=None if inputs.weak_side is None else SIDES[inputs.weak_side[0]],
        inputs_used=_name_inputs(inputs),
        cautions=cautions,
        model_checksum=localiser.checksum,
    )
