"""Taking out what a scanner draws over its spectrum: text, callipers and traces."""

import numpy as np
from scipy.ndimage import binary_dilation, uniform_filter

from willisecho.arrays import Flags
from willisecho.doppler.digitiser.pixels import Pixels, grey_of

_OFF_COLOUR = 28  # levels of red or blue, against the spectrum's own tint
_SHADES = 16
_SAMPLED = 5  # one pixel in this many gives the tint


def drawn_over(colours: Pixels) -> Flags:
    """Pixels whose colour is not the spectrum's at that brightness, or that far outshine it."""
    grey = grey_of(colours)
    tint = colours[..., ::2] - grey[..., None]
    shade = (grey * _SHADES / 256).astype(np.intp)
    counts = np.bincount(shade.ravel()[::_SAMPLED], minlength=_SHADES)
    lit = grey[grey > np.median(grey) + 25]
    brightest = np.percentile(lit, 85) if lit.size else 255
    # The brightest shades may be all text, so they do not say what the spectrum's tint is.
    shades = [s for s in np.flatnonzero(counts) if s * 256 / _SHADES <= brightest]
    some_tints, some_shades = tint.reshape(-1, 2)[::_SAMPLED], shade.ravel()[::_SAMPLED]
    usual = np.array([np.median(some_tints[some_shades == s], axis=0) for s in shades])
    middles = (np.array(shades) + 0.5) * 256 / _SHADES
    off = np.hypot(*(tint[..., c] - np.interp(grey, middles, usual[:, c]) for c in (0, 1)))
    allowed = _OFF_COLOUR + np.hypot(*usual.T).max() / 3
    return np.asarray(binary_dilation((off > allowed) | (grey > 1.45 * brightest)))


def blurred(grey: Pixels, counted: Flags, size: float) -> Pixels:
    """At each pixel, a mean of the counted ones around it."""
    both, side = np.stack([grey * counted, counted], dtype=np.float32), 2 * round(size) + 1
    for _ in range(3):  # nearly a Gaussian, and as quick at any size
        both = uniform_filter(both, (1, side, side))
    return np.asarray(both[0] / np.maximum(both[1], 1e-3))
