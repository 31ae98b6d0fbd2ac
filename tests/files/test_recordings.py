import io
import re
import struct
import zlib

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from willisecho import api
from willisecho.doppler.beats import find_beats
from willisecho.doppler.readings import Traces
from willisecho.files import cells, matlab
from willisecho.localiser.sites import SIDES
from willisecho.project import ROOT

SLIPS = ROOT / "tests/data/slips/recordings"
TIME, LEFT, RIGHT = np.loadtxt(SLIPS / "clean.csv", delimiter=",", skiprows=1).T
CM_S = {"velocity_unit": "cm/s"}
quiet = pytest.mark.filterwarnings("ignore::willisecho.api.InputWarning")


def read(names, **flags):
    return api.read_recording(*(SLIPS / name for name in names.split()), **flags)


def beats(traces):
    return [find_beats(trace, side) for trace, side in zip(traces, SIDES, strict=True)]


def assert_clean(traces, count=600):
    for trace, velocity in zip(traces, (LEFT, RIGHT), strict=True):
        np.testing.assert_allclose(trace.time, TIME[:count], atol=1e-9)
        np.testing.assert_allclose(trace.velocity, velocity[:count] / 100, rtol=1e-6)


def text(head, *rows):
    """Each pattern of rows in turn, for the first 40 samples. `n` counts them."""
    values = [
        {"n": n, "t": TIME[n], "ms": 10 * n, "l": LEFT[n], "r": RIGHT[n], "L": LEFT[n] / 100}
        for n in range(40)
    ]
    return "\n".join([head, *(row.format(**value) for row in rows for value in values)]) + "\n"


def written(tmp_path, content, name="recording.csv"):
    path = tmp_path / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@quiet
@pytest.mark.parametrize(
    ("names", "flags"),
    [
        *((name, {}) for name in ("long.csv", "long_headings.csv", "clock.csv", "clean.mat")),
        *((name, {}) for name in ("labchart.txt", "labchart_comment.txt")),
        ("LCCA.csv RCCA.csv", {}),
        ("l_only.csv r_only.csv", {}),
        ("no_units.csv", CM_S),
        ("headerless_l.txt headerless_r.txt", CM_S),
        ("single_l.csv single_r.csv", {"sampling_hz": 100}),
    ],
)
def test_each_export_gives_the_clean_recording(names, flags):
    assert_clean(read(names, **flags))


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("RCCA.csv LCCA.csv", "given as the left side, but its name says right"),
        ("LCCA.csv LCCA.csv", "both sides"),
        ("same_twice.csv", "one trace, given twice"),
        ("clipped_noisy.csv", "right trace is clipped at 90"),
        ("aliased.csv", "right trace is aliased"),
        ("clean.edf", "an EDF recording. Export"),
        ("no_units.csv", "`velocity_unit=`.*'Time', 'LCCA', 'RCCA'"),
        ("headerless_l.txt headerless_r.txt", "`velocity_unit=`"),
        ("single_l.csv single_r.csv", "`sampling_hz=`.*'velocity_cm_s'"),
        ("l_only.csv", "no right side.*'left_cm_s'"),
        ("clean.csv two_clocks.csv", "holds both sides"),
    ],
)
def test_refusals_name_their_cause(names, cause):
    with pytest.raises(api.InputError, match=cause):
        beats(read(names))


def test_a_side_has_its_own_clock():
    assert beats(read("two_clocks.csv"))[1].heart_rate_bpm == pytest.approx(78.3, abs=0.05)


def test_a_mark_for_no_signal_is_a_gap():
    with pytest.warns(api.InputWarning, match="-999 .* no signal"):
        left, _ = read("missing999.csv")
    assert np.diff(left.time).max() == pytest.approx(0.6)
    assert left.velocity.min() > 0


@quiet
@pytest.mark.parametrize("kind", ["clicks", "digitised"])
def test_points_clicked_on_a_picture(kind):
    clicked = Traces.of(*beats(read(f"{kind}_l.csv {kind}_r.csv", **CM_S))).readings()
    clean = Traces.of(*beats(read("clean.csv"))).readings()
    assert clicked.psv == pytest.approx(clean.psv, rel=0.12)
    assert clicked.edv == pytest.approx(clean.edv, rel=0.15)


def test_points_in_any_order_are_sorted(tmp_path):
    head, *rows = text("time_s,left_cm_s,right_cm_s", "{t},{l},{r}").splitlines()
    shuffled = np.random.default_rng(0).permutation(rows + rows[:3])
    with pytest.warns(api.InputWarning, match="were sorted"):
        assert_clean(api.read_recording(written(tmp_path, "\n".join([head, *shuffled]))), 40)


LAYOUTS = [
    ("Time (ms),Left CCA [m/s],Right CCA [cm/s]", "{ms},{L},{r}"),
    ("time_s,left_cm_s,right_cm_s", "{t},{l},", "{t},,{r}"),
    ("R carotid (cm/s),ECG (mV),L carotid (cm/s),RR (ms),t (s)", "{r},0.3,{l},800,{t}"),
    ("time_s,LICA (cm/s),LCCA (cm/s),RCCA (cm/s),RMCA (cm/s)", "{t},{r},{l},{r},{l}"),
    ("time_s,Left PSV (cm/s),left_cm_s,right_cm_s", "{t},70,{l},{r}"),
    ("time_s,velocity_cm_s_left,velocity_cm_s_right", "{t},{l},{r}"),
    ("Zeit (s),ACC links (cm/s),ACC rechts (cm/s)", "{t},{l},{r}"),
    ("Time,Left,Right\ns,cm/s,cm/s", "{t},{l},{r}"),
    ("Left,,Right,\nTime (s),Velocity (cm/s),Time (ms),Velocity (cm/s)", "{t},{l},{ms},{r}"),
    ("Time (s),Left (cm/s),Time (ms),Right (cm/s)", "{t},{l},{ms},{r}"),
    ("Left (cm/s),Time (s),Right (cm/s),Time (ms)", "{l},{t},{r},{ms}"),
    ("Left and right carotid\nRate,100\ntime_s,left_cm_s,right_cm_s", "{t},{l},{r}"),
    ("Timestamp,left_cm_s,right_cm_s", "2024-05-03T10:15:00.{ms:03d}Z,{l},{r}"),
    ("time_s,side,velocity_cm_s", "{t},R,{r}", "{t},L,{l}"),
    ("time_s,vessel,velocity,unit", "{t},LCCA,{L},m/s", "{t},LICA,{r},cm/s", "{t},RCCA,{r},cm/s"),
    ("time_s,left_cm_s,right_cm_s,side,id", "{t},{l},{r},left,{n}"),
    ("left_cm_s,right_cm_s,Sampling rate (Hz)", "{l},{r},100"),
    (
        "Interval=,0.01 s\nChannelTitle=,LCCA,RCCA\nUnitName=,m/s,cm/s\nRange=,10 V,10 V",
        "{t},{L},{r}",
    ),
    ("Interval=,10 ms\nChannelTitle=,LCCA,RCCA\nUnitName=,cm/s,cm/s", "{l},{r}"),
    *(
        (
            "Interval=,0.01 s\nDateFormat=,M/d/yyyy\nChannelTitle=,LCCA,RCCA\nUnitName=,cm/s,cm/s",
            row,
        )
        for row in ("{t},3/5/2024,{l},{r}", "3/5/2024,{t},{l},{r}", "3/5/2024,{l},{r}")
    ),
]


@quiet
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout[0][:40])
def test_a_layout_is_read_alike_in_any_encoding_separator_and_case(tmp_path, layout):
    plain = text(*layout)
    german = plain.replace(",", ";").replace(".", ",")
    for content in (
        plain.encode(),
        german.upper().replace("\n", "\r\n").encode("utf-8-sig"),
        plain.replace(",", "\t").lower().encode("utf-16"),
        plain.replace(",", " | ").encode("cp1252"),
    ):
        assert_clean(api.read_recording(written(tmp_path, content)), 40)


@quiet
@pytest.mark.parametrize(
    ("layout", "flags"),
    [
        (("a,b,c", "{r},{ms},{l}"), {"time_column": "b", "left_column": "3", "right_column": "A"}),
        (("", "{ms},{l},{r}"), {"left_column": "2", "right_column": "3"}),
        (("Sample,Left,Right", "{n},{l},{r}"), {"sampling_hz": 100}),
        (("time_s,Left,Right", "{t:.1f},{l},{r}"), {"sampling_hz": 100}),
        (("Case,Time,Left,Right", "6,{ms},{r},{l}", "7,{ms},{l},{r}"), {"subject": "007"}),
    ],
)
def test_flags_supply_what_a_file_does_not_say(tmp_path, layout, flags):
    path = written(tmp_path, text(*layout))
    flags = flags | CM_S | ({} if "sampling_hz" in flags else {"time_unit": "ms"})
    assert_clean(api.read_recording(path, **flags), 40)


BOTH = ("time_s,left_cm_s,right_cm_s", "{t},{l},{r}")


@pytest.mark.parametrize(
    ("layout", "flags", "cause"),
    [
        (("Patient," + BOTH[0], "a,{t},{l},{r}", "b,1{t},{r},{l}"), {}, "2 subjects"),
        (("Visit," + BOTH[0], "a,{t},{l},{r}", "b,{t},{r},{l}"), {}, "several recordings"),
        (("Visit," + BOTH[0], "a,{t},{l},{r}", "b,{t:.2f}5,{r},{l}"), {}, "several recordings"),
        ((BOTH[0], "{t:.1f},{l},{r}"), {}, "`sampling_hz=`"),
        ((BOTH[0] + ",unit", "{t},{l},{r},m/s"), {}, "do not all agree"),
        ((BOTH[0] + ",artery", "{t},{l},{r},ICA"), {}, "not the common carotid"),
        ((BOTH[0] + "\ns,m/s,m/s", BOTH[1]), {}, "'m/s' is not the unit"),
        (BOTH, {"velocity_unit": "m/s"}, "do not all agree"),
        (BOTH, {"time_unit": "ms"}, "not that of `time_unit=`"),
        (BOTH, {"sampling_hz": 50}, "does not agree with `sampling_hz=`"),
        (BOTH, {"left_column": "x"}, "fits no column. The headings found are 'time_s'"),
        (BOTH, {"velocity_unit": "kHz"}, "takes one of cm/s"),
        (("time_s,LCCA (kHz),RCCA (kHz)", BOTH[1]), CM_S, "is no velocity"),
        (("time_s,Left (V),Right (V)", BOTH[1]), CM_S, "is no velocity"),
        (("time_s,Left ICA (cm/s),Right ICA (cm/s)", BOTH[1]), {}, "names another artery"),
        (("time_s,L max (cm/s),L mean (cm/s),R (cm/s)", "{t},{l},1,{r}"), {}, "could both be"),
        (("time_s,side,velocity_cm_s", "{t},L,{l}", "{t},X,{r}"), {}, "row 42: it names no side"),
        (("time_s Left CCA Right CCA ECG", "{t} {l} {r} 1"), CM_S, "6 headings, over 4 columns"),
        (("", BOTH[1]), CM_S, "`left_column=` and `right_column=`"),
        ((BOTH[0], "{t},{l},-{l}"), {}, "one trace, given twice"),
        (("time_ms,left_cm_s,right_cm_s,Note", "{ms},8,7{n},5"), {}, "decimal commas"),
    ],
)
def test_a_column_that_changes_what_the_others_mean_is_not_passed_by(
    tmp_path, layout, flags, cause
):
    with pytest.raises(api.InputError, match=re.escape(cause)):
        api.read_recording(written(tmp_path, text(*layout)), **flags)


@quiet
@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("p1_left.csv", "p1_right.csv"),
        ("Lt carotid.txt", "Rt carotid.txt"),
        ("left/scan.csv", "right/scan.csv"),
        ("R_M1_L.csv", "R_M1_R.csv"),
        ("right_lvo_left.csv", "right_lvo_right.csv"),
        ("R01_LCCA2.csv", "R01_b.csv"),
    ],
)
def test_names_that_say_the_side_must_agree_with_the_order(tmp_path, left, right):
    paths = [
        written(tmp_path, text("time_s,velocity_cm_s", row), name)
        for name, row in ((left, "{t},{l}"), (right, "{t},{r}"))
    ]
    assert_clean(api.read_recording(*paths), 40)
    with pytest.raises(api.InputError, match="its name says"):
        api.read_recording(*paths[::-1])


@pytest.mark.parametrize("name", ["r_only.csv", "RCCA.csv"])
def test_columns_that_say_the_side_must_agree_too(tmp_path, name):
    path = written(tmp_path, (SLIPS / name).read_bytes())
    with pytest.raises(api.InputError, match="given as the left side, but says right"):
        api.read_recording(path, SLIPS / "single_r.csv")


@pytest.mark.parametrize(
    "name",
    [
        *("ext carotid", "int. carotid", "MCAv", "vMCA", "CBFV", "ACI", "ACE", "ACM", "VA"),
        *("carotide interne", "carótida externa", "A. cerebri media", "femoral", "颈外动脉"),
    ],
)
def test_a_heading_of_another_artery_is_refused_in_any_language(tmp_path, name):
    path = written(tmp_path, text(f"time_s,{name} left (cm/s),{name} right (cm/s)", BOTH[1]))
    with pytest.raises(api.InputError, match="names another artery"):
        api.read_recording(path)
    one = text(f"time_s,{name} left (cm/s),right CCA (cm/s)", BOTH[1])
    with pytest.raises(api.InputError, match=r"no left side.*names another artery"):
        api.read_recording(written(tmp_path, one, "one.csv"))
    with pytest.warns(api.InputWarning, match="is taken as the CCA"):
        assert_clean(api.read_recording(path, left_column="2", right_column="3"), 40)


def test_a_heading_with_an_unknown_word_gets_a_note(tmp_path):
    plain = written(tmp_path, text("time_s,left_val_cm_s,right_val_cm_s", BOTH[1]))
    assert_clean(api.read_recording(plain), 40)
    odd = written(tmp_path, text("time_s,left XYZ (cm/s),right (cm/s)", BOTH[1]))
    with pytest.warns(api.InputWarning, match="XYZ.* is taken as the velocity in the common"):
        assert_clean(api.read_recording(odd), 40)


@pytest.mark.parametrize(("left", "right"), [("mean", "max"), ("envelope", "Vmean")])
def test_the_sides_must_be_one_quantity(tmp_path, left, right):
    both = written(tmp_path, text(f"time_s,left {left} (cm/s),right {right} (cm/s)", BOTH[1]))
    apart = [
        written(tmp_path, text(f"time_s,{name} (cm/s)", row), f"{name}.csv")
        for name, row in ((left, "{t},{l}"), (right, "{t},{r}"))
    ]
    for paths in ([both], apart):
        with pytest.raises(api.InputError, match="Two different quantities"):
            api.read_recording(*paths)


@quiet
@pytest.mark.parametrize(
    "layout",
    [
        ("time_s,left_cm_s,right_cm_s,LICA (cm/s),ACI droite (cm/s)", "{t},1,2,{l},{r}"),
        ("time_s,vessel,velocity_cm_s", "{t},LCCA,1", "{t},LICA,{l}", "{t},R ICA,{r}"),
    ],
)
def test_the_internal_carotids_are_read_when_asked_for(tmp_path, layout):
    assert_clean(api.read_recording(written(tmp_path, text(*layout)), artery="ICA"), 40)


def test_columns_between_spaces(tmp_path):
    for head in ("# time_s left_cm_s right_cm_s", "Time (s)  Left CCA (cm/s)  Right CCA (cm/s)"):
        assert_clean(api.read_recording(written(tmp_path, text(head, " {t}  {l} {r}"))), 40)


def test_with_no_time_a_blank_row_is_a_missing_sample(tmp_path):
    for end in ("\n", "\n\n"):
        path = written(tmp_path, end.join(["velocity_cm_s", "1", "2", "3", "", "5", "6"]))
        with pytest.warns(api.InputWarning, match="missing samples"):
            left, _ = api.read_recording(path, SLIPS / "single_r.csv", sampling_hz=10)
        assert left.time == pytest.approx([0, 0.1, 0.2, 0.4, 0.5])


def test_a_clock_may_pass_midnight(tmp_path):
    rows = "11:59:59.5 PM,1,2\n12:00:00 AM,2,3\n12:00:00.5 AM,3,4\n"
    left, _ = api.read_recording(written(tmp_path, f"Time,left_cm_s,right_cm_s\n{rows}"))
    assert left.time.tolist() == [0, 0.5, 1]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Left and right carotid"])
    sheet = book.create_sheet()
    for row in [("Time (s)", "LCCA (cm/s)", "RCCA (cm/s)"), *zip(TIME, LEFT, RIGHT, strict=True)]:
        sheet.append(row)
    book.save(tmp_path / "r.xlsx")
    assert_clean(api.read_recording(tmp_path / "r.xlsx"))


def mat(variables, **options):
    stored = io.BytesIO()
    savemat(stored, variables, **options)
    return stored.getvalue()


@quiet
@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    ("variables", "flags"),
    [
        ({"rec": {"t": TIME, "left": LEFT, "right": RIGHT, "who": "x", "z": 1j}}, {}),
        ({"fs": 100, "LCCA": LEFT.astype("f4")[:, None], "RCCA": RIGHT, "m": np.eye(99)}, {}),
        ({"left": {"t": TIME, "v": LEFT}, "right": {"t": TIME, "v": RIGHT}}, {}),
        (
            {"data": np.column_stack([TIME, LEFT, RIGHT])},
            {"time_column": "1", "left_column": "data 2", "right_column": "3"},
        ),
    ],
)
def test_matlab_files(tmp_path, variables, flags, compressed):
    path = written(tmp_path, mat(variables, do_compression=compressed))
    assert_clean(api.read_recording(path, **flags, **CM_S))


def test_a_matlab_file_of_level_4(tmp_path):
    variables = {"time_s": TIME, "left_cm_s": LEFT.astype("f4"), "right_cm_s": RIGHT, "who": "x"}
    assert_clean(api.read_recording(written(tmp_path, mat(variables, format="4"))))


NO_SHAPE = struct.pack("<4I", 5, 0, 1, 0)  # SciPy crashes on a text with no dimensions


def test_a_matlab_file_past_its_limits_or_damaged(tmp_path, monkeypatch):
    whole = mat({"time_s": TIME, "left_cm_s": LEFT})
    packed = zlib.compress(bytes(2_000_000))
    monkeypatch.setattr(cells, "MAX_BYTES", 1_000_000)
    monkeypatch.setattr(matlab, "MAX_VALUES", 1_000)
    wrong_type = whole.replace(struct.pack("<II", 9, 4800), struct.pack("<II", 99, 4800))
    for content, cause in (
        (whole, "limit of 1,000 values"),
        (whole[:128] + struct.pack("<II", 15, len(packed)) + packed, "unpacks to over 1 MB"),
        (whole[:-9], "damaged"),
        (wrong_type, "damaged"),
        (mat({"a": "text"}).replace(struct.pack("<4I", 5, 8, 1, 4), NO_SHAPE), "damaged"),
        (b"MATLAB 7.3 MAT-file" + whole[19:], "save -v7"),
        (mat({"z": 1j}), "no plain vectors"),
    ):
        with pytest.raises(api.InputError, match=cause):
            api.read_recording(written(tmp_path, content))
