"""The example scripts run on the public interface alone, and print what the manual shows."""

import re
import runpy

import matplotlib
import pytest
from matplotlib import pyplot

from willisecho.project import ROOT

PAGE = (ROOT / "docs/examples.md").read_text(encoding="utf-8")
SHOWN = dict(re.findall(r"\[`(\w+)\.py`\].*?```text\n(.*?)```", PAGE, re.DOTALL))
NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")


def test_the_manual_shows_every_script():
    scripts = {path.stem for path in ROOT.glob("examples/*.py")}
    assert set(SHOWN) == {name for name in scripts if not name.startswith("make_")}


@pytest.mark.parametrize("name", SHOWN)
def test_a_script_prints_what_the_manual_shows(name, tmp_path, monkeypatch, capsys):
    script = ROOT / f"examples/{name}.py"
    ours = re.findall(r"^\s*(?:from|import) willisecho.*", script.read_text("utf-8"), re.MULTILINE)
    assert ours == ["\nfrom willisecho import api"]
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context({"backend": "agg"}):
        runpy.run_path(str(script))
        pyplot.close("all")
    printed = capsys.readouterr().out
    assert NUMBER.sub("#", printed) == NUMBER.sub("#", SHOWN[name])
    found, shown = ([*map(float, NUMBER.findall(text))] for text in (printed, SHOWN[name]))
    assert found == pytest.approx(shown, rel=0.02)
    assert (tmp_path / f"{name}.png").is_file()
    assert (ROOT / f"docs/examples/{name}.png").is_file()
