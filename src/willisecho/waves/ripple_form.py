"""The choices in fitting a ripple. It imports no NumPy, for the config is read at every start."""

from typing import NamedTuple


class RippleForm(NamedTuple):
    """By default a straight trend is fitted together with the cosine."""

    trend_degree: int = 1
    trend_first: bool = False  # the trend is taken off, and the cosine fitted to what is left
    peak_to_peak: bool = False  # the depth is twice the amplitude
