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
	kingPieceName  = "king_piece"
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
		{Name: kingPieceName, Planes: []string{kingPiecePlane}},
	}
}

// NewFeatureSet implements [eval.FeatureProvider].
func (Game) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	switch spec.Name {
	case relationsName:
		return newRelations(spec)
	case kingPieceName:
		return newKingPiece(spec)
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
	searchable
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
