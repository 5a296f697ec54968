"""Training on all of ExtraSensory, against one default HistGradientBoostingClassifier."""

import resource
import sys

from common import fastest_s, parser, print_table
from sklearn.ensemble import HistGradientBoostingClassifier

import semctx
from semctx.tables.columns import feature_columns


def main() -> None:
    table = semctx.extract_features(parser(__doc__).parse_args().data / "extrasensory")
    labelled = table.dropna(subset="activity")
    boosting = HistGradientBoostingClassifier(early_stopping=False)
    ours, theirs = fastest_s(
        lambda: semctx.train(table),
        lambda: boosting.fit(labelled[feature_columns(table)], labelled["activity"]),
        repeats=1,
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_gb = peak / (1e9 if sys.platform == "darwin" else 1e6)
    header = ("semctx.train, s", "boosting, s", "ratio", "peak memory, GB")
    print_table(header, [[ours, theirs, ours / theirs, peak_gb]])


if __name__ == "__main__":
    main()
