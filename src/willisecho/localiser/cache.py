"""The localiser that the command uses: the shipped one, or one trained for changed settings."""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

from willisecho.errors import InputError
from willisecho.localiser.localiser import Localiser
from willisecho.localiser.localiser_file import (
    FORMAT_VERSION,
    is_trained_from,
    read_localiser,
    write_localiser,
)
from willisecho.localiser.settings import Recipe
from willisecho.project import PACKAGE
from willisecho.settings.layers import read_shipped

SHIPPED = Path(__file__).parent / "data/localiser.json"
# More than training imports, because following the imports would take longer than the answer.
_SOURCES = ("network", "waves", "cohort", "doppler", "localiser")


def shipped_recipe() -> Recipe:
    """Read the settings that decide the model from `config/config.yaml`."""
    clinical = read_shipped()["clinical"]
    return Recipe(**{name: clinical[name] for name in Recipe.model_fields})


def cache_path(recipe: Recipe, package: Path = PACKAGE) -> Path:
    """Name the cached model by a checksum of the settings, code and anatomy that train it."""
    digest = hashlib.sha256(recipe.model_dump_json().encode())
    for path in sorted(path for folder in _SOURCES for path in (package / folder).rglob("*")):
        if path.suffix in (".py", ".tsv", ".json"):
            digest.update(path.read_bytes())
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return home / "willisecho" / f"localiser-v{FORMAT_VERSION}-{digest.hexdigest()[:16]}.json"


def cached_localiser(recipe: Recipe | None = None) -> Localiser:
    """Return the model of a recipe: the shipped one, a cached one, or else one trained now.

    Progress goes to standard error. A damaged cache is trained again.
    """
    recipe = recipe or shipped_recipe()
    if is_trained_from(SHIPPED, recipe):
        return read_localiser(SHIPPED)
    path = cache_path(recipe)
    with suppress(InputError, OSError):
        return read_localiser(path)
    localiser = _train_with_progress(recipe)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_localiser(localiser, recipe, path)
        print(f"Saved it as {path}", file=sys.stderr)
    except (InputError, OSError) as error:
        print(f"Could not save it ({error}). Set XDG_CACHE_HOME to a folder.", file=sys.stderr)
    return localiser


def _train_with_progress(recipe: Recipe) -> Localiser:
    print(
        "The shipped localiser was trained with other settings. Training one for these, "
        "on simulated subjects, in about a minute.",
        file=sys.stderr,
    )
    from rich.console import Console
    from rich.progress import Progress

    from willisecho.localiser.training import train

    console, tenths = Console(stderr=True), 0
    with Progress(console=console, disable=not console.is_terminal) as bar:
        task = bar.add_task("Training", total=1)

        def show(done: float) -> None:
            nonlocal tenths
            bar.update(task, completed=done)
            if bar.disable and int(10 * done) > tenths:
                tenths = int(10 * done)
                print(f"Training: {10 * tenths} %", file=sys.stderr, flush=True)

        return train(recipe, show)
