"""The variants, occlusions and outlets of the benchmark of Alastruey et al. (2007)."""

from willisecho.network.graph import Network
from willisecho.network.lesions import Absence

COMPLETE = "complete"
VARIANTS = {
    COMPLETE: (),
    "no ACoA": ("ACoA",),
    "no L PCoA": ("L_PCoA",),
    "no R PCoA": ("R_PCoA",),
    "no PCoAs": ("L_PCoA", "R_PCoA"),
    "no L A1": ("L_A1",),
    "no R A1": ("R_A1",),
    "no L P1": ("L_P1",),
    "no R P1": ("R_P1",),
    "no R P1, L PCoA": ("R_P1", "L_PCoA"),
}
OCCLUDED = {"R_ICA": "R_ICA1", "R_VA": "R_VA"}
EFFERENTS = {
    f"{side}_{artery}": f"{side}_{segment}"
    for artery, segment in (("ACA", "A2"), ("MCA", "M1"), ("PCA", "P2"))
    for side in "RL"
}
COMMUNICATING = ("ACoA", "R_PCoA", "L_PCoA")


def make_variant(network: Network, variant: str) -> Network:
    """Remove from the network the arteries that this variant lacks."""
    return network.with_lesions(*map(Absence, VARIANTS[variant]))
