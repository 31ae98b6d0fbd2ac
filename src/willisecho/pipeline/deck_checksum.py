"""A checksum of a solver's input that survives another processor's last digits.

Rounding before hashing would not: among 100,000 numbers, some lie on a boundary of any rounding.
So only the words are hashed. The numbers are added up with fixed random signs, in several ways,
and the sums are compared within a tolerance.
"""

import hashlib
from collections.abc import Iterable

import numpy as np
from pydantic import BaseModel

_SUMS = 16  # two numbers that change places escape each sum with a chance of a half
_TOLERANCE = 1e-6
_SMALL = 1e-6  # a change counts relative to the number, or to this if the number is smaller


class DeckChecksum(BaseModel, frozen=True, extra="forbid"):
    words_sha256: str
    signed_sums: tuple[float, ...]

    @classmethod
    def of(cls, texts: Iterable[str]) -> "DeckChecksum":
        words, numbers = [], []
        for text in texts:
            for word in text.split():
                try:
                    numbers.append(float(word))
                    words.append("#")
                except ValueError:
                    words.append(word)
            words.append("\n")
        noise = hashlib.shake_128(b"signs").digest(_SUMS * len(numbers))
        signs = np.where(np.frombuffer(noise, np.uint8).reshape(-1, _SUMS) % 2, 1.0, -1.0)
        sums = np.arcsinh(np.array(numbers) / _SMALL) @ signs
        return cls(
            words_sha256=hashlib.sha256(" ".join(words).encode()).hexdigest(),
            signed_sums=tuple(sums.round(8)),
        )

    def matches(self, other: "DeckChecksum") -> bool:
        return self.words_sha256 == other.words_sha256 and np.allclose(
            self.signed_sums, other.signed_sums, rtol=0, atol=_TOLERANCE
        )
