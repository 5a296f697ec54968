"""Training on one person's week, against scikit-learn fitting and calibrating one flat SVC."""

import warnings

import pandas as pd
from common import fastest_s, parser, print_table
from sklearn.calibration import CalibratedClassifierCV
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import semctx
from semctx.evaluation.splits import day_numbers
from semctx.table import feature_columns


def compare(week: pd.DataFrame) -> list[object]:
    labelled = week.dropna(subset="activity")
    # scikit-learn refuses to calibrate a class with fewer rows than folds.
    common = labelled.groupby("activity").filter(lambda rows: len(rows) >= 5)
    flat = make_pipeline(
        SimpleImputer(), StandardScaler(), CalibratedClassifierCV(SVC(), ensemble=False)
    )
    ours, theirs = fastest_s(
        lambda: semctx.train(week),
        lambda: flat.fit(common[feature_columns(week)], common["activity"]),
    )
    return [week["user"].iloc[0][:8], len(labelled), ours, theirs, ours / theirs]


def main() -> None:
    table = semctx.extract_features(parser(__doc__).parse_args().data / "extrasensory")
    warnings.filterwarnings("ignore", "Skipping features without any observed values")
    weeks = [week for _, week in table[day_numbers(table) < 7].groupby("user")]
    weeks.sort(key=lambda week: week["activity"].count())
    smallest_median_largest = (weeks[0], weeks[len(weeks) // 2], weeks[-1])
    header = ("person", "labelled minutes", "semctx.train, s", "flat SVC, s", "ratio")
    print_table(header, map(compare, smallest_median_largest))


if __name__ == "__main__":
    main()
