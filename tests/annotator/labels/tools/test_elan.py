"""The exports of ELAN."""

from itertools import combinations

import pytest

from annotator import InputError
from tests.tool_exports import BOTH, add_recording, labelled

FORMS = {
    "hh:mm:ss.ms": lambda s: f"00:{s // 60:02.0f}:{s % 60:06.3f}",
    "ss.msec": lambda s: str(float(s)),
    "msec": lambda s: str(round(s * 1000)),
    "PAL": lambda s: f"00:{s // 60:02.0f}:{int(s % 60):02}:{int(s % 1 * 25):02}",
}
USUAL = ("hh:mm:ss.ms", "ss.msec")
MEDIA = '"#file:///clips/{}.mp4 -- offset: {}, duration: 00:02:00.000 / 120.000 / 120000"'


def rows(before=("moves", ""), after=(), spans=BOTH, forms=USUAL, edges="bed", mark="\t"):
    quoted = '"{}"'.format if mark == "," else str
    lines = []
    for begin, end, text in spans:
        times = {"b": begin, "e": end, "d": end - begin}
        cells = [FORMS[form](times[edge]) for edge in edges for form in forms]
        lines.append(mark.join([*map(quoted, before), *cells, *map(quoted, [text, *after])]))
    return lines


def header(*tiers, edges=("Begin Time", "End Time", "Duration"), forms=USUAL):
    return "\t".join([*(f"{edge} - {form}" for edge in edges for form in forms), *tiers])


@pytest.mark.parametrize("forms", [f for n in (1, 2, 3, 4) for f in combinations(FORMS, n)])
def test_every_choice_of_times(forms, tmp_path):
    expected = [BOTH[0], (70.48, 110, "cooking")] if forms == ("PAL",) else BOTH
    for lines in (
        rows(("moves", "12"), forms=forms, edges="be"),
        rows((), ("a.eaf",), forms=forms, mark=","),
        [header("moves", forms=forms), *rows((), forms=forms)],
    ):
        assert labelled(tmp_path, "elan.txt", *lines)[0]["ida"] == expected


@pytest.mark.parametrize(
    "lines",
    [
        rows(after=("a.eaf", "/data/a.eaf")),
        [*rows(after=("looks at a book", "a.eaf"))[:1], *rows(after=("a.eaf",))[1:]],
        [MEDIA.format("front", 0), MEDIA.format("side", 0), "", *rows()],
        [*rows(("talk", ""), spans=[(1, 2, '"well, so')]), *rows(("Activity", ""))],
        [header("moves", edges=("Begintijd", "Eindtijd", "Duur")), *rows(())],
        [header("moves", edges=("Anfangszeit", "Dauer")), *rows((), edges="bd")],
        [header("moves", edges=("End Time", "Duration")), *rows((), edges="ed")],
        [header("moves", forms=("uu:mm:ss", "sec")), *rows(())],
        [header("moves", "File", "File Path"), *rows((), ("a.eaf", "/data/a.eaf"))],
        [header("moves", "File", "File Path"), "", "a.eaf", *rows(())],
    ],
)
def test_other_options_and_languages(lines, tmp_path):
    assert labelled(tmp_path, "elan.txt", *lines) == ({"ida": BOTH}, "")


def test_quotes_hold_a_text_together_but_never_two_rows(tmp_path):
    talk = rows(("talk", ""), spans=[(1, 2, '"well')])
    walk = rows(("activity", ""), spans=[(10, 40, '"walking\nhome"')])
    lines = [*talk, *walk, *rows(("talk", ""), spans=[(3, 4, 'then"')])]
    assert labelled(tmp_path, "elan.txt", *lines)[0]["ida"] == [(10, 40, "walking home")]


def test_an_export_without_labels_gets_a_warning(tmp_path):
    spans, said = labelled(tmp_path, "elan.txt", header("moves"))
    assert spans["ida"] == []
    assert "holds no labels" in said


def test_a_label_can_be_a_number(tmp_path):
    spans = [(10, 40, "3"), (50, 60, "1")]
    lines = rows(("moves",), ("a.eaf",), spans, forms=["msec"], edges="be")
    assert labelled(tmp_path, "elan.txt", *lines)[0]["ida"] == spans


@pytest.mark.parametrize(
    ("lines", "doubt"),
    [
        (rows(edges="bd"), "taken as the begin and the duration"),
        ([MEDIA.format("front", 1500), *rows()], "media with an offset"),
        (["moves\t\tsoon\t1.0\t?\t?\t?\t?\tresting", *rows()], "data row 1"),
    ],
)
def test_what_is_assumed_or_lost_is_said(lines, doubt, tmp_path):
    spans, said = labelled(tmp_path, "elan.txt", *lines)
    assert spans["ida"] == BOTH
    assert doubt in said


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (rows(after=("a.eaf",)) + rows(after=("b.eaf",)), "2 files.*a.eaf, b.eaf"),
        (['"#a.eaf"', *rows()[:1], "", '"#b.eaf"', *rows()[1:]], "2 files.*a.eaf, b.eaf"),
        ([MEDIA.format("a", 0), *rows(), MEDIA.format("b", 0), *rows()], "2 files.*a.mp4"),
        ([header("moves", "File"), *rows((), ("a.eaf",)), *rows((), ("b.eaf",))], "2 files"),
        (rows(()) + rows((), spans=[(1, 2, "hello")]), "row 3.*another tier or file"),
        (rows() + rows(("gaze", "")), "has the tiers moves, gaze"),
    ],
)
def test_files_and_tiers_are_never_laid_on_each_other(lines, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        labelled(tmp_path, "elan.txt", *lines)


def test_the_config_names_the_tier(tmp_path):
    lines = rows(("gaze", ""), spans=[(0, 9, "left")]) + rows()
    assert labelled(tmp_path, "elan.txt", *lines, columns={"activity": "Moves"})[0]["ida"] == BOTH


def test_tiers_of_the_location_and_the_company(tmp_path):
    lines = [header("moves", "Place", "companions"), *rows((), ("home", "alone"))]
    spans, _ = labelled(tmp_path, "elan.txt", *lines, fields=["activity", "location", "companions"])
    assert spans["ida"] == [(*span, "home", "alone") for span in BOTH]


@pytest.mark.parametrize(
    "lines",
    [
        rows(("moves@ida", "ida")) + rows(("moves@jon", "jon"), spans=BOTH[:1]),
        rows(("Ida", "")) + rows(("Jon", ""), spans=BOTH[:1]),
        rows(after=("ida_1.eaf",)) + rows(after=("jon_1.eaf",), spans=BOTH[:1]),
    ],
)
def test_each_person_has_a_tier_or_a_file(lines, tmp_path):
    add_recording(tmp_path)
    add_recording(tmp_path, "jon")
    assert labelled(tmp_path, "elan.txt", *lines)[0] == {"ida": BOTH, "jon": BOTH[:1]}


def test_a_time_in_a_files_name_finds_its_recording(tmp_path):
    add_recording(tmp_path)
    add_recording(tmp_path, after_s=3600)
    lines = rows(after=("20230602_120000.eaf",)) + rows(after=("20230602_130000.eaf",))[:1]
    assert labelled(tmp_path, "elan.txt", *lines) == ({"ida": [*BOTH, (3610, 3640, "reading")]}, "")


def test_a_table_that_no_tool_wrote_keeps_its_seconds(tmp_path):
    lines = ["activity\tstart\tend\tduration", "reading\t10\t40\t30", "cooking\t70\t110\t40"]
    assert labelled(tmp_path, "typed.txt", *lines)[0]["ida"] == [BOTH[0], (70, 110, "cooking")]
