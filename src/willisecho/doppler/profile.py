"""The velocity across a vessel of a solved network."""

from willisecho.waves.profile import Lumen as Lumen
from willisecho.waves.solver import lumen_at as lumen_at
