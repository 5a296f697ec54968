"""Rebuild everyday.semctx: python -m models.recipes.everyday DATA"""

from models.recipes.common import MODELS, data_folder
from models.recipes.everyday.build import build_everyday

if __name__ == "__main__":
    build_everyday(data_folder(__doc__)).save(MODELS / "everyday.semctx")
