import numpy as np

import semctx
from tests.builders import UNTUNED, feature_rows


def test_the_report_says_what_to_do_next(tmp_path):
    table = feature_rows(("ann",), days=4).assign(location="home")
    table["wifi.noise"] = np.random.default_rng(0).normal(size=len(table))
    table.loc[(table["activity"] == "eating") & (table["time"].dt.day > 2), "activity"] = None
    metrics = semctx.evaluate(table, tmp_path, config=UNTUNED).metrics
    assert metrics["without"]["wifi"]["accuracy"] > metrics["without"]["acc"]["accuracy"] + 0.1
    assert [(row["activity"], row["days"]) for row in metrics["label_days"] if row["days"] < 4] == [
        ("eating", 2)
    ]
    assert metrics["also"]["location"]["accuracy"] == 1
    advice = (tmp_path / "report.html").read_text().split("more days</h3>")[1].split("<h2>")[0]
    assert "eating" in advice
    assert "walking" not in advice
