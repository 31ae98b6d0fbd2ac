"""Pulse waves in the circle of Willis. The public interface is `willisecho.api`."""

__version__ = "0.2.0"
