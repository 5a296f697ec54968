"""The exports of BORIS."""

import pandas as pd
import pytest

from annotator import InputError
from tests.tool_exports import BOTH, NOON, add_recording, labelled

CODED = "2023-07-20 16:12:00"
TABULAR = "Observation id,Time offset (s),Subject,Behavior,Modifier #1,Behavior type,Time"


def states(spans=BOTH, shift=0, **changed):
    usual = {
        "Observation id": "first",
        "Observation date": CODED,
        "Observation type": "Media file",
        "Time offset (s)": 0.0,
        "Media duration (s)": 120,
        "Subject": "No focal subject",
        "Behavioral category": "Not defined",
        "Behavior type": "STATE",
    }
    rows = pd.DataFrame(spans, columns=["Start (s)", "Stop (s)", "Behavior"])
    rows[["Start (s)", "Stop (s)"]] += shift
    return rows.assign(**usual | {key.replace("_", " "): cell for key, cell in changed.items()})


def read(folder, *tables, **options):
    return labelled(
        folder, "events.tsv", pd.concat(tables).to_csv(sep="\t", index=False), **options
    )


@pytest.mark.parametrize(
    "table",
    [
        states(),
        states(shift=NOON.timestamp()),
        states(**{"Time offset (s)": 4.0}),
        states(Observation_type="Live observation", Observation_date="2023-06-02 11:59:40"),
        states(
            shift=12 * 3600,
            Observation_type="Live observation",
            Observation_date="2023-06-02 11:50:00",
        ),
    ],
)
def test_aggregated_events_on_any_clock(table, tmp_path):
    point = table[:1].assign(**{"Behavior": "sneeze", "Behavior type": "POINT"})
    assert read(tmp_path, table, point) == ({"ida": BOTH}, "")


def test_events_are_paired_by_their_modifiers_too(tmp_path):
    events = ["aloud,START,10", "quiet,START,20", "aloud,STOP,21", "quiet,STOP,50", ",START,60"]
    spans, said = labelled(tmp_path, "e.csv", TABULAR, *(f"o,0,,reading,{e}" for e in events))
    assert (spans["ida"][0][0], spans["ida"][-1][1]) == (10, 50)
    assert sum(end - start for start, end, _ in spans["ida"]) == 40
    assert "data row 5: a START or a STOP has no partner" in said


def test_an_older_export_has_its_date_above_the_header(tmp_path):
    add_recording(tmp_path)
    add_recording(tmp_path, after_s=3600)
    titles = ["Observation id,late,,", "Observation date,2023-06-02 13:00:30,,", ",,,"]
    events = ["Time,Subject,Behavior,Status", "5,,reading,START", "25,,reading,STOP"]
    assert labelled(tmp_path, "e.csv", *titles, *events) == ({"ida": [(3605, 3625, "reading")]}, "")


def test_an_event_without_a_subject_is_nobodys(tmp_path):
    add_recording(tmp_path)
    add_recording(tmp_path, "jon", after_s=600)
    jons = states(BOTH[:1], Subject="jon", Observation_id="second")
    spans, said = read(tmp_path, states(Subject="ida"), jons, states([(50, 60, "noise")]))
    assert spans == {"ida": BOTH, "jon": [(610, 640, "reading")]}
    assert "data row 4: no person is named" in said


def test_each_observation_goes_on_its_own_recording(tmp_path):
    early = states(BOTH[:1], Observation_date="2023-06-02 12:00:00")
    late = states(BOTH[1:], Observation_id="late", Observation_date="2023-06-02 12:59:00")
    spans, said = read(tmp_path, early, late)
    assert spans["ida"] == BOTH[:1]
    assert "observation late, whose labels are left out" in said
    add_recording(tmp_path, after_s=3600)
    assert read(tmp_path, early, late) == ({"ida": [BOTH[0], (3670.5, 3710, "cooking")]}, "")
    assert "first of 2 recordings" in read(tmp_path, states())[1]


def test_observations_that_cannot_be_placed_are_refused(tmp_path):
    tables = {"first": states(), "second": states(Observation_id="second")}
    with pytest.raises(InputError, match="2 observations, each timed from its own start"):
        read(tmp_path, *tables.values())
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, table in tables.items():
            table.to_excel(book, sheet_name=name, index=False)
    with pytest.raises(InputError, match="2 observations"):
        labelled(tmp_path, "book.xlsx")


def test_a_category_or_a_modifier_can_have_a_role(tmp_path):
    place = states([(0, 120, "home")], Behavioral_category="Place")
    spans, _ = read(tmp_path, states(), place, fields=["activity", "location"])
    assert spans["ida"] == [(*span, "home") for span in BOTH]
    posture = states([(0, 120, "sitting")], Behavioral_category="Posture")
    spans, _ = read(tmp_path, states(), posture, columns={"activity": "Posture"})
    assert spans["ida"] == [(0, 120, "sitting")]
    table = states(BOTH[:1], **{"Modifier #1": "studying"})
    spans, _ = read(tmp_path, table, columns={"activity": "Modifier #1"})
    assert spans["ida"] == [(10, 40, "studying")]


def test_point_events_alone_are_refused(tmp_path):
    with pytest.raises(InputError, match="Point events have no length"):
        labelled(tmp_path, "e.csv", TABULAR, "o,0,,sneeze,,POINT,3")
