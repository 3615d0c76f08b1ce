package player

import (
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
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

// ReadRanges reads the moves at which a scan tries its terms. It stops soon after a limit.
func ReadRanges(t *config.Table, s *section.Scope, limit int) []param.Range {
	ranges, widths := section.ReadRanges(t, "ranges"), []int{10}
	if slices.ContainsFunc(ranges, func(r param.Range) bool { return r.Sign < 0 }) {
		t.Fail("ranges", "a scan's signs come from its weights")
	}
	if t.Has("ranges") {
		widths = nil
	}
	if widths = config.Get(t, "widths", config.OneOrMore(config.Int(1, section.MaxPly)), widths); widths == nil {
		t.Ignore("without widths", "widths", "moves")
	}
	whole := section.ReadRanges(t, "moves")
	if whole == nil {
		whole = []param.Range{{From: 1, To: int(s.MeanLength())}}
	}
	for _, width := range widths {
		for _, span := range whole {
			for from := span.From; from <= span.To && len(ranges) <= limit; from += width {
				ranges = append(ranges, param.Range{From: from, To: min(span.To, from+width-1), Sign: 1})
			}
		}
	}
	if len(ranges) > limit {
		return ranges // which is too many, with or without the repeated ones
	}
	return config.Distinct(ranges)
}
