package nn

import (
	"slices"
	"testing"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

type fixedDescriber struct{ policy.Description }

func (fixedDescriber) PolicySize() (outputs, patterns int) { return 0, 0 }

func (f fixedDescriber) Describe(d *policy.Description, _ game.Position, _ []game.Move) {
	*d = f.Description
}

// Scores and gradients are whole numbers, so that sums are exact in any order.
func TestFootprintsOfAnyLengthAndBase(t *testing.T) {
	const slots = policy.Slots / policy.Roles * policy.Roles
	random := stream.New(1, "footprints", 0)
	scores, wantOutputs := make([]float32, slots), make([]float32, slots)
	var d policy.Description
	for slot := range scores {
		scores[slot] = float32(random.IntN(100))
	}
	for id := range uint16(slots / policy.Roles) {
		d.Places = append(d.Places, policy.Place{ID: id, Output: id})
	}
	var gradients, wantLogits []float32
	for length := range 2 * run {
		for _, base := range []uint16{0, 900, policy.Slots - 1, policy.Slots, 1 << 15, 1<<16 - 3} {
			f, gradient := policy.Footprint{Own: uint16(random.IntN(slots)), Base: base}, float32(random.IntN(3)-1)
			logit := scores[f.Own]
			wantOutputs[f.Own] += gradient
			for range length {
				slot := random.IntN(slots)
				f.Offsets, logit = append(f.Offsets, uint16(slot)-base), logit+scores[slot]
				wantOutputs[slot] += gradient
			}
			d.Moves, gradients, wantLogits = append(d.Moves, f), append(gradients, gradient), append(wantLogits, logit)
		}
	}
	var head PolicyHead
	head.Read(fixedDescriber{d}, nil, nil)
	if got := AppendLogits(nil, &head, scores, make([]float32, policy.Roles)); !slices.Equal(got, wantLogits) {
		t.Errorf("the logits are %v, want %v", got, wantLogits)
	}
	outputs := make([]float32, slots)
	head.AddGradients(gradients, outputs, make([]float32, policy.Roles))
	if !slices.Equal(outputs, wantOutputs) {
		t.Errorf("the gradients are %v, want %v", outputs, wantOutputs)
	}
}
