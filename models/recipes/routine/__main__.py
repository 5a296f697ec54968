"""Rebuild routine.npz: python -m models.recipes.routine DATA"""

from models.recipes.common import MODELS, data_folder, save_npz
from models.recipes.routine.build import build_routine, read_lives
from semctx.model.routine.model import ROUTINE_FILE

if __name__ == "__main__":
    save_npz(build_routine(read_lives(data_folder(__doc__))), MODELS / ROUTINE_FILE)
