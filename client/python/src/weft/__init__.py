"""The client of Weft: translation and its checking, n-best scoring, LM queries and word alignment.

Client(address) calls a running weft-server, and load(path) starts a private one.
"""

from weft._client import Client, load
from weft._errors import Error, ItemError
from weft._inputs import Hint, Hypothesis, Search
from weft._results import (
    Alignment,
    HintOutcome,
    LmScore,
    LmToken,
    ModelInfo,
    Prediction,
    Predictions,
    Problem,
    ScoredHypothesis,
    ScoredList,
    Translation,
    Verdict,
)
from weft._weights import read_weights

__all__ = [
    "Alignment",
    "Client",
    "Error",
    "Hint",
    "HintOutcome",
    "Hypothesis",
    "ItemError",
    "LmScore",
    "LmToken",
    "ModelInfo",
    "Prediction",
    "Predictions",
    "Problem",
    "ScoredHypothesis",
    "ScoredList",
    "Search",
    "Translation",
    "Verdict",
    "load",
    "read_weights",
]
