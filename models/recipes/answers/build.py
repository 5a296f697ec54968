"""Rebuilding the answer scorer from ExtraSensory."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from models.recipes.answers.fitting import fit_answer_scorer
from models.recipes.answers.held_out import held_out_people
from semctx.model.answers.scorer import AnswerScorer


def build_scorer(data: Path) -> AnswerScorer:
    """From the folder extrasensory."""
    people, _ = held_out_people(data / "extrasensory")
    return fit_answer_scorer(people)


def save_scorer(scorer: AnswerScorer, path: Path) -> None:
    """In the form that `semctx.support.stored.load_npz` reads."""
    arrays: dict[str, Any] = {}
    index = json.dumps(scorer.model_dump(mode="json", context=arrays))
    named = {name.removesuffix(".npy"): array for name, array in arrays.items()}
    np.savez(path, index=index, **named)
