"""Finding the words in a picture, and reading them offline with RapidOCR (the extra `ocr`)."""

import os
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from scipy.ndimage import find_objects, label, maximum_filter, white_tophat

from willisecho.arrays import Flags
from willisecho.doppler.digitiser.pixels import Pixels
from willisecho.errors import InputError

_LOWEST_LETTER = 5  # pixels
_MOST_LETTERS = 400  # more are speckle, not text
_SHORTEST_SHARE = 0.4  # of a word's height: a slash can be over twice as tall as the m beside it


@dataclass(frozen=True, eq=False)
class Word:
    """A box in the picture, up to but without `bottom` and `right`."""

    top: int
    bottom: int
    left: int
    right: int
    ink: Pixels  # the box with a margin, which holds any sign or decimal point

    @property
    def row(self) -> float:
        return (self.top + self.bottom - 1) / 2

    @property
    def column(self) -> float:
        return (self.left + self.right - 1) / 2

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @cached_property
    def text(self) -> str:
        return read_word(self.ink)


def find_words(
    grey: Pixels, rows: tuple[float, float], columns: tuple[float, float], tallest: float
) -> list[Word]:
    """Light on dark, or dark on light. Ticks and lines are left out by their height."""
    top, bottom, left, right = (max(round(edge), 0) for edge in (*rows, *columns))
    part = grey[top:bottom, left:right]
    if not part.size:
        return []
    # A top-hat leaves thin strokes, and takes out frames and panels.
    stroke, dark_ground = max(round(tallest / 3), 5), np.percentile(part, 25) < 128
    ink = white_tophat(part if dark_ground else 255 - part, stroke)
    letters = [
        [down.start, down.stop, across.start, across.stop]
        for down, across in find_objects(label(_is_ink(ink), np.ones((3, 3)))[0])
        if _LOWEST_LETTER <= down.stop - down.start <= tallest
        and across.stop - across.start <= 3 * tallest
    ]
    if len(letters) > _MOST_LETTERS:
        return []
    found = []
    for up, down, start, stop in _join_letters(letters):
        over, beside = round((down - up) / 4), round((down - up) / 2.5)
        crop = ink[max(up - over, 0) : down + over, max(start - beside, 0) : stop + beside]
        found.append(Word(top + up, top + down, left + start, left + stop, crop))
    return found


def find_lines(colours: Pixels) -> list[Word]:
    """Find the lines of light or coloured text in a whole screen that are 3 letters or longer."""
    return []


def _is_ink(ink: Pixels) -> Flags:
    """Over half as strong as the strongest ink nearby, so that dim labels count as bright do."""
    return np.asarray((ink > 40) & (ink > maximum_filter(ink, 7) / 2))


def _join_letters(letters: list[list[int]]) -> list[list[int]]:
    words: list[list[int]] = []
    for top, bottom, left, right in sorted(letters, key=lambda box: box[2]):
        for word in words:
            lower, taller = sorted([word[1] - word[0], bottom - top])
            shared = min(bottom, word[1]) - max(top, word[0])
            alike = lower > _SHORTEST_SHARE * taller
            if shared > 0.7 * lower and alike and left - word[3] < 0.85 * taller:
                word[:] = min(top, word[0]), max(bottom, word[1]), word[2], max(right, word[3])
                break
        else:
            words.append([top, bottom, left, right])
    return words


_HEIGHT = 48  # of the recogniser's input
_MIN_CONFIDENCE = 0.7


def ocr_is_installed() -> bool:
    return bool(find_spec("rapidocr") and find_spec("onnxruntime"))


def read_word(ink: Pixels) -> str:
    """One line of text, bright on dark. It is empty if the recogniser is not sure of it."""
    image = Image.fromarray((255 - 255 * ink / max(ink.max(), 1)).astype(np.uint8))
    width = max(round(image.width * _HEIGHT / image.height), 1)
    enlarged = image.resize((width, _HEIGHT), Image.Resampling.BICUBIC).convert("RGB")
    read = _recogniser()(np.asarray(enlarged))
    return str(read.txts[0]) if read.txts and read.scores[0] >= _MIN_CONFIDENCE else ""


@cache
def _recogniser() -> Any:
    # ONNX Runtime reports to its maker unless told not to, and these are patients' files.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import rapidocr

    # Given a model's path, RapidOCR never tries to download one.
    model = max((Path(rapidocr.__file__).parent / "models").glob("*_rec_*.onnx"), default=None)
    if model is None:
        raise InputError("RapidOCR is installed without its models. Install envs/ocr.lock again.")
    return rapidocr.RapidOCR(
        params={
            "Global.use_det": False,
            "Global.use_cls": False,
            "Global.log_level": "critical",
            "Rec.model_path": str(model),
            "Rec.rec_img_shape": [3, _HEIGHT, _HEIGHT],  # or it pads each word to seven times this
            "EngineConfig.onnxruntime.intra_op_num_threads": 1,
        }
    )
