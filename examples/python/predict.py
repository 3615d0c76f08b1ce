"""Print what `evallab predict` does, from an exported model and exported features.

    python predict.py MODEL.safetensors FEATURES.npz

It follows docs/models.md, and needs only NumPy and safetensors.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from safetensors import safe_open

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass
class Grid:
    """The cells that a spatial network looks at, and a row of categories for each."""

    width: int
    cells: Integers
    categories: Integers


@dataclass
class Position:
    """A position's stage, and its features that are not 0. An NNUE also needs their indices for the opponent."""

    stage: int
    indices: Integers
    values: Floats
    grid: Grid | None = None
    opposite: Integers | None = None


def read_positions(path: str) -> Iterator[Position]:
    with np.load(path) as matrix:
        indptr, stages = matrix["indptr"], matrix["stage"]
        indices, values = matrix["indices"].astype(np.int64), matrix["data"].astype(np.float64)
        grids = read_grids(dict(matrix)) if "grid_shape" in matrix else [None] * len(stages)
        opposite = matrix.get("opposite")
    for stage, start, end, grid in zip(stages, indptr[:-1], indptr[1:], grids, strict=True):
        row = indices[start:end]
        yield Position(int(stage), row, values[start:end], grid, None if opposite is None else opposite[row])


def read_grids(arrays: dict[str, Integers]) -> list[Grid | None]:
    _, width, planes = arrays["grid_shape"]
    cells, categories = arrays["grid_cells"], arrays["grid_categories"].reshape(-1, planes)
    return [Grid(int(width), cells[start:end], categories[start:end]) for start, end in pairwise(arrays["grid_indptr"])]


class Model:
    def __init__(self, path: str) -> None:
        with safe_open(path, framework="numpy") as file:
            self.metadata: dict[str, str] = file.metadata()
            names = file.keys()
            self.tensors: dict[str, Floats] = {name: file.get_tensor(name).astype(np.float64) for name in names}
        self.target = self.metadata["target"]
        self.sigmoids: list[dict[str, float]] = json.loads(self.metadata["sigmoids"])

    def predict(self, p: Position) -> float:
        """Return the mover's win rate, stone difference or score, by the model's target."""
        return self.win_rate(p) if self.target == "win_rate" else self.output(p)

    def win_rate(self, p: Position) -> float:
        sigmoid = self.sigmoids[p.stage]
        return float(1 / (1 + np.exp(-(sigmoid["slope"] * self.output(p) + sigmoid["offset"]))))

    def output(self, p: Position) -> float:
        forward = {"linear": self._linear, "perceptron": self._perceptron, "network": self._network, "nnue": self._nnue}
        return forward[self.metadata["architecture"]](p)

    def _linear(self, p: Position) -> float:
        return float(p.values @ self.tensors["weights"][p.indices])

    def _perceptron(self, p: Position) -> float:
        t = self.tensors
        inputs = p.indices - p.stage * len(t["hidden.weight"])
        hidden = np.maximum(0, p.values @ t["hidden.weight"][inputs] + t["hidden.bias"][p.stage])
        return float(hidden @ t["output.weight"][p.stage] + t["output.bias"][p.stage])

    def _network(self, p: Position) -> float:
        t = self.tensors
        inputs = p.indices - p.stage * len(t["layers.0.weight"])
        sums = fixed_point_layer(p.values, t["layers.0.weight"][inputs], t["layers.0.bias"][p.stage])
        if blocks := int(self.metadata.get("blocks", 0)):
            if p.grid is None:
                raise ValueError("a spatial network needs the position's grid")
            sums = fixed_point_layer(self._trunk(p.grid, blocks) / 1024, t["layers.0.pooled"], sums)
        later = [f"layers.{i}" for i in range(1, len(json.loads(self.metadata["layers"])))]
        for name in [*later, "value"]:
            sums = fixed_point_layer(np.maximum(0, sums) / 1024, t[f"{name}.weight"], t[f"{name}.bias"])
        logit, stones = sums[0] / 1024, 16 * sums[1] / 1024
        return float(stones if self.target == "stone_diff" else logit)

    def _nnue(self, p: Position) -> float:
        if p.opposite is None:
            raise ValueError("an NNUE needs the features that the opponent sees")
        t = self.tensors
        sums = [p.values @ t["features.weight"][side] + t["features.bias"] for side in (p.indices, p.opposite)]
        x = np.clip((np.concatenate(sums) + 32768) % 65536 - 32768, 0, 127)
        for name in ["hidden1", "hidden2"]:
            x = np.clip((t[f"{name}.weight"] @ x + t[f"{name}.bias"]) // 64, 0, 127)
        return float(np.trunc((t["output.weight"] @ x + t["output.bias"])[0] / int(self.metadata["scale"])))

    def _trunk(self, grid: Grid, blocks: int) -> Floats:
        """Return the pooled channels, in whole numbers of 1/1024."""
        t = self.tensors
        rows = 256 * np.arange(grid.categories.shape[1]) + grid.categories
        x = np.clip(t["trunk.embeddings"][rows].sum(axis=1), 0, 8191)
        ys, xs = np.divmod(grid.cells, grid.width)
        distances = (ys[:, np.newaxis] - ys) ** 2 + (xs[:, np.newaxis] - xs) ** 2
        for block in range(blocks):
            # The cell itself, its edge neighbours and its corner neighbours, by their squared distances.
            taps = enumerate(t[f"trunk.{block}.depthwise"])
            y = sum(np.floor((distances == k * (1 + block % 2) ** 2) @ x * w / 4096 + 0.5) for k, w in taps)
            mixed = np.floor(y @ t[f"trunk.{block}.pointwise"] / 256 + 0.5)
            x = np.clip(mixed + t[f"trunk.{block}.bias"] + x, 0, 8191)
        pooled: Floats = np.minimum(32767, np.floor(x / 32 + 0.5).sum(axis=0))
        return pooled


def fixed_point_layer(inputs: Floats, weights: Floats, biases: Floats) -> Floats:
    """Weights, biases and sums are whole numbers of 1/1024, so each product is rounded."""
    inputs = np.trunc(inputs * 32768) / 32768
    products = np.floor(inputs[:, np.newaxis] * weights + 0.5)
    sums: Floats = np.clip(products.sum(axis=0) + biases, -32768, 32767)
    return sums


def main() -> None:
    parser = argparse.ArgumentParser(description="Print a model's value of each row of features.")
    parser.add_argument("model", help="a file that evallab export wrote")
    parser.add_argument("features", help="a file that evallab features wrote for the same model")
    arguments = parser.parse_args()
    model = Model(arguments.model)
    print(model.target)
    for position in read_positions(arguments.features):
        print(f"{model.predict(position):.6f}")


if __name__ == "__main__":
    main()
