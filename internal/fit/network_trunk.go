package fit

import (
	"math/rand/v2"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/rows"
	"github.com/evallab/evallab/internal/nn/trunk"
)

// randomiseTrunk sets the first weights of a trunk, and of the rows that its sums feed.
func randomiseTrunk(weights []float64, shape nn.Shape, random *rand.Rand) {
	const pooledDeviation = 0.09
	layout := shape.Layout()
	for i, w := range shape.Trunk().RandomWeights(random) {
		weights[layout.Trunk.Offset+i] = nn.Quantise(float64(w))
	}
	first := layout.Layers[0]
	for i := layout.Pooled * first.Width; i < first.Rows*first.Width; i++ {
		weights[i] = nn.Quantise(pooledDeviation * strictmath.NormFloat64(random))
	}
}

// trunkPass joins a trunk to the rest of a worker's network, for a group of one sample.
type trunkPass struct {
	*trunk.Pass
	worker *worker
}

func (t *trunkPass) begin(training bool) {
	l := t.worker.trunk
	if training {
		l.beginShard(t.worker.shard)
	}
	t.Begin(l.parameters.Weights, l.deltasOf(t.worker.shard))
}

// forward needs the replayer to be at the sample. It appends to the first layer's input, and gives the policy its scores.
func (t *trunkPass) forward(input []rows.Entry) []rows.Entry {
	w := t.worker
	t.Forward(w.replayer.position)
	w.head.Cells = resized(w.head.Cells, len(t.Cells))
	for i, cell := range t.Cells {
		w.head.Cells[i] = nn.CellScores{ID: cell, Scores: [policy.Roles]float32(t.Scores[i][:])}
	}
	return nn.AppendPooled(input, &w.layout, (*[trunk.Channels]float32)(&t.Pooled), 1)
}

// backward comes after that of the layers and the policy.
func (t *trunkPass) backward() {
	w := t.worker
	first, input := w.layers[0], w.inputs[0].At(0)
	rows.Dot(t.Pooled[:], first.deltasOf(w.first), first.parameters.Weights, input[len(input)-trunk.Channels:])
	for i := range t.Scores {
		if roles := (*[policy.Roles]float32)(t.Scores[i][:]); w.choices[0].found {
			*roles = w.head.Cells[i].Scores
		} else {
			*roles = [policy.Roles]float32{}
		}
	}
	t.ownershipLoss()
	t.Backward()
}

// ownershipLoss is the squared error against 1 for a cell that the mover has in the end, and -1 for the opponent's.
func (t *trunkPass) ownershipLoss() {
	w := t.worker
	at, mover, weight := w.samples[0], w.replayer.position.Mover(), float32(0)
	owners, known := w.shape.Grid.(grid.Owners)
	if known && w.Ownership > 0 {
		at.moves = int32(len(w.replayer.games[at.game].Record.Moves))
		w.replayer.seek(&at)
		if _, over := w.replayer.position.Outcome(); over {
			weight = float32(w.Ownership)
		}
	}
	for i, cell := range t.Cells {
		target := float32(0)
		if weight > 0 {
			if side, owned := owners.Owner(w.replayer.position, cell); owned {
				target = 1 - 2*float32(side^mover)
			}
		}
		t.Scores[i][trunk.Ownership] = weight * (t.Scores[i][trunk.Ownership] - target)
	}
}
