package othello

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search/incremental"
	"github.com/evallab/evallab/selfplay"
)

// randomModel has weights that a network could have, and a sigmoid of its own in each stage.
func randomModel(t *testing.T, spec eval.FeatureSpec, m eval.Model, random *rand.Rand) *eval.Model {
	t.Helper()
	var err error
	if m.Features, err = eval.NewFeatureSet(Game{}, spec); err != nil {
		t.Fatal(err)
	}
	size := m.Features.Size()
	if m.Network != nil {
		size = nn.ShapeOf(m.Features, spec.StageCount(), m.Network.Layers, false, 0).Layout().Size
	} else if m.Hidden > 0 {
		size = nn.PerceptronSize(eval.StageSize(m.Features), m.Hidden, spec.StageCount())
	}
	m.Weights = make([]float64, size)
	for i := range m.Weights {
		m.Weights[i] = float64(random.IntN(513)-256) * nn.WeightUnit
	}
	for range spec.StageCount() {
		m.Sigmoids = append(m.Sigmoids, eval.Sigmoid{Slope: 0.5 + random.Float64(), Offset: random.Float64() - 0.5})
	}
	return &m
}

// walk follows random games move by move, and returns the children of every position but for their hashes.
func walk(t *testing.T, line incremental.Position) (all []incremental.Node) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	for range 12 {
		record := selfplay.Opening(Game{}, 200, random)
		start := random.IntN(10)
		all = append(all, line.Reset(game.Record{Start: record.Start, Moves: record.Moves[:start]}.End()))
		for _, m := range record.Moves[start:] {
			children := line.AppendChildren(nil)
			line.Play(children[0].Move)
			line.Undo()
			child, legal := line.Child(m)
			best, nodes := -child.Value, 1
			if m != game.Pass {
				best, nodes = line.BestChild(incremental.Infinite)
			}
			lowest := slices.MinFunc(children, func(a, b incremental.Node) int { return int(a.Value - b.Value) })
			if _, illegal := line.Child(27); illegal || !legal || !slices.Contains(children, child) || best != -lowest.Value || nodes != len(children) {
				t.Fatalf("the children %v do not fit the child %v and the best value %d of %d", children, child, best, nodes)
			}
			all = append(all, children...)
			line.Play(m)
		}
	}
	return all
}

func TestIncrementalValuesAreThoseOfTheFeatures(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	specs := []eval.FeatureSpec{
		{Name: "patterns", Planes: Game{}.FeatureSpecs()[0].Planes, Stages: []int{21}, SideToMove: true},
		{Name: "patterns", Planes: []string{"parity", "corner_3x3", "potential_mobility", "diagonal5"}, Stages: []int{9, 30}},
		Game{}.FeatureSpecs()[3],
	}
	// A perceptron's and a linear model's weights are exact here. A network's rounds each product, and not each sum.
	for _, c := range []struct {
		spec      int
		model     eval.Model
		tolerance incremental.Score
	}{
		{0, eval.Model{Target: eval.StoneDiff}, 1},
		{1, eval.Model{Target: eval.WinRate}, 1},
		{0, eval.Model{Target: eval.StoneDiff, Hidden: 5}, 1},
		{1, eval.Model{Target: eval.WinRate, Hidden: 70}, 1},
		{2, eval.Model{Target: eval.StoneDiff, Network: &eval.Network{Layers: []int{32}}}, 12},
		{1, eval.Model{Target: eval.WinRate, Network: &eval.Network{Layers: []int{96, 64, 32}}}, 20},
	} {
		m := randomModel(t, specs[c.spec], c.model, random)
		t.Run(fmt.Sprint(m.Target, m.Hidden, m.Network), func(t *testing.T) {
			want, lines := walk(t, incremental.Plain(m, m.Evaluator())), incremental.Positions(m)
			var portable []incremental.Node
			for _, k := range kernel.Supported() {
				defer kernel.Use(k)()
				got := walk(t, lines())
				if k == kernel.Portable {
					portable = got
				}
				if len(got) != len(want) || !slices.Equal(got, portable) {
					t.Fatalf("the kernel %s differs from the portable one, or in its moves from the rules", k)
				}
			}
			for i, n := range portable {
				if n.Move != want[i].Move || n.Over != want[i].Over || math.Abs(float64(n.Value-want[i].Value)) > float64(c.tolerance) {
					t.Fatalf("node %d is %+v, and by the features %+v", i, n, want[i])
				}
			}
		})
	}
}
