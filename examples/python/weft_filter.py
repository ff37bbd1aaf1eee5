"""A filter for OpusFilter: keeps the pairs that a Weft model takes for translations.

With this folder on PYTHONPATH, a step's filters may hold:

    - WeftFilter: {model: model, threshold: 0.5}
      module: weft_filter
"""

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import opusfilter
import weft

Pair = Sequence[str]


class WeftFilter(opusfilter.FilterABC):  # type: ignore[misc]
    score_direction = opusfilter.CLEAN_HIGH
    accept_threshold = 0
    reject_threshold = 1.001

    def __init__(self, model: str, threshold: float = 0.5, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.threshold = threshold
        self.client = weft.load(os.path.join(self.workdir, model))

    def score(self, pairs: Iterable[Pair]) -> Iterator[float]:
        """The probability that each pair is sound; 0 for one that is refused, as for its length."""
        first, second = itertools.tee(pairs)
        for verdict in self.client.check(
            (pair[0] for pair in first), (pair[1] for pair in second), errors="keep"
        ):
            yield 0 if verdict.error else verdict.probability

    def accept(self, score: float) -> bool:
        return score >= self.threshold

    def filter(self, pairs: Iterable[Pair]) -> Iterator[Pair]:
        """In batches, where the base class would make a call for each pair."""
        pairs, again = itertools.tee(pairs)
        return itertools.compress(pairs, self.decisions(again))
