package fit

import (
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn/rows"
)

func TestAnyInputComesBackFromTheCache(t *testing.T) {
	var input []rows.Entry
	index := int32(0)
	for _, rise := range []int32{0, 1, firstCount - 1, firstCount, spelledOut, spelledOut + 1, -1} {
		for _, value := range []float32{1, 2, 254, 255, 256, 0, -1, 0.5, 2.5, 65538, math.MaxFloat32} {
			index += rise
			input = append(input, rows.Entry{Index: index, Value: value})
		}
	}
	cache := inputCache(appendEncoded([]uint16{0}, input))
	if got := cache.appendInput(slices.Clone(input[:1]), 1); !slices.Equal(got[1:], input) {
		t.Errorf("got %v, want %v", got[1:], input)
	}
}

func TestOthellosPatternsFitTheCache(t *testing.T) {
	p, m := othelloProblem(t, 500, []int{32})
	trainer, samples := newNetworkTrainer(p, m, NetworkSettings{}), samplesOf(p.Games, dataset.Training, m.Target)
	defer trainer.team.Close()
	trainer.cacheInputs(t.Context(), samples)
	if i := slices.IndexFunc(samples, func(s sample) bool { return s.cached == 0 }); i >= 0 {
		t.Errorf("sample %d of %d found no room", i, len(samples))
	}
}
