"""Hold predict.py to the evallab on PATH, and to the test vectors of docs/models.md."""

import csv
import json
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

from predict import Grid, Model, Position, read_positions

ROOT = Path(__file__).resolve().parents[2]
VECTORS = ROOT / "docs/vectors"


def evallab(*arguments: str | Path) -> str:
    return subprocess.run(["evallab", "-q", *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


class PredictTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def export(self, model: list[str], positions: Path) -> tuple[Model, list[Position]]:
        weights, features = self.folder / "m.safetensors", self.folder / "x.npz"
        evallab("export", *model, "--out", weights)
        evallab("features", *model, "--out", features, positions)
        return Model(str(weights)), list(read_positions(str(features)))

    def random_positions(self, game: str) -> Path:
        """Return a table of every position in two random games."""
        config = self.folder / f"{game}.toml"
        config.write_text(
            f'game = "{game}"\nrecords.r.games = 2\nexport.all = {{ records = "r", label = "win_rate", rollouts = 1 }}'
        )
        evallab("run", config, "--out", self.folder / game)
        return self.folder / game / "datasets/all.csv"

    def test_every_kind_of_model_gives_what_predict_gives(self) -> None:
        positions = {game: self.random_positions(game) for game in ["blokus", "othello", "shogi"]}
        models = [(game, ["--game", game]) for game in positions]
        models.append(("shogi", ["--embedded", "strong", "--game", "shogi"]))
        for path in [*ROOT.glob("eval/testdata/*.model"), *VECTORS.glob("*.model")]:
            models.append((json.loads(path.read_text().splitlines()[1])["game"], ["--model", str(path)]))
        for game, flags in models:
            with self.subTest(flags[1]):
                model, rows = self.export(flags, positions[game])
                printed = csv.DictReader(evallab("predict", *flags, positions[game]).splitlines())
                want = [float(row[model.target]) for row in printed]
                # predict prints six decimals, and rounds the weights of influence for speed.
                tolerance = 1e-4 if model.metadata["features"] == "influence" else 1e-6
                self.assertGreater(len(want), 40)
                np.testing.assert_allclose([model.predict(p) for p in rows], want, rtol=0, atol=tolerance)

    def test_the_vectors(self) -> None:
        for line in (VECTORS / "outputs.jsonl").read_text().splitlines():
            vector = json.loads(line)
            with self.subTest(line):
                model = Model(str(VECTORS / f"{vector['model']}.safetensors"))
                p = Position(vector["stage"], np.array(vector["indices"]), np.array(vector["values"]))
                if grid := vector.get("grid"):
                    p.grid = Grid(grid["width"], np.array(grid["cells"]), np.array(grid["categories"]))
                self.assertAlmostEqual(model.output(p), vector["output"], places=9)
                self.assertAlmostEqual(model.win_rate(p), vector["win_rate"], places=9)


if __name__ == "__main__":
    unittest.main()
