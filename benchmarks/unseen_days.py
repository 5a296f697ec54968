"""The default preset on ExtraSensory: its scores, its confidence, and what each ingredient adds.

The data has no positions, so places play no part. Scores are means over people, with bootstrap
intervals. The calibration error, over 10 bins, and the shares of minutes are pooled. The runs that
leave out an ingredient have no smoothing, and the blend's weights are fixed.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from common import parser, print_table
from scipy.stats import bootstrap

import semctx
from semctx.config import ConfigLike, load_config, with_options
from semctx.evaluation import confidence
from semctx.evaluation.metrics import person_scores
from semctx.evaluation.splits import Fold, split_table
from semctx.model.ensemble.blend import EnsembleBlend
from semctx.model.fitted import FittedModel
from semctx.model.prediction import context_of
from semctx.parallel import each
from semctx.training.baseline import commonest_activities
from semctx.training.train import train_model

# With these, training holds nothing out, and the blend keeps its starting weights.
QUICK = {"classifier": {"calibrate": False}, "smoothing": {"method": "none"}}
# These are left out by giving some members of the blend no weight.
MEMBERS = {
    "nothing": [],
    "the SVMs": ["classifier"],
    "the whole population model": [name for name in EnsembleBlend.MEMBERS if name != "classifier"],
    "the forest": ["forest"],
    "the network": ["network"],
    "the correction for priors": ["user_prior", "population_prior", "known"],
}
# These need training again.
SETTINGS = {
    "recent means": {"population_model": {"recent_minutes": []}},
    "audio normalised per person": {"population_model": {"normalise": []}},
    "weighting by bout": {"population_model": {"by_bout": False}},
    "time of day": {"features": {"time_of_day": False}},
    "the taxonomy (groups from the confusion)": {"classifier": {"grouping": "confusion"}},
}


def scores_of(predictions: pd.DataFrame) -> pd.DataFrame:
    return person_scores(predictions)[["macro_f", "accuracy"]]


def evaluated(table: pd.DataFrame, config: ConfigLike, split: str = "days") -> pd.DataFrame:
    return semctx.evaluate(table, config=config, split=split).predictions


def share_at_precision(scores: dict[str, float]) -> str:
    return f"{scores['share']:.3f} at {scores['precision']:.3f}" if scores["share"] else "never"


def with_intervals(scores: pd.DataFrame, form: str = ".3f") -> list[str]:
    """Each column's mean over people, with its 95% bootstrap interval if there are several."""
    if len(scores) == 1:
        return [f"{mean:{form}}" for mean in scores.mean()]
    cells = []
    for _, values in scores.items():
        low, high = bootstrap([values], np.mean, method="percentile", rng=0).confidence_interval
        cells.append(f"{values.mean():{form}} ({low:{form}} to {high:{form}})")
    return cells


def days(table: pd.DataFrame) -> None:
    config = load_config()

    def both_ways(fold: Fold) -> list[pd.DataFrame]:
        test = table[fold.test]
        model = train_model(table[fold.train], config, only=list(test["user"].unique()))
        contexts = (context_of(model, test, online=online) for online in (False, True))
        baseline = commonest_activities(table[fold.train], test["user"])
        known = {"truth": test["activity"], "baseline": baseline}
        return [rows.assign(**known).dropna(subset="truth") for rows in contexts]

    folds = each(both_ways, split_table(table, "days").folds, "")
    offline, online = map(pd.concat, zip(*folds, strict=True))
    users = sorted(table["user"].unique())
    developed = offline["user"].isin(users[::2])
    runs = {
        "days": offline,
        "days, online": online,
        f"days, the {len(users[::2])} people developed on": offline[developed],
        f"days, the other {len(users[1::2])}": offline[~developed],
    }
    rows = []
    for name, run in runs.items():
        verdicts = confidence.verdict_scores(run, config.classifier.taxonomy).values()
        rows.append([
            name,
            *with_intervals(scores_of(run)),
            *scores_of(run.assign(activity=run["baseline"])).mean(),
            confidence.calibration_error(run),
            confidence.best_coverage(run, 0.8),
            *(share_at_precision(kind) for kind in verdicts),
        ])  # fmt: skip
    header = (
        "",
        "macro F",
        "accuracy",
        "baseline: F",
        "baseline: accuracy",
        "calibration error",
        "share at 80%, in hindsight",
    )
    print_table((*header, "answered with an activity", "with a group"), rows)


def other_split(table: pd.DataFrame, name: str) -> None:
    """`forward` trains a model for each date, so it gets the quick settings."""
    scores = scores_of(evaluated(table, QUICK if name == "forward" else "default", name))
    print_table(("", "macro F", "accuracy"), [[name, *with_intervals(scores)]])


def without_members(model: FittedModel, names: list[str]) -> FittedModel:
    weights = zip(EnsembleBlend.MEMBERS, model.postprocessor.blend.weights, strict=True)
    blend = EnsembleBlend(weights=[0 if name in names else weight for name, weight in weights])
    changed = model.postprocessor.model_copy(update={"blend": blend})
    return model.model_copy(update={"postprocessor": changed, "unseen_postprocessor": changed})


def ingredients(table: pd.DataFrame) -> None:
    quick = load_config(QUICK)

    def by_members(fold: Fold) -> list[pd.DataFrame]:
        test = table[fold.test]
        model = train_model(table[fold.train], quick, only=list(test["user"].unique()))
        contexts = (context_of(without_members(model, names), test) for names in MEMBERS.values())
        return [rows.assign(truth=test["activity"]).dropna(subset="truth") for rows in contexts]

    runs = zip(*each(by_members, split_table(table, "days").folds, ""), strict=True)
    whole, *lessened = (scores_of(pd.concat(run)) for run in runs)

    def rows() -> Iterator[list[object]]:
        yield ["nothing", *whole.mean()]
        for name, scores in zip(list(MEMBERS)[1:], lessened, strict=True):
            yield [name, *with_intervals(scores - whole, "+.3f")]
        for name, change in SETTINGS.items():
            scores = scores_of(evaluated(table, with_options(quick, change)))
            yield [name, *with_intervals(scores - whole, "+.3f")]
        alone = [evaluated(own, quick) for _, own in table.groupby("user")]
        yield ["other people's data", *with_intervals(scores_of(pd.concat(alone)) - whole, "+.3f")]

    print_table(("without", "macro F", "accuracy"), rows())


def main() -> None:
    sections = {
        "days": days,
        "ingredients": ingredients,
        "shuffled": partial(other_split, name="shuffled"),
        "forward": partial(other_split, name="forward"),
    }
    arguments = parser(__doc__)
    arguments.add_argument(
        "--only", nargs="+", choices=sections, default=["days", "ingredients", "shuffled"]
    )
    given = arguments.parse_args()
    table = semctx.extract_features(given.data / "extrasensory")
    for name in given.only:
        sections[name](table)


if __name__ == "__main__":
    main()
