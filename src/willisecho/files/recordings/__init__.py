"""The files that hold a recording of both common carotids."""

from willisecho.files.recordings.reading import read_recording

__all__ = ["read_recording"]
