"""What the answer scorer learns from: real lives, predicted from each person's other days."""

import pandas as pd

from annotator.logs.given import Logs
from models.recipes.answers.people import Person
from semctx.config import load_config
from semctx.evaluation.splits import Fold, split_table
from semctx.model.prediction import predictions_of
from semctx.parallel import each
from semctx.sources.opening import open_source
from semctx.tables.contract import with_labels
from semctx.training.train import train_model


def held_out_people(source: Logs) -> tuple[list[Person], list[str]]:
    """Each person with the default model's probabilities, and the activities that those are of."""
    config = load_config()
    table = with_labels(open_source(source, config).trimmed_table(), config)
    activities = sorted(table["activity"].dropna().unique())

    def predict(fold: Fold) -> dict[bool, pd.DataFrame]:
        """The probabilities, by whether they are online."""
        test = table[fold.test]
        model = train_model(table[fold.train], config, only=list(test["user"].unique()))
        both = {}
        for online in (True, False):
            found = predictions_of(
                model, test, online=online, precision=config.classifier.precision
            )
            both[online] = pd.DataFrame(found["activity"].probabilities_of(activities), test.index)
        return both

    folds = each(predict, split_table(table, "days").folds, "Testing on days")
    online = pd.concat(fold[True] for fold in folds)
    offline = pd.concat(fold[False] for fold in folds)
    people = [
        Person(
            rows,
            codes=pd.Index(activities).get_indexer(rows["activity"]),
            online=online.loc[rows.index].to_numpy(),
            offline=offline.loc[rows.index].to_numpy(),
        )
        for _, rows in table.loc[online.index.sort_values()].groupby("user")
    ]
    return people, activities
