"""The libraries that fit models. They are slow to import, and predicting has no need of them.

So code that also predicts imports from here within its `fit`. All go through this one module,
because threads that import different parts of scikit-learn at once can deadlock.
"""

from hmmlearn.hmm import CategoricalHMM
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import NearestNeighbors
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.validation import has_fit_parameter

__all__ = [
    "SVC",
    "CategoricalHMM",
    "DecisionTreeClassifier",
    "ExtraTreesClassifier",
    "GaussianNB",
    "KMeans",
    "LogisticRegression",
    "MLPClassifier",
    "NearestNeighbors",
    "RandomForestClassifier",
    "clone",
    "has_fit_parameter",
]
