package shogi

import (
	"slices"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/game/shogi/internal/relation"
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
	c := &counts{spec: spec, stageSize: len(spec.Planes)}
	for _, name := range spec.Planes {
		c.planes = append(c.planes, slices.Index(countNames, name))
	}
	if spec.SideToMove {
		c.stageSize++
	}
	return c, nil
}

// counts is the two small sets, which have one weight for each plane.
type counts struct {
	spec      eval.FeatureSpec
	planes    []int
	stageSize int
}

func (c *counts) Spec() eval.FeatureSpec    { return c.spec }
func (c *counts) Size() int                 { return c.stageSize * c.spec.StageCount() }
func (c *counts) Stage(p game.Position) int { return c.spec.StageAt(p.Ply()) }

func (c *counts) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	first, values := c.Stage(p)*c.stageSize, c.measure(boardOf(p))
	for i, plane := range c.planes {
		if values[plane] != 0 {
			features = append(features, eval.Feature{Index: int32(first + i), Value: values[plane]})
		}
	}
	if c.spec.SideToMove {
		features = append(features, eval.Feature{Index: int32(first + len(c.planes)), Value: 1})
	}
	return features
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
	if c.spec.Name == kingSafetyName {
		var survey relation.Survey
		survey.Take(b)
		progress, late := survey.Progress(), values[len(relation.Valued):]
		for i := range relation.Valued {
			late[i] = progress * values[i]
		}
		late[len(relation.Valued)] = progress * float32(survey.Danger(other)-survey.Danger(own))
	}
	return values
}

// UsualGain suits the online learner to features of this size.
func (*counts) UsualGain() float64 { return 0.05 }

// PawnWeight returns the weight that sets a score's scale, or -1.
func (c *counts) PawnWeight() int { return slices.Index(c.planes, 0) }

// NamedWeights returns the weights, one for each stage, that another set calls by a name.
func (c *counts) NamedWeights(name string) (indices []int) {
	for stage, i := 0, slices.Index(c.spec.Planes, name); i >= 0 && stage < c.spec.StageCount(); stage++ {
		indices = append(indices, stage*c.stageSize+i)
	}
	return indices
}
