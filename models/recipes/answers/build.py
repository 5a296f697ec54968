"""Rebuilding the answer scorer from ExtraSensory."""

from pathlib import Path

from models.recipes.answers.fitting import fit_answer_scorer
from models.recipes.answers.held_out import held_out_people
from semctx.model.answers.scorer import AnswerScorer


def build_scorer(data: Path) -> AnswerScorer:
    """From the folder extrasensory."""
    people, _ = held_out_people(data / "extrasensory")
    return fit_answer_scorer(people)
