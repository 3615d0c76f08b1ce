package param

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
)

// Range is the moves From to To, counted from 1 as a feature set counts plies.
type Range struct {
	From, To int
	// Sign is 1 or -1.
	Sign float64
}

var rangeForm = regexp.MustCompile(`^([-+]?)(?:(\d+)(?:-(\d+))?|\((\d+)(?:-(\d+))?\))$`)

// ParseRange reads "6", "4-7", "+(4-7)" or "-(12-13)".
func ParseRange(written string, lastMove int) (Range, error) {
	tidy := strings.NewReplacer("–", "-", "−", "-", "..", "-").Replace(strings.TrimSpace(written))
	if parts := rangeForm.FindStringSubmatch(strings.ReplaceAll(tidy, " - ", "-")); parts != nil {
		r := Range{Sign: 1}
		if parts[1] == "-" {
			r.Sign = -1
		}
		// A number that is too large becomes the largest, which the next check refuses.
		r.From, _ = strconv.Atoi(parts[2] + parts[4])
		r.To, _ = strconv.Atoi(cmp.Or(parts[3]+parts[5], parts[2]+parts[4]))
		if 1 <= r.From && r.From <= r.To && r.To <= lastMove {
			return r, nil
		}
	}
	return Range{}, fmt.Errorf(`%s is not a range of moves from 1 to %d, such as "6", "4-7" or "-(12-13)"`, text.Quote(written), lastMove)
}

// String leaves out a positive sign.
func (r Range) String() string {
	if r.Sign < 0 {
		return fmt.Sprintf("-(%d-%d)", r.From, r.To)
	}
	return fmt.Sprintf("%d-%d", r.From, r.To)
}

// MarshalText writes what [ParseRange] reads.
func (r Range) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// Overlaps reports whether two ranges share a move.
func (r Range) Overlaps(other Range) bool { return r.From <= other.To && other.From <= r.To }

// signAt returns the sign of the move that is played at a ply, or 0 outside all ranges.
func signAt(ranges []Range, ply int) float64 {
	for _, r := range ranges {
		if r.From <= ply+1 && ply+1 <= r.To {
			return r.Sign
		}
	}
	return 0
}

func firstPlies(spec eval.FeatureSpec) []int { return append([]int{0}, spec.Stages...) }

// Cut returns a copy of a linear model that has a new stage wherever a range begins
// or ends, and that takes its stage from the move being chosen.
func Cut(g game.Game, m *eval.Model, ranges ...Range) (*eval.Model, error) {
	before, size := m.Features.Spec(), eval.StageSize(m.Features)
	plies := firstPlies(before)
	for _, r := range ranges {
		plies = append(plies, r.From-1, r.To)
	}
	slices.Sort(plies)
	plies = slices.Compact(plies)
	after := before
	after.Stages = plies[1:]
	features, err := eval.NewFeatureSet(g, after)
	cut := &eval.Model{Game: m.Game, Features: features, Target: m.Target, StageAtRoot: true}
	for _, ply := range plies {
		stage := before.StageAt(ply)
		cut.Weights, cut.Sigmoids = append(cut.Weights, m.Weights[stage*size:][:size]...), append(cut.Sigmoids, m.Sigmoids[stage])
	}
	return cut, err
}
