package fit

import (
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn"
)

// policyWeight weighs the policy's cross-entropy against the loss of the target.
const policyWeight = 0.2

// choice is a position's policy target, if it has one, and its moves.
type choice struct {
	found bool
	drawn [dataset.Draws]uint16
	moves policy.Description
}

// readChoice needs the replayer to be at the sample.
func (w *worker) readChoice(c *choice, at *sample) {
	if c.drawn, c.found = w.replayer.games[at.game].Choices.At(int(at.moves)); !c.found {
		return
	}
	w.moves = w.replayer.position.AppendMoves(w.moves[:0])
	w.head.Description = c.moves
	w.head.Read(w.shape.Policy, w.replayer.position, w.moves)
	c.moves = w.head.Description
}

// learnPolicy runs the policy head forward and backward, for the positions with a target.
func (w *worker) learnPolicy() {
	k := len(w.layers) - 1
	l, inputs, choices := w.layers[k], &w.inputs[k], w.choices[:len(w.samples)]
	inputs.Reset()
	for i := range choices {
		if choices[i].found {
			inputs.Entries = append(inputs.Entries, w.inputs[1].At(i)...)
		}
		inputs.End()
	}
	w.apply(k)
	for i := range choices {
		if choices[i].found {
			w.policyLoss(l.deltasOf(w.first+i), w.sums[i*l.Width:][:l.Width], &choices[i])
		}
	}
	for i := range choices {
		if choices[i].found {
			w.backpropagate(i, k, w.layers[0])
		}
	}
}

func (w *worker) policyLoss(deltas, outputs []float32, c *choice) {
	w.head.Description = c.moves
	w.logits = nn.AppendLogits(w.logits[:0], &w.head, outputs, w.patterns.parameters.Weights)
	gradients := w.logits
	nn.Softmax(gradients)
	for _, move := range c.drawn {
		gradients[move] -= 1.0 / dataset.Draws
	}
	for k := range gradients {
		gradients[k] *= policyWeight
	}
	clear(deltas)
	w.head.AddGradients(gradients, deltas, w.patterns.deltasOf(w.shard))
}
