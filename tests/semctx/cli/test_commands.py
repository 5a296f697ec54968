import pandas as pd
import pytest

import semctx
from tests.builders import ZONE, Launch, feature_rows, plain_acc, write


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Launch(tmp_path / "logs").acc(range(600)).answers(
        (240, "Eating", "0 – 3", 5), (590, "Walking", "4 – 7", 5)
    )
    feature_rows(["007"], days=2, bout=4).to_csv("table.csv", index=False)
    plain_acc(tmp_path / "unlabelled.csv")
    write(tmp_path / "damaged.semctx", "PK")
    write(tmp_path / "junk" / "notes.txt", "hello")
    (tmp_path / "empty").mkdir()
    return tmp_path


def test_from_logs_to_context(cli, inputs):
    for command in (
        "clean logs -o out",
        "features logs -o out/table.parquet --window 30s",
        "train out/table.parquet -o out/model --config thesis",
        "predict out/model logs -o out/context.csv --probabilities --online",
    ):
        result = cli(*command.split(), "--timezone", ZONE, "--user", "007")
        assert result.exit_code == 0, result.output
    minutes, context = (
        pd.read_csv(f"out/{name}.csv", dtype=str) for name in ("minutes", "context")
    )
    assert (
        ",".join(minutes)
        == "user,time,activity,location,companions,duration,n_acc,n_audio,n_gps,n_wifi"
    )
    assert minutes.loc[1, ["user", "time", "activity"]].tolist() == [
        "007",
        "2023-06-02T12:01:00+02:00",
        "eating",
    ]
    assert len(context) == 20
    assert {"p.eating", "p.walking"} < set(context)


def test_shuffled_is_shown_beside_days(cli, inputs):
    options = ("--split", "shuffled", "--config", "thesis")
    output = cli("evaluate", "table.csv", "-o", "out", *options).stdout
    assert "shuffled: macro F" in output
    assert "days: macro F" in output


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("clean nowhere -o out", "nowhere does not exist"),
        ("clean empty -o out", "empty is empty"),
        ("clean junk -o out", "no logs in a known format"),
        ("clean logs -o out", "--timezone"),
        ("clean logs -o out --timezone Mars/Olympus", "Unknown time zone"),
        ("clean logs -o out --format fitbit", "Unknown format"),
        ("clean logs -o table.csv", "is a file"),
        ("features logs -o out.xlsx", "must end in"),
        ("features unlabelled.csv -o unlabelled.csv", "is an input"),
        ("features unlabelled.csv -o out.csv --window soon", "not a length of time"),
        ("features unlabelled.csv -o out.csv --window 0s", "window_s"),
        ("train unlabelled.csv -o out/model", "no labels"),
        ("train table.csv -o out/model --config nothing", "nothing is not a file"),
        ("evaluate unlabelled.csv -o out", "no labels"),
        ("predict damaged.semctx table.csv -o out/context.csv", "damaged"),
        ("predict nowhere table.csv -o out/context.csv", "does not exist"),
        ("demo -o logs", "holds other files"),
    ],
)
def test_a_fault_gives_one_message_and_leaves_nothing(cli, inputs, command, cause):
    def snapshot():
        return {path: path.is_file() and path.read_bytes() for path in inputs.rglob("*")}

    before = snapshot()
    result = cli(*command.split())
    [message] = result.stderr.splitlines()
    assert result.exit_code == 1
    assert message.startswith("Error: ")
    assert cause in message
    assert snapshot() == before


def test_the_options_of_each_group_reach_the_call(cli, monkeypatch):
    given = []

    def write_features(logs, out, **options):
        given.append(options)
        return {"ann": 1}

    monkeypatch.setattr(semctx, "write_features", write_features)
    reading = {"timezone": "UTC", "user": "ann", "format": "plain", "labels": "folder"}
    reading["corrections"] = "mended.csv"
    flags = [f"--{name}={value}" for name, value in reading.items()]
    cli("features", "logs", "-o", "t.csv")
    cli("features", "logs", "-o", "t.csv", *flags, "--no-cache", "--jobs=3", "--scheduler=local")
    own = {"window": None, "config": "default"}
    assert given == [
        own | dict.fromkeys(reading) | {"cache": True, "jobs": None, "scheduler": None},
        own | reading | {"cache": False, "jobs": 3, "scheduler": "local"},
    ]
