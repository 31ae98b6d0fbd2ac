"""Finding the words in a picture, and reading them offline (the extra `ocr`)."""

import os
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from scipy.ndimage import find_objects, label, maximum_filter, white_tophat

from willisecho.doppler.digitiser.pixels import Pixels, to_grey
from willisecho.errors import InputError

_LOWEST_LETTER = 5  # pixels
_MOST_LETTERS = 400  # more are speckle, not text
_SHORTEST_SHARE = 0.4  # of a word's height: a slash can be over twice as tall as the m beside it
_LINE_HEIGHT = (0.006, 0.035)  # of a line of text, as shares of the screen's width
_LINE_LENGTH = (2.3, 12)  # in heights; only the start of a longer line is read
_MOST_LINES = 60
_FEWEST_STROKES = 0.75  # in each height of a line's length; wide bold capitals have about 1
_HEIGHT = 48  # of the recogniser's input
_MIN_CONFIDENCE = 0.7


@dataclass(frozen=True, eq=False)
class Word:
    """A box of text, up to but without `bottom` and `right`. It is read when first asked for."""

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
    """Find the words in part of a picture, light on dark or dark on light, without reading them."""
    top, bottom, left, right = (max(round(edge), 0) for edge in (*rows, *columns))
    part = grey[top:bottom, left:right]
    if not part.size:
        return []
    # A top-hat leaves thin strokes, and takes out frames and panels.
    stroke, dark_ground = max(round(tallest / 3), 5), np.percentile(part, 25) < 128
    ink = white_tophat(part if dark_ground else 255 - part, stroke)
    patches = _find_letters(ink, 1, tallest, 3 * tallest)
    letters = [box for box in patches if box[1] - box[0] >= _LOWEST_LETTER]
    if len(letters) > _MOST_LETTERS:
        return []
    _attach_decimal_points(letters, patches)
    return [_cut_out(ink, box, top, left) for box in _join_letters(letters, 0.85)]


def find_lines(colours: Pixels) -> list[Word]:
    """Find the lines of light or coloured text on a whole screen, the most like text first."""
    red, green, blue = np.moveaxis(colours, -1, 0)
    chroma = np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)
    lowest, tallest = (share * colours.shape[1] for share in _LINE_HEIGHT)
    # A coloured annotation then stands out from the tissue, the spectrum and the baseline.
    ink = white_tophat(to_grey(colours) + 2 * chroma, max(round(tallest / 3), 5))
    letters = _find_letters(ink, max(lowest, _LOWEST_LETTER + 1), tallest, 5 * tallest)
    lines = []
    for top, bottom, left, right in _join_letters(letters, 1.2):
        shortest, longest = (length * (bottom - top) for length in _LINE_LENGTH)
        if right - left >= shortest and bottom - top <= tallest:
            line = _cut_out(ink, [top, bottom, left, min(right, left + int(longest))], 0, 0)
            lines.append((_count_strokes(ink[top:bottom, left:right]), line))
    lines.sort(key=lambda line: -line[0])
    return [line for strokes, line in lines[:_MOST_LINES] if strokes >= _FEWEST_STROKES]


def ocr_is_installed() -> bool:
    """Tell whether the optional packages that read a screen's text are installed."""
    return bool(find_spec("rapidocr") and find_spec("onnxruntime"))


def read_word(ink: Pixels) -> str:
    """Read one line of bright text. Return nothing if the recogniser is not sure of it."""
    shades = (255 - 255 * ink / max(ink.max(), 1)).astype(np.uint8)
    return _recognise(shades.tobytes(), *shades.shape)


def _find_letters(ink: Pixels, lowest: float, tallest: float, widest: float) -> list[list[int]]:
    """Return the top, bottom, left and right of each patch of ink that has a letter's size."""
    # Over half as strong as the strongest ink nearby, so that dim labels count as bright ones do.
    is_ink = (ink > 40) & (ink > maximum_filter(ink, 7) / 2)
    return [
        [down.start, down.stop, across.start, across.stop]
        for down, across in find_objects(label(is_ink, np.ones((3, 3)))[0])
        if lowest <= down.stop - down.start <= tallest and across.stop - across.start <= widest
    ]


def _attach_decimal_points(letters: list[list[int]], patches: list[list[int]]) -> None:
    """Widen each letter over a dot at its foot, which in a monospaced font stands far apart."""
    top, bottom, left, right = np.reshape(patches, (-1, 4)).T
    size = np.maximum(bottom - top, right - left)
    for letter in letters:
        height, gap = letter[1] - letter[0], left - letter[3]
        is_dot = (size <= height / 3) & (abs(bottom - letter[1]) <= 1)
        letter[3] = int(right[is_dot & (gap >= 0) & (gap < 0.7 * height)].max(initial=letter[3]))


def _join_letters(letters: list[list[int]], widest_gap: float) -> list[list[int]]:
    """Join the boxes of letters that stand side by side, over gaps of up to so many heights."""
    words: list[list[int]] = []
    unfinished: list[list[int]] = []
    furthest = widest_gap * max((box[1] - box[0] for box in letters), default=0)
    for top, bottom, left, right in sorted(letters, key=lambda box: box[2]):
        unfinished = [word for word in unfinished if left - word[3] < furthest]
        for word in unfinished:
            shared = min(bottom, word[1]) - max(top, word[0])
            if shared <= 0:
                continue
            lower, taller = sorted([word[1] - word[0], bottom - top])
            alike = lower > _SHORTEST_SHARE * taller
            if shared > 0.7 * lower and alike and left - word[3] < widest_gap * taller:
                word[:] = min(top, word[0]), max(bottom, word[1]), word[2], max(right, word[3])
                break
        else:
            words.append([top, bottom, left, right])
            unfinished.append(words[-1])
    return words


def _cut_out(ink: Pixels, box: list[int], first_row: int, first_column: int) -> Word:
    """Return the word in this box of `ink`, whose corner is at this row and column of a picture."""
    top, bottom, left, right = box
    over, beside = round((bottom - top) / 4), round((bottom - top) / 2.5)
    crop = ink[max(top - over, 0) : bottom + over, max(left - beside, 0) : right + beside]
    return Word(
        first_row + top, first_row + bottom, first_column + left, first_column + right, crop
    )


def _count_strokes(ink: Pixels) -> float:
    """Return the upright strokes in a line for each height of its length. Tissue has few."""
    middle = ink[len(ink) // 4 : len(ink) - len(ink) // 4] > ink.max() / 2
    return float((middle[:, 1:] & ~middle[:, :-1]).mean() * len(ink))


@lru_cache(maxsize=512)  # the screens of one scanner repeat most of their words
def _recognise(shades: bytes, height: int, width: int) -> str:
    """Run the recogniser on dark text, and decode its connectionist temporal classification."""
    session, alphabet = _load_recogniser()
    size = max(round(width * _HEIGHT / height), _HEIGHT // 3), _HEIGHT
    image = Image.frombytes("L", (width, height), shades).resize(size, Image.Resampling.BICUBIC)
    scaled = np.tile(np.asarray(image, np.float32) / 127.5 - 1, (1, 3, 1, 1))
    chances = session.run(None, {session.get_inputs()[0].name: scaled})[0][0]
    best = chances.argmax(axis=1)
    is_letter = (best > 0) & (np.diff(best, prepend=0) != 0)
    if not is_letter.any() or chances.max(axis=1)[is_letter].mean() < _MIN_CONFIDENCE:
        return ""
    return "".join(alphabet[letter] for letter in best[is_letter]).strip()


@cache
def _load_recogniser() -> tuple[Any, list[str]]:
    """Load the model that RapidOCR ships, and its alphabet.

    RapidOCR itself is not imported: it takes longer to start than a whole scan takes to read.
    """
    # ONNX Runtime reports to its maker unless told not to, and these are patients' files.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    package = find_spec("rapidocr")
    models = Path(package.origin).parent / "models" if package and package.origin else None
    model = max(models.glob("*_rec_*.onnx"), default=None) if models else None
    if model is None:
        raise InputError("RapidOCR is installed without its models. Install envs/ocr.lock again.")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 4
    session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    letters = session.get_modelmeta().custom_metadata_map["character"].splitlines()
    return session, ["", *letters, " "]
