"""A simulation on ExtraSensory: asking about the minutes that semctx ranks first, or at random.

Two of every five days are kept for testing. On the others, each person starts with ten random
answers and gives ten more a round. An answer reveals the self-reports of seven minutes, and only
minutes that have one can be asked about.
"""

import numpy as np
import pandas as pd
from common import data_folder, print_table

import semctx
from semctx.evaluation.metrics import headline
from semctx.evaluation.splits import day_numbers
from semctx.model.doubt import spaced

CONFIG = {"classifier": {"calibrate": False}, "smoothing": {"method": "none"}}
QUESTIONS = 10
ROUNDS = 4
SEEDS = 3
REACH = pd.Timedelta("7min")


def at_random(known: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Kept apart just as the ranked questions are."""
    people = (rows for _, rows in known.groupby("user"))
    return pd.concat(rows.iloc[spaced(rows, rng.random(len(rows)), QUESTIONS)] for rows in people)


def study(pool: pd.DataFrame, test: pd.DataFrame, seed: int, *, ranked: bool) -> list[list[float]]:
    """Macro F and accuracy after each round."""
    rng = np.random.default_rng(seed)
    known = pool.assign(activity=None)
    scores = []
    asked = at_random(known, rng)
    for _ in range(ROUNDS):
        for user, times in asked.groupby("user")["time"]:
            own = pool[pool["user"] == user]
            told = np.any([own["time"].between(t - REACH, t, "right") for t in times], axis=0)
            known.loc[own.index[told], "activity"] = own["activity"]
        model = semctx.train(known, config=CONFIG)
        result = headline(semctx.predict(model, test).assign(truth=test["activity"]))
        scores.append([result.macro_f, result.accuracy])
        asked = semctx.worth_asking(model, known, QUESTIONS) if ranked else at_random(known, rng)
    return scores


def main() -> None:
    table = semctx.extract_features(data_folder(__doc__) / "extrasensory")
    tested = np.isin(day_numbers(table) % 5, [1, 3])
    labelled = table["activity"].notna()
    pool = table[labelled & ~tested].reset_index(drop=True)
    test = table[labelled & tested].reset_index(drop=True)
    random = np.mean([study(pool, test, seed, ranked=False) for seed in range(SEEDS)], axis=0)
    ranked = np.mean([study(pool, test, seed, ranked=True) for seed in range(SEEDS)], axis=0)
    header = ("answers each", "random: F", "random: accuracy", "ranked: F", "ranked: accuracy")
    print_table(header, ([QUESTIONS * (n + 1), *random[n], *ranked[n]] for n in range(ROUNDS)))


if __name__ == "__main__":
    main()
