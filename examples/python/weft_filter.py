"""A filter for OpusFilter: keeps the pairs that a Weft model takes for translations.

With this folder on PYTHONPATH, a step's filters may hold:

    - WeftFilter: {model: model, threshold: 0}
      module: weft_filter
"""

import itertools
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import opusfilter
import weft

Pair = Sequence[str]

# log p(target | source) - log p(target): how much the source explains of the target.
WEIGHTS = {"CrfLogProb": 1, "CrfWords": 1, "ClassLm": -1}


class WeftFilter(opusfilter.FilterABC):  # type: ignore[misc]
    score_direction = opusfilter.CLEAN_HIGH
    accept_threshold = -math.inf
    reject_threshold = math.inf

    def __init__(self, model: str, threshold: float = 0, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.threshold = threshold
        self.client = weft.load(os.path.join(self.workdir, model))

    def score(self, pairs: Iterable[Pair]) -> Iterator[float]:
        """A pair that the server refuses, as for its length, gets the lowest score."""
        first, second = itertools.tee(pairs)
        for scored in self.client.score(
            (pair[0] for pair in first),
            (pair[1] for pair in second),
            features=list(WEIGHTS),
            weights=WEIGHTS,
            errors="keep",
        ):
            total = None if scored.error else scored.best.total
            yield -math.inf if total is None else total

    def accept(self, score: float) -> bool:
        return score >= self.threshold

    def filter(self, pairs: Iterable[Pair]) -> Iterator[Pair]:
        """In batches, where the base class would make a call for each pair."""
        pairs, again = itertools.tee(pairs)
        return itertools.compress(pairs, self.decisions(again))
