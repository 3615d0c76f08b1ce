"""Fit a linear model of the win rate with scikit-learn, and save it for `evallab import`.

    python fit.py LIKE.safetensors FEATURES.npz OUT.safetensors

LIKE is the exported model whose features those are. Only its metadata is used.
"""

import argparse
import json

import numpy as np
import scipy.sparse
from safetensors import safe_open
from safetensors.numpy import save_file
from sklearn.linear_model import LogisticRegression

TRAINING = 0
COPIED = ["format_version", "game", "features", "planes", "stages", "side_to_move"]


def fit(like: str, features: str, out: str, l2: float) -> None:
    matrix = scipy.sparse.load_npz(features).astype(np.float64)
    with np.load(features) as arrays:
        win_rate = arrays["win_rate"]
        rows = ~np.isnan(win_rate)
        if "split" in arrays:
            rows &= arrays["split"] == TRAINING
    matrix, win_rate = matrix[rows], win_rate[rows]

    # The classifier takes only wins and losses, so each row counts as both, in the label's shares.
    # The side to move is a feature, so there is no intercept.
    regression = LogisticRegression(C=4 / l2, fit_intercept=False, max_iter=1000)
    regression.fit(
        scipy.sparse.vstack([matrix, matrix]),
        np.repeat([1, 0], len(win_rate)),
        sample_weight=np.concatenate([win_rate, 1 - win_rate]),
    )

    with safe_open(like, framework="numpy") as file:
        metadata = {key: file.metadata()[key] for key in COPIED}
    stages = len(json.loads(metadata["stages"])) + 1
    metadata |= {
        "architecture": "linear",
        "target": "win_rate",
        "sigmoids": json.dumps([{"slope": 1, "offset": 0}] * stages),  # the output is a logit already
    }
    save_file({"weights": np.ascontiguousarray(regression.coef_[0])}, out, metadata=metadata)


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit a linear model of the win rate.")
    parser.add_argument("like", help="a file that evallab export wrote")
    parser.add_argument("features", help="a file that evallab features wrote for the same model, with win rates")
    parser.add_argument("out", help="the safetensors file to write")
    parser.add_argument("--l2", type=float, default=20, help="the penalty, on the scale of a config's l2 (default: 20)")
    arguments = parser.parse_args()
    fit(arguments.like, arguments.features, arguments.out, arguments.l2)


if __name__ == "__main__":
    main()
