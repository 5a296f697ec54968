"""From feature rows to activities. Both estimators follow scikit-learn's API."""

from semctx.classify.level import LevelClassifier
from semctx.classify.two_level import TwoLevelClassifier

__all__ = ["LevelClassifier", "TwoLevelClassifier"]
