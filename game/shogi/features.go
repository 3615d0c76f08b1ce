package shogi

import (
	_ "embed" // for the default model
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/game/shogi/internal/relation"
	"github.com/evallab/evallab/internal/fit/graph"
)

const (
	materialName   = "material"
	kingSafetyName = "king_safety"
	relationsName  = "relations"
)

// pieceNames names the planes of the valued kinds.
func pieceNames(prefix string) (names []string) {
	for _, kind := range relation.Valued {
		names = append(names, prefix+strings.ReplaceAll(kind.String(), " ", "_"))
	}
	return names
}

// countNames is in the order of counts.measure.
var countNames = slices.Concat(pieceNames(""), pieceNames("late_"), []string{"king_safety"})

// FeatureSpecs implements [eval.FeatureProvider].
func (Game) FeatureSpecs() []eval.FeatureSpec {
	return []eval.FeatureSpec{
		{Name: materialName, Planes: pieceNames("")},
		{Name: kingSafetyName, Planes: slices.Clone(countNames)},
		{Name: relationsName, Planes: relation.Planes(), SideToMove: true},
	}
}

// NewFeatureSet implements [eval.FeatureProvider].
func (Game) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	if spec.Name == relationsName {
		return newRelations(spec)
	}
	c := &counts{Layout: eval.NewLayout(spec, func(string) int { return 1 }), withSafety: spec.Name == kingSafetyName}
	for _, name := range spec.Planes {
		c.planes = append(c.planes, slices.Index(countNames, name))
	}
	return c, nil
}

// counts is the two small sets, which have one weight for each plane.
type counts struct {
	eval.Layout
	planes     []int
	withSafety bool
}

func (c *counts) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	stage, values := c.Stage(p), c.measure(boardOf(p))
	for i, plane := range c.planes {
		if values[plane] != 0 {
			features = append(features, eval.Feature{Index: int32(c.Start(stage, i)), Value: values[plane]})
		}
	}
	return c.AppendSideToMove(features, stage, 1)
}

// measure returns the mover's lead in each kind, on the board and in hand. Then come
// those leads and the lead in safety, times the progress.
func (c *counts) measure(b *board.Board) (values [27]float32) {
	own, other := b.Mover&1, b.Mover&1^1
	for i, kind := range relation.Valued {
		lead := b.Pieces(kind, own).Count() - b.Pieces(kind, other).Count()
		if kind < board.King {
			lead += int(b.Hands[own][kind]) - int(b.Hands[other][kind])
		}
		values[i] = float32(lead)
	}
	if c.withSafety {
		var attacks relation.AttackMap
		attacks.Compute(b)
		progress, late := attacks.Progress(), values[len(relation.Valued):]
		for i := range relation.Valued {
			late[i] = progress * values[i]
		}
		late[len(relation.Valued)] = progress * float32(attacks.Danger(other)-attacks.Danger(own))
	}
	return values
}

// UsualGain is the online learner's default gain, which suits features of this size.
func (*counts) UsualGain() float64 { return 0.05 }

// PawnWeight returns the weight that sets a score's scale, or -1.
func (c *counts) PawnWeight() int { return slices.Index(c.planes, 0) }

// NamedWeights returns the weights, one for each stage, that another set calls by a name.
func (c *counts) NamedWeights(name string) (indices []int) {
	for stage, i := 0, slices.Index(c.Spec().Planes, name); i >= 0 && stage < c.Spec().StageCount(); stage++ {
		indices = append(indices, c.Start(stage, i))
	}
	return indices
}

// relations is the large set of features, and a [graph.Provider].
type relations struct {
	*relation.Set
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
	return &relations{relationSets.byPlanes[key], eval.NewLayout(spec, relationSets.byPlanes[key].PlaneSize)}, nil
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

// defaultModel was trained on professional games from shogidb2. docs/results.md has
// the command that writes it.
//
//go:embed default.model
var defaultModel []byte

// DefaultModel returns a score over the features called relations, learned by comparing
// siblings in professional games from shogidb2.
func (g Game) DefaultModel() (*eval.Model, error) { return eval.Decode(defaultModel, g) }
