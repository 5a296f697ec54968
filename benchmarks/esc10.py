"""The audio features and an SVM on ESC-10, with its own five folds."""

import pandas as pd
from common import data_folder, print_table
from sklearn.model_selection import PredefinedSplit, cross_val_score

from annotator.files.audio import decode
from annotator.files.file import single_file
from semctx.classify import LevelClassifier
from semctx.features import audio_features
from semctx.features.audio.yaafe import NAMES, THESIS_NAMES


def main() -> None:
    clips = sorted((data_folder(__doc__) / "esc10").glob("*/*.m4a"))
    table = pd.DataFrame(
        audio_features(decode(single_file(clip), 16_000), 16_000) for clip in clips
    )
    sounds = [clip.parent.name for clip in clips]
    folds = PredefinedSplit([int(clip.name[0]) for clip in clips])
    feature_sets = {"Yaafe's four": THESIS_NAMES, "with level and change": NAMES}
    rows = []
    for name, columns in feature_sets.items():
        scores = cross_val_score(LevelClassifier(), table[list(columns)], sounds, cv=folds)
        rows.append([name, scores.mean()])
    print_table(("features", f"accuracy on {len(clips)} clips"), rows)


if __name__ == "__main__":
    main()
