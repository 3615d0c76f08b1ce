package shogi

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/relation"
	"github.com/evallab/evallab/internal/fit/graph"
)

// relations is the large set of features, and a [graph.Provider].
type relations struct {
	*relation.Set
	searchable
	// block is the order within each block of weights.
	block eval.Layout
}

// relationSets holds the sets that were built, since each takes a while and never changes.
var relationSets = struct {
	sync.Mutex
	byPlanes map[string]*relation.Set
}{byPlanes: map[string]*relation.Set{}}

func newRelations(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	if len(spec.Stages) > 0 {
		return nil, eval.ErrNoStages
	} else if len(spec.Planes) == 0 {
		return nil, errors.New("these features need a plane")
	}
	relationSets.Lock()
	defer relationSets.Unlock()
	key := fmt.Sprint(spec.Planes, spec.SideToMove)
	if relationSets.byPlanes[key] == nil {
		relationSets.byPlanes[key] = relation.NewSet(spec.Planes, spec.SideToMove)
	}
	return &relations{Set: relationSets.byPlanes[key], block: eval.NewLayout(spec, relationSets.byPlanes[key].PlaneSize)}, nil
}

func (r *relations) Spec() eval.FeatureSpec   { return r.block.Spec() }
func (r *relations) PlaneOf(index int) string { return r.block.PlaneOf(index) }
func (*relations) Stage(game.Position) int    { return 0 }

func (r *relations) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	return r.Set.AppendFeatures(features, boardOf(p))
}

// NamedWeights returns the weight of a piece, by the name that the small sets give it.
func (r *relations) NamedWeights(name string) []int {
	if first, found := r.Material(); found && slices.Contains(pieceNames(""), name) {
		return []int{first + slices.Index(pieceNames(""), name)}
	}
	return nil
}

// Compile implements [eval.Compiler].
func (r *relations) Compile(weights []float64) eval.Evaluator {
	return &relationEvaluator{relation.Evaluator{Table: r.Set.Compile(weights)}}
}

type relationEvaluator struct{ incremental relation.Evaluator }

func (e *relationEvaluator) Share() eval.Evaluator {
	return &relationEvaluator{relation.Evaluator{Table: e.incremental.Table}}
}

func (e *relationEvaluator) Evaluate(p game.Position) float64 {
	return e.incremental.Evaluate(boardOf(p), uint(p.Ply()))
}

func (r *relations) NewRecorder() graph.Recorder { return recorder{r.Set.NewRecorder()} }

type recorder struct{ *relation.Recorder }

func (w recorder) Root(p game.Position)               { w.Recorder.Root(boardOf(p)) }
func (w recorder) Leaf(p game.Position, sign float32) { w.Recorder.Leaf(boardOf(p), sign) }
