"""The features that each level of a model selected."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from semctx.config import Taxonomy
from semctx.model.ensemble.user_classifier import UserClassifier
from semctx.model.fitted import FittedModel
from semctx.temporal.macro import sequence_feature_names


def selected_features(model: FittedModel) -> list[dict[str, Any]]:
    """A record for each level of each classifier. That for unseen users has no `user`."""
    taxonomy = model.config.classifier.taxonomy
    if model.learnt_groups is not None:
        taxonomy = taxonomy.model_copy(update={"groups": model.learnt_groups})
    classifiers = [*model.classifiers.items(), (None, model.fallback)]
    return [
        {"user": user, **level}
        for user, classifier in classifiers
        if classifier
        for level in _levels(classifier, taxonomy)
    ]


def _levels(classifier: UserClassifier, taxonomy: Taxonomy) -> Iterator[dict[str, Any]]:
    """A group of one activity has nothing to decide, and so has no level."""
    if not (hierarchy := classifier.hierarchy):
        return
    inputs = _input_names(classifier)
    activities = pd.Series(classifier.activities)
    groups = taxonomy.group_of(activities)
    levels = [(1, None, hierarchy.top)]
    levels += [(2, groups[branch.activities[0]], branch.level) for branch in hierarchy.branches]
    for number, group, level in levels:
        if level:
            features = [inputs[column] for column in level.columns]
            yield {"level": number, "group": group, "features": features, "out_of": len(inputs)}


def _input_names(classifier: UserClassifier) -> list[str]:
    """In the order in which the classifier gives its inputs to the levels."""
    names = list(classifier.features)
    if classifier.uses_time_of_day:
        names += ["time_of_day_sin", "time_of_day_cos"]
    if classifier.places:
        names += classifier.places.feature_names()
    if classifier.hmms:
        names += [f"micro.likelihood_of_{activity}" for activity in classifier.activities]
    elif classifier.codebook:
        names += sequence_feature_names(len(classifier.codebook.centres))
    return names
