"""Rebuild answers.npz: python -m models.recipes.answers DATA"""

import argparse
from pathlib import Path

from models.recipes.answers.fitting import fit_answer_scorer
from models.recipes.answers.held_out import held_out_people
from semctx.model.answers.scorer import SCORER_FILE
from semctx.support.stored import save_npz

if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path, help="the folder that holds the data sets")
    people, _ = held_out_people(arguments.parse_args().data / "extrasensory")
    save_npz(fit_answer_scorer(people), Path(__file__).parents[2] / SCORER_FILE)
