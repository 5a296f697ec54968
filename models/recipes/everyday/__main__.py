"""Rebuild everyday.semctx: python -m models.recipes.everyday DATA"""

import argparse
from pathlib import Path

from models.recipes.everyday.build import build_everyday

if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path, help="the folder that holds the data sets")
    build_everyday(arguments.parse_args().data).save(Path(__file__).parents[2] / "everyday.semctx")
