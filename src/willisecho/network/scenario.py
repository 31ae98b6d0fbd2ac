"""A named class of subject: healthy, or with one lesion."""

from dataclasses import dataclass
from typing import Literal

from willisecho.network.builtin import side_of
from willisecho.network.graph import Lesion
from willisecho.network.lesions import Occlusion, Stenosis

ScenarioKind = Literal["healthy", "occlusion", "occlusion_at_end", "stenosis"]


@dataclass(frozen=True)
class Scenario:
    name: str
    label: str  # in figures and tables
    kind: ScenarioKind
    segment: str = ""
    percent: float = 0.0

    @property
    def lesions(self) -> tuple[Lesion, ...]:
        if self.kind == "healthy":
            return ()
        if self.kind == "stenosis":
            return (Stenosis(self.segment, self.percent),)
        return (Occlusion(self.segment, at_end=self.kind == "occlusion_at_end"),)

    @property
    def segments(self) -> set[str]:
        """The segments that a subject must have, to have these lesions."""
        return {self.segment} - {""}

    @property
    def is_occlusion(self) -> bool:
        return self.kind in ("occlusion", "occlusion_at_end")

    @property
    def carotid(self) -> str:
        """The common carotid on the lesion's side; the left one where there is no side."""
        return "R_CCA" if side_of(self.segment) == "right" else "L_CCA"


SCENARIOS = (
    Scenario("healthy", "Healthy", "healthy"),
    *(
        Scenario(f"{side}_{site}", f"{side} {site}", "occlusion", f"{side}_{site}")
        for site in ("M1", "A1", "P1")
        for side in "LR"
    ),
    *(
        Scenario(f"{side}_ICA_terminus", f"{side} ICA terminus", "occlusion_at_end", f"{side}_ICA2")
        for side in "LR"
    ),
    *(
        Scenario(f"L_M1_stenosis_{grade}", f"L M1 stenosis {grade} %", "stenosis", "L_M1", grade)
        for grade in (50, 75, 90)
    ),
)
"""The source paper's twelve, for the commands. The workflow reads its own from the config."""
