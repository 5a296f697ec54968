"""Training on all of ExtraSensory, against one default HistGradientBoostingClassifier."""

import resource

from common import data_folder, fastest_s, peak_gb, print_table
from sklearn.ensemble import HistGradientBoostingClassifier

import semctx
from semctx.tables.columns import feature_columns


def main() -> None:
    table = semctx.extract_features(data_folder(__doc__) / "extrasensory")
    labelled = table.dropna(subset="activity")
    boosting = HistGradientBoostingClassifier(early_stopping=False)
    ours, theirs = fastest_s(
        lambda: semctx.train(table),
        lambda: boosting.fit(labelled[feature_columns(table)], labelled["activity"]),
        repeats=1,
    )
    usage = resource.getrusage(resource.RUSAGE_SELF)
    header = ("semctx.train, s", "boosting, s", "ratio", "peak memory, GB")
    print_table(header, [[ours, theirs, ours / theirs, peak_gb(usage)]])


if __name__ == "__main__":
    main()
