"""Training: who gets a part of their own, from whose rows, and with which finish."""

import warnings
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pandas as pd

from annotator.errors import DataWarning, InputError, listed
from annotator.labels import tidy_labels
from semctx.classify.context import check_columns
from semctx.classify.grouping import confused_groups
from semctx.classify.inputs import usable_features
from semctx.classify.model_file import read_model_file
from semctx.classify.parts import Parts
from semctx.classify.study import Study
from semctx.classify.teachers import choose_teachers
from semctx.classify.traits import read_traits
from semctx.classify.tuning import tune
from semctx.config import Config
from semctx.config_files import with_options
from semctx.table import with_labels

_NO_OPINION: dict[str, Any] = {"second_opinion": {"learners": []}}


def train_parts(table: pd.DataFrame, config: Config, only: Collection[str] | None = None) -> Parts:
    """`only` names the users who will be asked about, to save fitting what others would need."""
    table = with_labels(table, config).sort_values(
        ["user", "time"], kind="stable", ignore_index=True
    )
    window_s = float((table["end"] - table["time"]).median().total_seconds())
    config = config.model_copy(update={"window_s": window_s})
    parts, remarks = _trained(table, config, only)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=1)
    others = {
        name: tidy_labels(table[name], {}) for name in config.classifier.also if name in table
    }
    also = {
        name: _trained(table.assign(activity=labels), _for_other_answers(config), only)[0]
        for name, labels in others.items()
        if labels.notna().any()
    }
    return parts.model_copy(update={"also": also})


def _for_other_answers(config: Config) -> Config:
    model = config.personalisation.model.replace("self-training", "personal")
    changes = {
        "classifier": {"taxonomy": {"groups": {}}, "grouping": "taxonomy"},
        "personalisation": {"model": model, "starts_on": None},
    }
    return with_options(config, changes)


def _trained(
    table: pd.DataFrame, config: Config, only: Collection[str] | None
) -> tuple[Parts, list[str]]:
    """The parts, and what their user should be told."""
    settings, start = config.personalisation, _starting_model(table, config)
    study, learnt_groups = _study_of(table, config, start), None
    if config.classifier.grouping == "confusion":
        learnt_groups = _confused_groups(study)
        changes = {"classifier": {"taxonomy": {"groups": learnt_groups}}}
        study = replace(study, config=with_options(study.config, changes))

    teachers, remarks = choose_teachers(table, study.features, settings, study.traits, only)
    labellers, hybrid = study.labellers(), settings.model == "hybrid"
    asked = list(table["user"].unique() if only is None else only)
    taught_by = [u for u in labellers if (hybrid and u in asked) or u in teachers.get(u, ())]
    strangers = only is None or bool(set(only) - set(taught_by))
    tuning = tune(study, config, start, taught_by, expect_strangers=strangers)
    if tuning.behind:
        remarks.append(
            f"{listed(tuning.behind)}: a personal model is no better yet on held-out rows, so the "
            "universal model stays."
        )
    if tuning.behind is not None:
        taught_by = [user for user in taught_by if user not in tuning.behind]
        teachers = {user: teachers[user] for user in taught_by}

    sharing = [user for user in asked if user not in teachers]
    present = set(table["user"].unique())
    needs_fallback = (only is None or sharing) and (len(labellers) > 1 or not teachers)
    parts = study.fit(teachers, fallback=bool(needs_fallback) and not start)
    finished = {
        "config": config,
        "sharing": [user for user in sharing if user in present],
        "taught_by": taught_by,
        "finish": tuning.finish,
        "finish_for_strangers": tuning.for_strangers,
        "learnt_groups": learnt_groups,
    }
    if start:
        finished |= {
            "fallback": start.fallback,
            "features": [*dict.fromkeys(study.features + start.features)],
        }
    return parts.model_copy(update=finished), remarks


def _study_of(table: pd.DataFrame, config: Config, start: Parts | None) -> Study:
    settings, labelled = config.personalisation, table.dropna(subset="activity")
    activities = sorted({*labelled["activity"], *(start.activities if start else ())})
    features = usable_features(labelled, config.features)
    # A second opinion knows a person's own labels, and is of no use with a single activity.
    blended = settings.model in ("personal", "self-training") and len(activities) > 1
    used = config if blended else with_options(config, _NO_OPINION)
    return Study(table, used, features, activities, read_traits(settings.traits))


def _starting_model(table: pd.DataFrame, config: Config) -> Parts | None:
    """Only its part for strangers is used."""
    if (name := config.personalisation.starts_on) is None:
        return None
    start = read_model_file(name)
    alone = {"people": {}, "fallback": start.part_for(""), "second_opinion": None, "also": {}}
    start = start.model_copy(update=alone)
    try:
        check_columns(start, table, [""])
    except InputError as error:
        raise InputError(f"The config starts on {name}. {error}") from None
    return start


def _confused_groups(study: Study) -> dict[str, list[str]]:
    """From the mistakes of a one-level classifier on held-out training days."""
    flat = with_options(study.config, {"classifier": {"levels": 1}} | _NO_OPINION)
    shared = flat.personalisation.model in ("hybrid", "universal")
    held_out = replace(study, config=flat).on_other_days(study.labellers(), shared=shared)
    if held_out is None:
        return {}
    said = held_out.opinions[held_out.labelled, :, 0].argmax(axis=1)
    return confused_groups(study.activities, held_out.y[held_out.labelled], said)
