"""The exports of Label Studio."""

import json

import pandas as pd
import pytest

from annotator import InputError
from tests.tool_exports import BOTH, NOON, add_recording, labelled

GUESS = [(45, 65, "running")]


def values(spans=BOTH, time=lambda s: s, kind="timeserieslabels"):
    return [{"start": time(start), "end": time(end), kind: [name]} for start, end, name in spans]


def annotation(sets=None, **fields):
    sets = sets or {"label": values()}
    result = [{"from_name": name, "value": value} for name in sets for value in sets[name]]
    return {"result": result, **fields}


def task(*annotations, **data):
    return {"data": {"csv": "/upload/acc.csv", **data}, "annotations": annotations}


def read(folder, *tasks, **options):
    return labelled(folder, "project.json", json.dumps(tasks), **options)


@pytest.mark.parametrize(
    "time",
    [
        lambda s: s,
        lambda s: NOON.timestamp() + s,
        lambda s: round(1000 * (NOON.timestamp() + s)),
        lambda s: f"{NOON + pd.Timedelta(seconds=s):%Y-%m-%d %H:%M:%S.%f}",
    ],
)
def test_each_export_with_each_kind_of_time(time, tmp_path):
    regions = values([*BOTH, (50, 50, "tap")], time)
    short = {"id": 1, "csv": "acc.csv", "label": regions, "annotation_id": 4, "lead_time": 9.5}
    table = pd.DataFrame([short | {"label": json.dumps(regions)}]).to_csv(index=False)
    assert read(tmp_path, task(annotation({"label": regions}))) == ({"ida": BOTH}, "")
    assert read(tmp_path, short) == ({"ida": BOTH}, "")
    assert labelled(tmp_path, "project.csv", table) == ({"ida": BOTH}, "")


def test_only_what_a_person_submitted_is_a_label(tmp_path):
    guess = annotation({"label": values(GUESS)})
    own = annotation(prediction=guess)
    whole = task(own, guess | {"was_cancelled": True}) | {"predictions": [guess], "drafts": [guess]}
    assert read(tmp_path, whole) == ({"ida": BOTH}, "")
    with pytest.raises(InputError, match="Predictions, drafts and skipped tasks do not count"):
        read(tmp_path, {"data": {}, "predictions": [guess]})


def test_one_of_several_annotations_counts(tmp_path):
    older = annotation(updated_at="2023-07-01T10:00:00Z")
    newer = annotation({"label": values(GUESS)}, updated_at="2023-07-02T10:00:00Z")
    spans, said = read(tmp_path, task(newer, older))
    assert spans["ida"] == GUESS
    assert "several annotations" in said
    assert read(tmp_path, task(newer, older | {"ground_truth": True}))[0]["ida"] == BOTH


def test_label_sets_stay_apart(tmp_path):
    sets = {"label": values(), "place": values([(0, 120, "home")])}
    spans, _ = read(tmp_path, task(annotation(sets)), fields=["activity", "location"])
    assert spans["ida"] == [(*span, "home") for span in BOTH]
    unclear = task(annotation({"moves": values(), "mood": values([(0, 120, "calm")])}))
    with pytest.raises(InputError, match="has the label sets moves, mood"):
        read(tmp_path, unclear)
    assert read(tmp_path, unclear, columns={"activity": "moves"})[0]["ida"] == BOTH


def test_whole_numbers_may_be_row_numbers_unless_they_are_of_sound(tmp_path):
    assert "row numbers" in read(tmp_path, task(annotation({"label": values(GUESS)})))[1]
    heard = annotation({"label": values(GUESS, kind="labels")})
    assert read(tmp_path, task(heard)) == ({"ida": GUESS}, "")


def test_tasks_are_of_their_own_recordings(tmp_path):
    add_recording(tmp_path)
    add_recording(tmp_path, "jon")
    jons = task(annotation({"label": values(GUESS)}), csv="b.csv", user="jon")
    assert read(tmp_path, task(annotation(), user="ida"), jons)[0] == {"ida": BOTH, "jon": GUESS}
    with pytest.raises(InputError, match="2 tasks, each timed from its own start"):
        read(tmp_path, task(annotation(), user="jon"), jons)


@pytest.mark.parametrize(
    "text", ["{", "[" * 100_000, "3", '[{"annotations": 3}]', '[{"result": [{"value": null}]}]']
)
def test_other_json_is_refused(text, tmp_path):
    with pytest.raises(InputError, match=r"not valid JSON|does not look like an export"):
        labelled(tmp_path, "other.json", text)
