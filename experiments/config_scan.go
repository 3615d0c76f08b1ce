package experiments

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
)

// term is a plane's weight, added to a model over a range of moves.
type term struct {
	plane  string
	weight float64
	moves  param.Range
}

// signedPlane is a name such as "kn-", or "kn+5" if the weight is not 1 in size.
func (t term) signedPlane() string {
	name := fmt.Sprintf("%s%+g", t.plane, t.weight)
	if math.Abs(t.weight) == 1 {
		return name[:len(name)-1]
	}
	return name
}

var scanKeys = append([]string{"model", "planes", "weights", "ranges", "widths", "moves"}, conditionKeys...)

// readScan makes a gauntlet in which the model meets itself with each term added.
func (p *Plan) readScan(v config.Variant, t *config.Table) {
	m := p.readConditions(v, t, true)
	m.bySide = true
	t.Require("model")
	t.Require("planes")
	base := p.selectModel(t)
	if base == nil {
		return
	}
	names := adjustable(base, t, "model")
	planes := config.Get(t, "planes", config.Set(config.OneOf(names...)), nil)
	weights := config.Get(t, "weights", config.Set(config.Where(config.Between(-1e6, 1e6), notZero)), []float64{1, -1})
	ranges := p.readScanRanges(t)
	if terms := len(planes) * len(weights) * len(ranges); terms > config.MaxVariants {
		t.Fail("", "the scan has %d rows, and may have %d", terms, config.MaxVariants)
		return
	}
	var players []*player
	for _, plane := range planes {
		for _, weight := range weights {
			for _, moves := range ranges {
				added := &term{plane, weight, moves}
				name := config.Variant{Section: fmt.Sprintf("%s(%s)", added.signedPlane(), moves)}
				players = append(players, &player{section: section{name}, kind: alphaBetaPlayer, model: base, term: added})
			}
		}
	}
	// An empty term still takes the stage from the root, so that only the term differs.
	p.pair(m, t, players, []*player{{section: base.section, kind: alphaBetaPlayer, model: base, term: &term{}}})
	p.equip(m, t, "model")
	m.readPublished(t)

	opening, inert := m.openings.plies+m.openings.randomPlies, []string{}
	for _, moves := range ranges {
		if moves.To <= opening {
			inert = append(inert, moves.String())
		}
	}
	p.warnOfSome(fmt.Sprintf("scan %s: the opening takes %s, so no term can act in ", m, plies(opening)), inert)
	p.scans = append(p.scans, m)
}

func (p *Plan) readScanRanges(t *config.Table) (ranges []param.Range) {
	usualWidths := []int{10}
	if t.Has("ranges") {
		usualWidths = nil
	}
	ranges = getRanges(t, "ranges", func(r param.Range) error {
		if r.Sign < 0 {
			return errors.New("a scan's signs come from its weights")
		}
		return nil
	})
	widths := config.Get(t, "widths", config.OneOrMore(config.Int(1, maxPly)), usualWidths)
	whole := getRanges(t, "moves", nil)
	if whole == nil {
		whole = []param.Range{{From: 1, To: int(stat.Mean(p.sampleLengths, nil))}}
	}
	if widths == nil {
		t.Ignore("without widths", "widths", "moves")
	}
	for _, width := range widths {
		for _, span := range whole {
			for from := span.From; from <= span.To && len(ranges) <= maxPairings; from += width {
				ranges = append(ranges, param.Range{From: from, To: min(span.To, from+width-1), Sign: 1})
			}
		}
	}
	if len(ranges) > maxPairings {
		return ranges // which is too many, with or without the repeated ones
	}
	seen := map[param.Range]bool{}
	return slices.DeleteFunc(ranges, func(r param.Range) bool {
		twice := seen[r]
		seen[r] = true
		return twice
	})
}

// getRanges reads one range of moves or a list of them. The check may be nil.
func getRanges(t *config.Table, key string, check func(param.Range) error) []param.Range {
	return config.Get(t, key, config.OneOrMore(func(value any) (param.Range, error) {
		written, err := config.String(value)
		if n, isNumber := value.(int64); isNumber {
			written, err = fmt.Sprint(n), nil
		}
		if err != nil {
			return param.Range{}, err
		}
		r, err := param.ParseRange(written, maxPly)
		if err == nil && check != nil {
			err = check(r)
		}
		return r, err
	}), nil)
}

func notZero(weight float64) error {
	if weight == 0 {
		return errors.New("must not be 0")
	}
	return nil
}

// adjustable returns the names of the weights that a scan or the tuner can change.
func adjustable(m *model, t *config.Table, key string) []string {
	if m.features == nil {
		return nil
	}
	names := param.Names(m.features)
	if names == nil || !m.linear() {
		t.Fail(key, "needs a linear model with a weight for each plane as a whole, and %s has none", m)
	}
	return names
}
