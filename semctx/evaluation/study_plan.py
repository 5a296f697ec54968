"""Which learners a study tries, and on which splits."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from annotator.errors import DataWarning, InputError
from semctx.classify.learners.foreign import package_of
from semctx.config import Config
from semctx.evaluation.cross_validation import bare
from semctx.evaluation.splits import Split, split_table

LOCKHART_LEARNERS = ("random-forest", "knn", "mlp", "c5-tree", "ripper", "naive-bayes", "logistic")
BASHIR_LEARNERS = ("c5-tree", "naive-bayes", "c5-rules", "knn")


def check_folds(folds: int) -> None:
    if folds < 2:
        raise InputError(f"Cross-validation needs at least 2 folds, not {folds}.")


def usable_learners(
    chosen: Sequence[Any] | None, usual: Sequence[str], config: Config
) -> list[Any]:
    """A learner that cannot run is an error if it was asked for, and otherwise left out."""
    is_single = isinstance(chosen, str) or not isinstance(chosen, Iterable | None)
    asked = [chosen] if is_single else chosen
    learners = []
    for learner in asked or usual:
        try:
            package_of(bare(config, learner=learner).classifier.learner)
        except InputError as error:
            if asked:
                raise
            warnings.warn(f"{error} It is left out.", DataWarning, stacklevel=3)
        else:
            learners.append(learner)
    return learners


def explained_split(table: pd.DataFrame, name: str, folds: int) -> Split:
    """A study returns only scores, so the split's notes become warnings."""
    split = split_table(table, name, folds)
    for note in split.notes:
        warnings.warn(note, DataWarning, stacklevel=3)
    return split


def splits_by_model(
    table: pd.DataFrame, name: str, folds: int, models: Sequence[str]
) -> dict[str, Split]:
    """A universal model is tested on other people, and each other kind on the named split."""
    if name == "people":
        raise InputError("A personal model needs a person's own rows. Choose another split.")
    own = explained_split(table, name, folds)
    if table.dropna(subset="activity")["user"].nunique() < 2:
        remark = "With labels from one person, only personal models can be tested."
        warnings.warn(remark, DataWarning, stacklevel=3)
        return {"personal": own}
    others = split_table(table, "people", folds)
    return {model: others if model == "universal" else own for model in models}
