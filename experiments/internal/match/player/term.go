package player

import (
	"fmt"
	"math"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/param"
)

// Term is a plane's weight, added to a model over a range of moves.
type Term struct {
	Plane  string
	Weight float64
	Moves  param.Range
}

// SignedPlane is a name such as "kn-", or "kn+5" if the weight is not 1 in size.
func (t *Term) SignedPlane() string {
	name := fmt.Sprintf("%s%+g", t.Plane, t.Weight)
	if math.Abs(t.Weight) == 1 {
		return name[:len(name)-1]
	}
	return name
}

// addTo takes the stage from the root even for an empty term, so that only the term differs between the players.
func (t *Term) addTo(g game.Game, m *work.Model) (*work.Model, error) {
	var ranges []param.Range
	if t.Weight != 0 {
		ranges = append(ranges, t.Moves)
	}
	changed, err := param.Cut(g, m.Unpack(), ranges...)
	if err != nil {
		return nil, err
	}
	if ranges != nil {
		param.New(changed.Features, changed.Features.Spec(), t.Plane, 0, ranges).Add(changed.Weights, t.Weight)
	}
	return work.NewModel(changed)
}
