"""The heart-driven model and its localiser."""
