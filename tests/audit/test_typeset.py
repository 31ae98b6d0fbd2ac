"""A paper of a few lines, through the real style file and LaTeX."""

import shutil
import subprocess
import tarfile

import pytest
from PIL import Image

from willisecho.audit.typeset import bundle_submission, typeset_paper
from willisecho.errors import InputError
from willisecho.pipeline.latex import has_latex
from willisecho.project import ROOT

pytestmark = pytest.mark.skipif(not has_latex(), reason="LaTeX is not installed")
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not installed")
MACROS = r"""
\defineresult{number}{hit_rate}{0.92675}\defineresult{number}{gap}{-0.125}
\defineresult{published}{hit_rate}{0.951}\defineresult{rule}{count}{count}
\defineresult{table}{changes}{\texttt{model.harmonics} is 30, not 20.}
"""
BIBLIOGRAPHY = """% Two entries.
@misc{first, author = {One, A.}, title = {A title}}
@misc{second,
  author = {Two, B.},
  title = {Flow and pressure},
  year = {2020},
}
"""
CITING = r"\cite{first,second}\bibliographystyle{unsrt}\bibliography{references}"


def typeset(folder, body, bibliography=BIBLIOGRAPHY):
    """Returns the arguments that the submission shares, and what the paper printed."""
    paper = folder / "paper"
    paper.mkdir(exist_ok=True)
    preamble = r"\documentclass{article}\usepackage{lmodern,results}\input{macros}"
    (paper / "main.tex").write_text(rf"{preamble}\begin{{document}}A {body}\end{{document}}")
    (paper / "references.bib").write_text(bibliography)
    (paper / "unused.tex").touch()
    shutil.copy(ROOT / "paper/results.sty", paper)
    (folder / "macros.tex").write_text(MACROS)
    rows = "id\tvalue\tunit\texperiment\tmeaning\nhit_rate\t0.92675\t1\ttoy\tshare <right>\n"
    (folder / "numbers.tsv").write_text(rows)
    shared = (
        paper / "main.tex",
        [path for path in paper.rglob("*") if path.is_file()],
        folder / "macros.tex",
        [],
    )
    files = ("numbers.tsv", "paper.pdf", "main.bbl", "numbers.html")
    return shared, typeset_paper(*shared, *(folder / name for name in files)).tables["printed"]


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("typeset")
    body = r"""\changedsettings \percent{hit_rate} against \publishedpercent{hit_rate};
    $x=\result{gap}$; \calc[1]{2*\val{hit_rate}-\val{gap}}; \calc{1/3}; \scientific{gap}.\newpage
    \begin{table}[h]\caption{\traced{hit_rate}{\num{0.9268}} \madeby{count}}\end{table}"""
    (folder / "paper/pictures").mkdir(parents=True)
    for name in ("dot", "spot"):
        Image.new("L", (2, 2)).save(folder / f"paper/pictures/{name}.png")
    body += r"\graphicspath{{./pictures/}}\includegraphics{dot}\includegraphics{.//spot}"
    return folder, *typeset(folder, body + CITING)


def test_each_printed_number_is_listed_with_its_page(paper):
    assert list(paper[2].itertuples(index=False, name=None)) == [
        ("1", "number", "92.7 %", "hit_rate", ""),
        ("1", "published", "95.1 %", "hit_rate", ""),
        ("1", "number", "-0.13", "gap", ""),
        ("1", "formula", "2.0", "hit_rate gap", "2*hit_rate-gap"),
        ("1", "number", "-1.3e-1", "gap", ""),
        ("2", "number", "0.9268", "hit_rate", ""),
        ("2", "table", "1", "count", ""),
    ]


@needs_poppler
def test_the_page_shows_what_is_listed_and_links_it_to_its_row(paper):
    pdf = paper[0] / "paper.pdf"
    text = subprocess.check_output(["pdftotext", "-l", "1", pdf, "-"], text=True)
    assert all(shown in text for shown in ("92.7", "0.13", "2.0", "0.33", "model.harmonics is 30"))
    links = subprocess.check_output(["pdfinfo", "-url", pdf], text=True)
    assert (links.count("numbers.html#hit_rate"), links.count("numbers.html#gap")) == (4, 2)
    page = (paper[0] / "numbers.html").read_text()
    assert all(part in page for part in ('id="hit_rate"', "share &lt;right&gt;", "% on page 1"))


def test_the_submission_compiles_alone(paper, tmp_path):
    folder, shared, _ = paper
    bundle = tmp_path / "submission.tar.gz"
    bundle_submission(*shared, folder / "main.bbl", [folder / "numbers.tsv"], bundle)
    with tarfile.open(bundle) as archive:
        names = {"main.tex", "main.bbl", "macros.tex", "results.sty", "anc/numbers.tsv"}
        assert set(archive.getnames()) == names | {"pictures/dot.png", "pictures/spot.png"}
        archive.extractall(tmp_path, filter="data")
    subprocess.run(["pdflatex", "-halt-on-error", "main"], cwd=tmp_path, check=True, input=b"")
    assert r"\bibcite{second}{2}" in (tmp_path / "main.aux").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\result{absent}", r"paper/main\.tex:1: .*no number named absent"),
        (r"\whether{\val{absent} > 1}{a}{b}", "absent"),
        (r"\verdict{absent}", "no verdict named absent"),
        (r"\madeby{absent}", "no rule named absent"),
        (r"\ref{absent}", "Reference `absent'"),
    ],
)
def test_a_missing_macro_or_reference_fails_the_paper(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        typeset(tmp_path, text)
    assert not (tmp_path / "paper.pdf").exists()


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        ("pressure},", "pressure}", "6: I was expecting"),
        ("and", "&", "5: in the entry second: Misplaced alignment"),
        ("{2020}", "twenty", '6: string name "twenty" is undefined'),
    ],
)
def test_a_fault_in_the_bibliography_is_given_with_its_line(tmp_path, before, after, cause):
    with pytest.raises(InputError, match=rf"^LaTeX: paper/references\.bib:{cause}"):
        typeset(tmp_path, CITING, BIBLIOGRAPHY.replace(before, after))


def test_each_file_outside_the_papers_folder_is_refused(tmp_path):
    outside = tmp_path / "texmf"  # a name is not enough to pass for LaTeX's own
    outside.mkdir()
    for name in ("dot.png", "spot.png"):
        Image.new("L", (2, 2)).save(outside / name)
    (outside / "more.tex").write_text("More.")
    (outside / "mine.bib").write_text(BIBLIOGRAPHY)
    body = r"""\includegraphics{HERE/dot.png}\graphicspath{{HERE/}}\includegraphics{spot}
    \input{HERE/more}\cite{first}\bibliographystyle{unsrt}\bibliography{HERE/mine}"""
    with pytest.raises(InputError) as refusal:
        typeset(tmp_path, body.replace("HERE", str(outside)))
    for name in ("dot.png", "spot.png", "more.tex", "mine.bib"):
        assert f"{name} must be inside paper/" in str(refusal.value)


@pytest.mark.parametrize("variable", ["TEXINPUTS", "TEXMFHOME"])
def test_a_file_on_the_users_search_path_is_refused(tmp_path, monkeypatch, variable):
    (tmp_path / "tree/tex").mkdir(parents=True)
    (tmp_path / "tree/tex/borrowed.tex").write_text("More.")
    tree = {"TEXINPUTS": f"{tmp_path}/tree//:", "TEXMFHOME": f"{tmp_path}/tree"}[variable]
    monkeypatch.setenv(variable, tree)
    assert subprocess.check_output(["kpsewhich", "borrowed.tex"])
    with pytest.raises(InputError, match=r"borrowed\.tex' not found.*not TEXINPUTS"):
        typeset(tmp_path, r"\input{borrowed}")
