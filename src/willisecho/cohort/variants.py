"""The anatomies of the source paper's cohorts."""

from dataclasses import dataclass

from willisecho.network.graph import Lesion
from willisecho.network.lesions import Absence, Hypoplasia


@dataclass(frozen=True)
class Anatomy:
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
