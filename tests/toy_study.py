"""A study of four quick jobs, each of which writes out all that it was made from.

It runs in the real workflow, so that its reruns are judged as any study's are.
"""

import os
import shutil

import yaml
from checkout import Checkout, rules_in

from willisecho.config import STUDIES
from willisecho.settings.layers import read_shipped

FILES = {
    "src/willisecho/studies/toy/__init__.py": "",
    "src/willisecho/studies/toy/settings.py": """
from willisecho.settings.section import Section


class ToySettings(Section):
    size: int
    own: str
""",
    "src/willisecho/studies/toy/word.py": "WORD = 'word0'\n",
    "src/willisecho/studies/toy/parts.py": """
from pathlib import Path

from willisecho.studies.toy.word import WORD


def toy_part(data: Path, size: int, side: str, part: Path) -> None:
    part.write_text(f"{side} {data.read_text()} {size} {WORD}")
""",
    "src/willisecho/studies/toy/whole.py": """
from pathlib import Path


def toy_own(own: Path, kept: Path) -> None:
    kept.write_text(own.read_text())


def toy_whole(parts: list[Path], extras: list[Path], literal: int, whole: Path) -> None:
    whole.write_text(" ".join([*(file.read_text() for file in parts + extras), str(literal)]))
""",
    "config/toy.txt": "data0",
    "config/extras/0.txt": "extra0",
    "rules/toy.smk": """
use rule job as toy_part with:
    input:
        code=at.code("studies.toy.parts"),
        data=at.shipped("config/toy.txt"),
    output:
        part=at.path("tables/part-{side}.txt"),
    params:
        size=lambda wildcards: config["toy"]["size"],
    log:
        **at.logs("toy", "toy_part_{side}"),


use rule job as toy_own with:
    input:
        code=at.code("studies.toy.whole"),
        own=config["toy"]["own"],
    output:
        kept=at.path("tables/own.txt"),
    log:
        **at.logs("toy", "toy_own"),


use rule job as toy_whole with:
    input:
        code=at.code("studies.toy.whole"),
        parts=[at.path(f"tables/{name}.txt") for name in ("part-l", "part-r", "own")],
        extras=sorted(map(str, Path(at.shipped("config/extras")).glob("*"))),
    output:
        whole=at.path("whole.txt"),
    params:
        literal=100,
    log:
        **at.logs("toy", "toy_whole"),


rule toy:
    input:
        products("toy"),
""",
}
OUTPUTS = ["whole.txt", *(f"tables/{name}.txt" for name in ("part-l", "part-r", "own"))]


class Toy(Checkout):
    """Its user's own file lies beside the checkout."""

    def __init__(self, folder, source=None):
        super().__init__(folder, source)
        self.write("../own.txt", "own0")
        if source is None:
            for name, text in FILES.items():
                self.write(name, text)
            self._leave_only_the_toy()

    def _leave_only_the_toy(self):
        """Reading the other studies' rules would be most of the cost of each call."""
        settings = {key: value for key, value in read_shipped().items() if key not in STUDIES}
        toy = "toy: {size: 1000, own: ../own.txt}\n"
        self.write("config/config.yaml", yaml.safe_dump(settings) + toy)
        self.write("config/quick.yaml", "outdir: results-quick\nquick: true\ntoy: {size: 10}\n")
        self.write("rules/claims.smk", "")
        self.write("rules/paper.smk", "PAPER = []\n")
        self.replace("rules/audit.smk", "rules.typeset_paper.output", "[]")
        for study in STUDIES:
            shutil.rmtree(self.folder / "src/willisecho/studies" / study)

    @property
    def results(self):
        return self.folder / "results"

    def write(self, name, text):
        """As if an older file were moved over it."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        os.utime(path, (1e9, 1e9))

    def replace(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        self.write(name, text.replace(old, new))
        # Python's own cache goes by a file's size and time.
        shutil.rmtree((self.folder / name).parent / "__pycache__", ignore_errors=True)

    def build(self, *arguments):
        """The rules that ran. What was printed is kept in `said`."""
        self.said = self.run("results/whole.txt", *arguments, program="snakemake")
        return rules_in(self.said)

    def made(self):
        return {name: (self.results / name).read_text() for name in OUTPUTS}
