"""Every public name has a NumPy-style docstring, whose examples run and print what they say."""

import doctest
import inspect
import re
import shutil
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from willisecho import api
from willisecho.project import ROOT


def sections(name):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(getattr(api, name)), flags=re.M)
    return {"Summary": parts[0], **dict(zip(parts[1::2], parts[2::2], strict=True))}


@pytest.mark.parametrize("name", api.__all__)
def test_it_describes_its_arguments_its_result_and_an_example(name):
    public, found = getattr(api, name), sections(name)
    assert found["Summary"].splitlines()[0].endswith("."), "Start with a sentence on one line."
    assert ">>>" in found.get("Examples", "")
    if inspect.isclass(public) and (issubclass(public, Exception) or public is api.Solution):
        return  # users do not construct these
    arguments = {a for a in inspect.signature(public).parameters if not a.startswith("_")}
    listed = re.findall(r"^\w[\w, ]*", found.get("Parameters", ""), flags=re.M)
    assert {word for line in listed for word in re.findall(r"\w+", line)} == arguments
    assert inspect.isclass(public) or "Returns" in found
    raises = "InputError(" in inspect.getsource(inspect.unwrap(public))
    assert not raises or "InputError" in found.get("Raises", "")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docstrings")
    shutil.copytree(ROOT / "examples", folder / "examples")
    return folder


@pytest.mark.parametrize("name", api.__all__)
def test_its_examples_run(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    names = {"api": api, "np": np, "pd": pd, "replace": replace}
    names |= {public: getattr(api, public) for public in api.__all__}
    example = doctest.DocTestParser().get_doctest(sections(name)["Examples"], names, name, None, 0)
    report = []
    with matplotlib.rc_context({"backend": "agg"}):
        failures, _ = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(
            example, out=report.append
        )
        pyplot.close("all")
    assert not failures, "".join(report)
