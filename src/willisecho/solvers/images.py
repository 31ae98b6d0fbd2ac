"""The name of an image in the config, as each container engine needs it."""

import re
from pathlib import Path

# An image saved to a file or a folder. A tag may follow its path.
_ARCHIVE = re.compile(r"(docker-archive|oci-archive|oci):(?://)?([^:]+)(.*)")


def archive_of(image: str) -> Path | None:
    """Its path is absolute, because neither engine is started in the working folder."""
    found = _ARCHIVE.fullmatch(image)
    return Path(found[2]).absolute() if found else None


def is_apptainer_file(image: str) -> bool:
    """A SIF file under any name, or a sandbox folder."""
    path = Path(image)
    return image.endswith(".sif") or path.is_file() or (path / ".singularity.d").is_dir()


def for_podman(image: str) -> str:
    if found := _ARCHIVE.fullmatch(image):
        return f"{found[1]}:{archive_of(image)}{found[3]}"
    return image.removeprefix("docker://")


def for_apptainer(image: str) -> str:
    """A plain name is taken to be in a registry, as Podman and Docker take it."""
    if archive_of(image):
        return for_podman(image)
    if "://" in image or image.startswith("docker-daemon:") or is_apptainer_file(image):
        return image
    return f"docker://{image}"


def missing_file(image: str) -> Path | None:
    """The file that the name points to, if it is not there."""
    is_path = "://" not in image and (image.endswith(".sif") or image.startswith(("/", ".")))
    path = archive_of(image) or (Path(image) if is_path else None)
    return path if path and not path.exists() else None
