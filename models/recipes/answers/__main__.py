"""Rebuild answers.npz: python -m models.recipes.answers DATA"""

from models.recipes.answers.build import build_scorer
from models.recipes.common import MODELS, data_folder, save_npz
from semctx.model.answers.scorer import SCORER_FILE

if __name__ == "__main__":
    save_npz(build_scorer(data_folder(__doc__)), MODELS / SCORER_FILE)
