"""The versions of the packages that a job imported, and of those that are installed now."""

import platform
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

# As it was before any library added the copies of others that it carries.
_SEARCH_PATH = list(sys.path)


def imported_packages() -> dict[str, str]:
    """Return the versions of Python and of each installed package that this process imported."""
    modules = {name.partition(".")[0] for name in sys.modules} - sys.stdlib_module_names
    modules = {module for module in modules if module[:1].isalpha()}
    versions = {m.lower(): version for m in modules if (version := installed_version(m))}
    # A module need not have its package's name. `packages_distributions` is ten times slower.
    others = [module for module in modules if module.lower() not in versions]
    for package in distributions(path=_SEARCH_PATH):
        files = f"\n{package.read_text('RECORD')}"
        if any(f"\n{module}/" in files or f"\n{module}." in files for module in others):
            name = package.name.lower()
            if version := installed_version(name):
                versions[name] = version
    return {"python": platform.python_version()} | dict(sorted(versions.items()))


@cache
def installed_version(package: str) -> str | None:
    """Return the version that an import would find, or None."""
    return next((found.version for found in distributions(name=package, path=_SEARCH_PATH)), None)


def changed_packages(recorded: Mapping[str, str]) -> Iterator[str]:
    """Describe each of these packages that now has another version."""
    for name, version in recorded.items():
        if name == "python":
            # A cluster's nodes often differ in the last part, which only mends bugs.
            if version.split(".")[:2] != list(platform.python_version_tuple()[:2]):
                yield f"Python was {version} and is now {platform.python_version()}"
        # Our own modules are judged one by one, by their checksums.
        elif name != "willisecho" and (now := installed_version(name)) != version:
            yield f"the package {name} was {version} and is now {now or 'not installed'}"


def is_in_conda_environment() -> bool:
    """Tell whether Snakemake made this Python's environment. It leaves the recipe beside it."""
    return Path(f"{sys.prefix}.yaml").is_file()
