"""A class of heart-driven subject, which may have several lesions."""

from dataclasses import dataclass

from willisecho.network.graph import Lesion
from willisecho.network.lesions import Occlusion, Stenosis
from willisecho.network.scenario import Scenario

FINDINGS = ("clear", "stenosis", "occlusion")
"""What a sonographer may see in the cervical ICA, from the mildest to the worst."""
CERVICAL_ICAS = ("L_ICA1", "R_ICA1")
_USUAL_AREA_LOST_PERCENT = 91.0  # 70 % of the diameter; a population draws each subject's own


@dataclass(frozen=True)
class Case(Scenario):
    """A scenario's clot, and what its label says about the cervical ICA on the same side."""

    also_occluded: tuple[str, ...] = ()  # each at its origin
    neck: str = "clear"  # one of `FINDINGS`; a lesion there is chronic
    neck_segment: str = ""
    infarct: bool = False  # a small stroke, beyond the arteries of the network
    side: str = ""  # left, right, or empty
    any_neck: bool = False  # whether the label is the same whatever the cervical ICA is like

    @property
    def clot(self) -> tuple[Lesion, ...]:
        """The acute lesions."""
        return (*super().lesions, *map(Occlusion, self.also_occluded))

    @property
    def lesions(self) -> tuple[Lesion, ...]:
        """The clot and the cervical lesion of a typical member of the class."""
        neck: dict[str, tuple[Lesion, ...]] = {
            "clear": (),
            "stenosis": (Stenosis(self.neck_segment, _USUAL_AREA_LOST_PERCENT),),
            "occlusion": (Occlusion(self.neck_segment),),
        }
        return (*self.clot, *neck[self.neck])

    @property
    def segments(self) -> set[str]:
        """Those that a subject must have, to have these lesions."""
        return {self.segment, *self.also_occluded, self.neck_segment} - {""}


HEALTHY = Case("healthy", "Healthy", "healthy")
