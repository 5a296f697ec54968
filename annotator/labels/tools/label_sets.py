"""Which of an export's tiers or label sets holds the activities, the locations or the company."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.errors import MissingSettingError, listed
from annotator.labels.tools.export import Export, word_pattern
from annotator.settings import ReadSettings
from annotator.tables import key_of

USUAL_NAMES = {
    "activity": r"activit(y|ies|é|és)|aktivität(en)?|behaviou?rs?",
    "location": r"locations?|places?|where",
    "companions": r"companions?|with",
}
_SPAN = ["user", "recording", "began_ns", "start", "end"]


def with_roles(export: Export, settings: ReadSettings) -> Export:
    """Its rows get a column for each role in place of `set` and `label`."""
    rows = export.rows[export.rows["label"] != ""]
    if rows.empty:
        warnings = [*export.warnings, f"{export.file} holds no labels."]
        return replace(export, rows=rows[_SPAN].assign(activity=""), warnings=warnings)
    sets = _without_people(rows)
    configured = {str(role): key_of(name) for role, name in settings.diary.columns.items()}
    roles = np.full(len(rows), "", object)
    for role in USUAL_NAMES:
        name = configured.get(role)
        roles[((rows["set"] == name) | (sets == name)).to_numpy()] = role
    for role, names in USUAL_NAMES.items():
        usual = sets[(roles == "") & sets.str.fullmatch(names).to_numpy()].unique()
        if role not in roles and len(usual):
            roles[(sets == (role if role in usual else usual[0])).to_numpy()] = role
    spare = roles == ""
    if "activity" not in roles and sets[spare].nunique() > 1:
        raise MissingSettingError(
            f"{export.file} has the {export.set_noun}s {listed(rows['set'].unique())}. Name the "
            'one with the activities in the config, as in: [logs.diary] columns = { activity = "'
            'NAME" }'
        )
    if "activity" not in roles:
        roles[spare] = "activity"
    notes = [
        f"{f'the {role} from' if role else 'passed over'} the {export.set_noun} {listed(names)}"
        for role, names in rows["set"].groupby(roles).unique().items()
        if rows["set"].nunique() > 1
    ]
    spans = _side_by_side(rows.assign(role=roles)[roles != ""])
    return replace(export, rows=spans, notes=[*export.notes, *notes])


def _without_people(rows: pd.DataFrame) -> pd.Series:
    """Each person may have a tier of their own, as in `moves@ann` and `moves@bob`."""
    pairs = list(zip(rows["set"], rows["user"], strict=True))
    shared = {
        (name, user): re.sub(r"^[\W_]+|[\W_]+$", "", word_pattern(user).sub("", name))
        for name, user in set(pairs)
    }
    return pd.Series([shared[pair] for pair in pairs], rows.index, dtype="str")


def _side_by_side(rows: pd.DataFrame) -> pd.DataFrame:
    """Labels of different roles share a row where they have the same times."""
    rows = rows.rename_axis("number").reset_index()
    rows["repeat"] = rows.groupby([*_SPAN, "role"], dropna=False).cumcount()
    roles = [role for role in USUAL_NAMES if role == "activity" or (rows["role"] == role).any()]
    for role in roles:
        rows[role] = rows["label"].where(rows["role"] == role)
    alike = rows.groupby([*_SPAN, "repeat"], dropna=False)
    spans = alike[["number", *roles]].first().fillna("").reset_index()
    return spans.set_index("number").sort_index()[[*_SPAN, *roles]]
