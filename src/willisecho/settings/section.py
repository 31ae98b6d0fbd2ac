"""What all sections of the config share."""

import ast
import inspect
import sys
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, field_validator


def _add_descriptions(schema: dict[str, Any], section: type) -> None:
    """Describe each setting in the schema by the docstring under it.

    Pydantic can do this as each class is defined, but every command and job would then pay for it.
    """
    for owner in section.__mro__[: section.__mro__.index(Section)]:
        module = ast.parse(inspect.getsource(sys.modules[owner.__module__]))
        classes = {node.name: node.body for node in module.body if isinstance(node, ast.ClassDef)}
        for field, below in pairwise(classes.get(owner.__name__, ())):
            match field, below:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    schema["properties"][name].setdefault("description", inspect.cleandoc(text))


class Section(BaseModel):
    """Strict, and without defaults: every value stands in `config/config.yaml`."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, json_schema_extra=_add_descriptions
    )

    @field_validator("*", mode="before")
    @classmethod
    def _read_null(cls, value: object) -> object:
        """Snakemake passes the nested values of `--config` as text."""
        return None if isinstance(value, str) and value in ("null", "None") else value


HeartRate = Annotated[float, Field(ge=20, le=300)]
StenosisPercent = Annotated[float, Field(gt=0, lt=100)]
Seed = Annotated[int, Field(ge=0)]
