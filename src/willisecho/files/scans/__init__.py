"""Spectral Doppler as a clinic has it: pictures of the screen, and DICOM files."""
