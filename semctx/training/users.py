"""Whose labels each of a model's classifiers learns from (Lockhart 2014)."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from annotator.errors import InputError, listed
from semctx.classify.scaling import Scaler
from semctx.model.ensemble.traits import trait_table
from semctx.training.training_set import TrainingSet


@dataclass(frozen=True)
class UserPlan:
    """Who is served by which classifier.

    `training_users` has each user who gets a classifier of their own, with the users whose labels
    it learns from. `labelled` are those whose classifier learns from their own labels. `expected`
    are the users who will be asked about and, if `open_ended`, anyone else may be too.
    """

    training_users: dict[str, list[str]]
    labelled: list[str]
    expected: list[str]
    open_ended: bool
    remarks: list[str]

    @property
    def fallback_users(self) -> list[str]:
        return [user for user in self.expected if user not in self.training_users]

    @property
    def expects_unseen_users(self) -> bool:
        return self.open_ended or bool(set(self.expected) - set(self.labelled))

    def needs_fallback(self, labellers: int) -> bool:
        """The classifier of a lone labeller serves everyone."""
        wanted = self.open_ended or bool(self.fallback_users)
        return wanted and (labellers > 1 or not self.training_users)

    def without(self, users: list[str], remark: str) -> Self:
        """The plan in which these users get the fallback."""
        if not users:
            return self
        return replace(
            self,
            training_users={
                user: sources for user, sources in self.training_users.items() if user not in users
            },
            labelled=[user for user in self.labelled if user not in users],
            remarks=[*self.remarks, remark],
        )


def choose_training_users(data: TrainingSet, only: Collection[str] | None) -> UserPlan:
    """`only` names the users who will be asked about. By default, that is anyone."""
    expected = list(data.table["user"].unique() if only is None else only)
    plan = UserPlan(
        training_users={}, labelled=[], expected=expected, open_ended=only is None, remarks=[]
    )
    kind = data.config.personalisation.model
    if kind == "hybrid":
        return replace(plan, labelled=[user for user in data.labellers() if user in expected])
    if kind == "universal":
        return replace(plan, training_users=_similar_users(data, only))
    personal, remarks = _users_with_enough_labels(data, expected)
    training_users = {user: [user] for user in personal}
    return replace(plan, training_users=training_users, labelled=personal, remarks=remarks)


def _users_with_enough_labels(
    data: TrainingSet, expected: list[str]
) -> tuple[list[str], list[str]]:
    """Those who get a personal classifier, and a remark on those who do not."""
    settings = data.config.personalisation
    labellers = data.labellers()
    alone = len(labellers) == 1
    labels = data.table.dropna(subset="activity").groupby("user")["activity"]
    enough = (labels.size() >= settings.min_rows) & (labels.nunique() > 1)
    if alone and not settings.starts_on:
        enough[:] = True  # there is no other model to give them
    present = [user for user in data.table["user"].unique() if user in expected]
    short = [user for user in present if not enough.get(user, False)]
    remark = (
        f"{listed(short)}: too little data for a personal model, which needs {settings.min_rows} "
        "labelled rows and two activities. The universal model is used instead."
    )
    personal = [user for user in labellers if enough[user] and (alone or user in expected)]
    return personal, [remark] if short else []


def _similar_users(data: TrainingSet, only: Collection[str] | None) -> dict[str, list[str]]:
    """Each user's most similar other users, if the config asks for that."""
    settings = data.config.personalisation
    labellers = data.labellers()
    if not settings.similar_people:
        return {}
    if settings.similar_by == "traits":
        described = trait_table(data.traits)
        spread = described.reindex(labellers)
    else:
        described = data.table.groupby("user")[data.features].mean()
        # The rows set the scale, so that a chance difference between means stays small.
        spread = data.table.loc[data.table["user"].isin(labellers), data.features]
    if missing := [user for user in labellers if user not in described.index]:
        raise InputError(f"{settings.traits} has no traits for {listed(missing)}.")
    values = described.to_numpy(float)
    scaler = Scaler.fit(spread.to_numpy(float), "standard")
    points = dict(zip(described.index, scaler.transform(values), strict=True))
    expected = set(points) if only is None else set(points) & set(only)
    chosen = {}
    for user in sorted(expected):
        others = [other for other in labellers if other != user]
        others.sort(key=lambda other: np.linalg.norm(points[other] - points[user]))
        if others:
            chosen[user] = others[: settings.similar_people]
    return chosen
