"""RapidOCR, kept off the network. It comes with the extra `ocr`."""

import os
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from willisecho.doppler.digitiser.pixels import Pixels
from willisecho.errors import InputError

_HEIGHT = 48  # of the recogniser's input
_SURE = 0.7


def installed() -> bool:
    return bool(find_spec("rapidocr") and find_spec("onnxruntime"))


def read_word(ink: Pixels) -> str:
    """One line of text, bright on dark. It is empty if the recogniser is not sure of it."""
    image = Image.fromarray((255 - 255 * ink / max(ink.max(), 1)).astype(np.uint8))
    width = max(round(image.width * _HEIGHT / image.height), 1)
    enlarged = image.resize((width, _HEIGHT), Image.Resampling.BICUBIC).convert("RGB")
    read = _recogniser()(np.asarray(enlarged))
    return str(read.txts[0]) if read.txts and read.scores[0] >= _SURE else ""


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
