"""Rebuild answers.npz: python models/build_answers.py DATA"""

import argparse
from pathlib import Path

from semctx.api.answer_scorer import held_out_people
from semctx.model.answer_scorer import SCORER_FILE
from semctx.support.stored import save_npz
from semctx.training.answer_scorer import fit_answer_scorer

if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path, help="the folder that holds the data sets")
    people, _ = held_out_people(arguments.parse_args().data / "extrasensory")
    save_npz(fit_answer_scorer(people), Path(__file__).with_name(SCORER_FILE))
