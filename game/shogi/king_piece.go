package shogi

import (
	"errors"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/kingpiece"
)

const kingPiecePlane = "pieces"

// kingPiece is the features of an NNUE: an [eval.TwoSided] and [eval.Mirrored].
type kingPiece struct {
	eval.Layout
	searchable
}

func newKingPiece(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	switch {
	case len(spec.Stages) > 0:
		return nil, eval.ErrNoStages
	case len(spec.Planes) == 0:
		return nil, errors.New("these features need their plane")
	default:
		return &kingPiece{Layout: eval.NewLayout(spec, func(string) int { return kingpiece.Size })}, nil
	}
}

func (*kingPiece) Opposite(index int) int { return lookUp(&kingpiece.Opposite, index) }
func (*kingPiece) Mirror(index int) int   { return lookUp(&kingpiece.Mirror, index) }

// lookUp maps the side to move's feature to itself.
func lookUp(table *[kingpiece.Size]uint16, index int) int {
	if index == kingpiece.Size {
		return index
	}
	return int(table[index])
}

func (k *kingPiece) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	var room [40]uint16
	active := kingpiece.Append(room[:0], boardOf(p), p.Mover())
	features = k.AppendSideToMove(features, 0, 1)
	for i, index := range active {
		if index == kingpiece.Missing {
			return append(features, eval.Feature{Index: kingpiece.Missing, Value: float32(len(active) - i)})
		}
		features = append(features, eval.Feature{Index: int32(index), Value: 1})
	}
	return features
}
