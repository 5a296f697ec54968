"""What the recipes share."""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.neural_network import MLPClassifier

from annotator.arrays import Floats, Ints
from semctx.classify.learners.network import Network
from semctx.support.stored import Stored

MODELS = Path(__file__).parents[1]


def data_folder(description: str | None) -> Path:
    """The one argument on a recipe's command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds the data sets")
    return parser.parse_args().data


def save_npz(stored: Stored, path: Path) -> None:
    """In the form that `semctx.support.stored.load_npz` reads."""
    arrays: dict[str, Any] = {}
    index = json.dumps(stored.model_dump(mode="json", context=arrays))
    named = {name.removesuffix(".npy"): array for name, array in arrays.items()}
    np.savez(path, index=index, **named)


def fit_network(
    epochs: Iterable[tuple[Floats, Ints]],
    *,
    classes: int,
    hidden: tuple[int, ...],
    alpha: float,
    batch_rows: int,
    seed: int = 0,
) -> Network:
    """Train on each epoch's inputs and classes, and average the weights of the later half."""
    network = MLPClassifier(
        hidden, alpha=alpha, batch_size=batch_rows, learning_rate_init=0.003, random_state=seed
    )
    fitted = []
    for X, y in epochs:
        network.partial_fit(X, y, classes=range(classes))
        fitted.append(Network.of(network))
    return Network.mean_of(fitted[len(fitted) // 2 :])
