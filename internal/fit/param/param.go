// Package param gives names to the few weights of a linear model that people set
// and tune: one for each plane as a whole, perhaps only over some ranges of moves.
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

// Parameter is one number that sets a plane's weight in some stages.
type Parameter struct {
	Name string `json:"name"`
	// Stage counts from 1 among the stages that the model had before any [Cut], and
	// is 0 for all of them.
	Stage   int       `json:"stage"`
	Indices []int     `json:"indices"`
	Signs   []float64 `json:"signs"`
}

// Get returns the parameter's value.
func (p Parameter) Get(weights []float64) float64 { return p.Signs[0] * weights[p.Indices[0]] }

// Set gives the parameter a value.
func (p Parameter) Set(weights []float64, number float64) {
	for i, index := range p.Indices {
		weights[index] = p.Signs[i] * number
	}
}

// Add moves each of the parameter's weights, whatever they are.
func (p Parameter) Add(weights []float64, change float64) {
	for i, index := range p.Indices {
		weights[index] += float64(p.Signs[i] * change)
	}
}

// Names lists the planes and the side to move, or nothing if the planes have no
// weight as a whole.
func Names(features eval.FeatureSet) []string {
	names, _ := slots(features)
	return names
}

// slots also returns where in a stage each name has its weight.
func slots(features eval.FeatureSet) (names []string, indices []int) {
	spec, size := features.Spec(), eval.StageSize(features)
	names = slices.Clone(spec.Planes)
	if spec.SideToMove {
		names = append(names, eval.SideToMovePlane)
	}
	if sharing, ok := features.(interface{ SharedWeights() []int }); ok {
		return names, append(sharing.SharedWeights(), size-1)[:len(names)]
	}
	if size != len(names) {
		return nil, nil
	}
	for i := range names {
		indices = append(indices, i)
	}
	return names, indices
}

// New returns the parameter of one of the [Names]. Ranges, unless nil, restrict it to some
// moves and give its signs; the features must then be [Cut] at them, and uncut is the spec
// before that. The parameter has no indices if its stage lies outside the ranges.
func New(features eval.FeatureSet, uncut eval.FeatureSpec, name string, stage int, ranges []Range) Parameter {
	names, indices := slots(features)
	p, slot := Parameter{Name: name, Stage: stage}, indices[slices.Index(names, name)]
	for i, ply := range firstPlies(features.Spec()) {
		sign := 1.0
		if ranges != nil {
			sign = signAt(ranges, ply)
		}
		if sign != 0 && (stage == 0 || stage == uncut.StageAt(ply)+1) {
			p.Indices, p.Signs = append(p.Indices, i*eval.StageSize(features)+slot), append(p.Signs, sign)
		}
	}
	return p
}

// ByStage returns a parameter for each name and stage.
func ByStage(features eval.FeatureSet) (parameters []Parameter) {
	for _, name := range Names(features) {
		for stage := range features.Spec().StageCount() {
			parameters = append(parameters, New(features, features.Spec(), name, stage+1, nil))
		}
	}
	return parameters
}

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
