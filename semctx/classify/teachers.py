"""Whose labels each part of a model learns from (Lockhart 2014)."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from annotator.errors import InputError, listed
from semctx.classify.scaling import Scaler
from semctx.classify.traits import Traits, trait_table
from semctx.config import PersonalisationSettings


def choose_teachers(
    table: pd.DataFrame,
    features: list[str],
    settings: PersonalisationSettings,
    traits: Traits,
    only: Collection[str] | None,
) -> tuple[dict[str, list[str]], list[str]]:
    """For each person who gets a part of their own, the people whose labels teach it. Also a
    remark on those who have too few."""
    labels = table.dropna(subset="activity").groupby("user")["activity"]
    labellers = list(labels.groups)
    if settings.model == "hybrid":
        return {}, []
    if settings.model == "universal":
        return _other_people(table, features, labellers, settings, traits, only), []
    users, alone = list(table["user"].unique()), len(labellers) == 1
    enough = (labels.size() >= settings.min_rows) & (labels.nunique() > 1)
    enough |= alone and not settings.starts_on  # there is nothing else to give them
    asked = [user for user in users if only is None or user in only]
    short = [user for user in asked if not enough.get(user, False)]
    remark = (
        f"{listed(short)}: too little data for a personal model, which needs "
        f"{settings.min_rows} labelled rows and two activities. The universal model serves."
    )
    teachers = {user: [user] for user in labellers if enough[user] and (alone or user in asked)}
    return teachers, [remark] if short else []


def _other_people(
    table: pd.DataFrame,
    features: list[str],
    labellers: list[str],
    settings: PersonalisationSettings,
    traits: Traits,
    only: Collection[str] | None,
) -> dict[str, list[str]]:
    """A universal model is for new people. Those who are to test it are left out of theirs."""
    tested = [user for user in labellers if user in (only or ())]
    if len(labellers) == 1 and tested:
        raise InputError("Testing a universal model needs labels from at least two people.")
    teachers = {user: [other for other in labellers if other != user] for user in tested}
    if not settings.similar_people:
        return teachers
    by_traits = settings.similar_by == "traits"
    described = trait_table(traits) if by_traits else table.groupby("user")[features].mean()
    if missing := [user for user in labellers if user not in described.index]:
        raise InputError(f"{settings.traits} has no traits for {listed(missing)}.")
    values = described.to_numpy(float)
    scaler = Scaler.fit(described.loc[labellers].to_numpy(float), "standard")
    points = dict(zip(described.index, scaler.transform(values), strict=True))
    for user in points if only is None else points.keys() & set(only):
        others = [other for other in labellers if other != user]
        others.sort(key=lambda other: np.linalg.norm(points[other] - points[user]))
        if others:
            teachers[user] = others[: settings.similar_people]
    return dict(sorted(teachers.items()))
