"""Synthetic Doppler scans of the source's model."""
