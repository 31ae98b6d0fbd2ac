"""Whatever is done to a file, reading and solving it ends in numbers or in a one-line refusal."""

import io
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from willisecho import api
from willisecho.files.columns import FLOW, TIME, Column
from willisecho.files.inflow import read_inlet
from willisecho.files.scenarios import read_scenarios
from willisecho.files.table import read_table
from willisecho.project import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::willisecho.api.InputWarning")
seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
BEAT = read_inlet(ROOT / "examples/openbf/bifurcation_inlet.dat")
READERS = {
    "examples/segments.csv": api.read_network,
    "tests/data/network-format-1.csv": api.read_network,
    "examples/openbf/bifurcation.yaml": lambda path: api.read_network(path, BEAT),
    "examples/openbf/bifurcation_inlet.dat": lambda p: api.with_inflow(api.cow26(), read_inlet(p)),
    "examples/inflow.csv": lambda path: api.with_inflow(api.cow26(), api.read_inflow(path)),
    "examples/diameters.csv": lambda path: api.with_measurements(
        api.cow26(), api.read_radii(path, api.cow26())
    ),
    "examples/scenarios.tsv": lambda path: api.cow26().with_lesions(
        *read_scenarios(path, api.cow26())[-1].lesions
    ),
}
TRICKY = ["", "0", "-1", "1e308", "1e-320", "nan", "1,234", '"', "\n", "\0", "[", "*a", "&a", "~"]


@st.composite
def damaged(draw, text):
    """Words are swapped for others or for junk, and lines are repeated or lost."""
    parts = re.split(r"([,\t\n: ])", text)
    junk = st.sampled_from(TRICKY + parts) | st.floats().map(repr) | st.text(max_size=4)
    for _ in range(draw(st.integers(0, 3))):
        parts[draw(st.sampled_from(range(0, len(parts), 2)))] = draw(junk)
    lines = "".join(parts).splitlines(keepends=True)
    at = draw(st.integers(0, len(lines) - 1))
    lines[at] *= draw(st.sampled_from([1, 1, 0, 2]))
    return "".join(lines).encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")


def outcome(reader, path):
    """Finite numbers, or a refusal that fits on a line."""
    try:
        solved = api.solve(reader(path), harmonics=2).midpoints()
    except api.InputError as refusal:
        return str(refusal).isprintable() and len(str(refusal)) < 600
    return np.isfinite([solved.flow, solved.pressure]).all()


@pytest.mark.parametrize("sample", READERS)
@seeded
@given(data=st.data())
def test_damaged_text(tmp_path, sample, data):
    path = tmp_path / (ROOT / sample).name
    path.write_bytes(data.draw(damaged((ROOT / sample).read_text())))
    assert outcome(READERS[sample], path)


def _workbook():
    book, stored = openpyxl.Workbook(), io.BytesIO()
    for row in (["time_s", "flow_ml_s"], [0, 1], [0.3, 4], [0.8, 1]):
        book.active.append(row)
    book.save(stored)
    return stored.getvalue()


@seeded
@given(
    st.sampled_from([b"", b"time_s,flow_ml_s\n", _workbook()]), st.integers(0, 5000), st.binary()
)
def test_damaged_bytes(tmp_path, start, at, junk):
    (tmp_path / "f").write_bytes(start[:at] + junk + start[at + len(junk) :])
    assert outcome(READERS["examples/inflow.csv"], tmp_path / "f")


@seeded
@given(
    st.lists(st.floats(-1e6, 1e6).map(lambda value: round(value, 3)), min_size=1, max_size=8),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
    st.sampled_from(list(FLOW)),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_numbers_come_back_as_they_were_written(tmp_path, flows, marks, unit, encoding, line_end):
    delimiter, decimal = marks
    rows = [(f"Flow [{unit}]", "Time (s)"), *((repr(flow), "0.5") for flow in flows)]
    text = line_end.join(delimiter.join(c.replace(".", decimal) for c in row) for row in rows)
    (tmp_path / "f").write_bytes(text.encode(encoding))
    table = read_table(tmp_path / "f", [Column("time", TIME), Column("flow", FLOW)])
    assert table.numbers("flow").tolist() == [flow * FLOW[unit] for flow in flows]
