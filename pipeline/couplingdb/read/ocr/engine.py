"""One line of text in, characters out: the PP-OCRv6 recogniser that the rapidocr package ships.

The model file is run directly. RapidOCR's own code, which can download models, is not imported.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import cv2
import numpy as np
import onnxruntime

from couplingdb.errors import InputError
from couplingdb.read.ocr.ink import Pixels

MODEL = "rapidocr/models/PP-OCRv6_rec_small.onnx"
LINE_HEIGHT = 48
# The model knows 18,000 characters, and would see one of them in every icon.
ALPHABET = re.compile(r"[ -\[\]a-z~¡-ɏΔ∆ΦΩαβγδθλμπφψω–—’“”•⁰⁴-⁾₀-₉€≈≤≥]?")
# The same shape under another name. M and m stay apart, since they are a prefix's whole meaning.
_SAME = str.maketrans("⋅•–−CKOPSUVWXZ×", "··--ckopsuvwxzx")


@dataclass(frozen=True)
class Character:
    text: str
    x: float
    confidence: float


def read_line(ink: Pixels, stretch: float = 1.0) -> list[Character]:
    session, classes, allowed, shapes = _model()
    width = max(round(ink.shape[1] * LINE_HEIGHT / ink.shape[0] * stretch / 8), 2) * 8
    method = cv2.INTER_AREA if ink.shape[0] > LINE_HEIGHT else cv2.INTER_CUBIC
    line = 1 - cv2.resize(ink, (width, LINE_HEIGHT), interpolation=method) / np.float32(127.5)
    # For each step along the line, the odds of each class. The first parts two characters.
    steps = session.run(None, {"x": np.stack([line] * 3)[None]})[0][0]
    best = allowed[steps[:, allowed].argmax(axis=1)]
    characters = []
    for held in np.split(np.arange(len(best)), np.flatnonzero(np.diff(best)) + 1):
        if index := best[held[0]]:
            alike = shapes == shapes[index]
            peak = steps[held[steps[held, index].argmax()]]
            # Which character it is, and whether there is one at all, in this step or the next.
            which = peak[alike].sum() / max(peak[1:-1].sum(), peak[index])
            whether = steps[max(held[0] - 1, 0) : held[-1] + 2, alike].sum()
            x = (held.mean() + 0.5) / len(best) * ink.shape[1]
            characters.append(Character(classes[index], float(x), float(min(which, whether, 1))))
    return characters


@cache
def _model() -> tuple[onnxruntime.InferenceSession, list[str], Pixels, Pixels]:
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # Lines are too small to share among threads, which would only spin.
    options.intra_op_num_threads = 1
    file = str(distribution("rapidocr").locate_file(MODEL))
    if not Path(file).is_file():
        raise InputError(f"{file} is missing; install the version of rapidocr that the extra names")
    session = onnxruntime.InferenceSession(file, options, providers=["CPUExecutionProvider"])
    classes = ["", *session.get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    # Full-width forms stand for the plain ones.
    classes = [unicodedata.normalize("NFKC", c) if "\uff00" < c < "\uff5f" else c for c in classes]
    classes = [text.replace("−", "-").replace("∆", "Δ").replace("º", "°") for text in classes]
    allowed = np.flatnonzero([bool(ALPHABET.fullmatch(text)) for text in classes])
    shapes = [unicodedata.normalize("NFKD", text)[:1].translate(_SAME) for text in classes]
    return session, classes, allowed, np.unique(shapes, return_inverse=True)[1]
