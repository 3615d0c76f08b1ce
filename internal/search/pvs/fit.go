package pvs

import (
	"context"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/incremental"
)

// Sample is the values of one position, from which cuts are fitted.
type Sample struct {
	Ply int `json:"ply"`
	// Values holds the evaluation, and the value at each depth that was reached.
	Values []Score `json:"values"`
	// Empties is 0 in a game that has no solver. Exact is nil unless the position was solved.
	Empties int    `json:"empties,omitzero"`
	Exact   *Score `json:"exact,omitzero"`
}

// Sample searches a position that is not over one ply deeper at a time, and then tries to solve
// it, each within the searcher's nodes. The searcher must have no cuts.
func (s *Searcher) Sample(ctx context.Context, p game.Position) (Sample, error) {
	s.Clear()
	root, children := s.begin(ctx, p, s.Limits)
	result := Result{Value: -children[0].Value}
	sample := Sample{Ply: p.Ply(), Values: []Score{root.Value, result.Value}}
	for depth := 2; depth <= eval.MaxCutDepth && !s.isEndgame(&root, depth) && s.aspire(&root, children, depth, &result); depth++ {
		sample.Values = append(sample.Values, result.Value)
	}
	// Each empty at least doubles the nodes, so a position with more is not worth a try.
	if empties := int(root.Empties); s.solver != nil && empties <= 60 && 1<<empties <= s.Limits.Nodes {
		s.budget = newBudget(ctx.Done(), search.Limits{Nodes: s.Limits.Nodes})
		if sample.Empties = empties; s.aspire(&root, children, empties+exactLevel, &result) {
			sample.Exact = &result.Value
		}
	}
	return sample, ctx.Err()
}

// Fit returns the cuts of each of some phases of the game, by least squares, and those of the endgame.
func Fit(samples []Sample, scale incremental.Scale) (cuts []eval.Cut) {
	const phases = 8
	lastPly := 0
	for _, s := range samples {
		lastPly = max(lastPly, min(s.Ply, eval.MaxCutPly))
	}
	length := lastPly/phases + 1
	byPhase, byEmpties := make([][]Sample, phases), make([][]Sample, eval.MaxCutDepth+1)
	for _, s := range samples {
		phase := min(s.Ply/length, phases-1)
		byPhase[phase], byEmpties[s.Empties] = append(byPhase[phase], s), append(byEmpties[s.Empties], s)
	}
	add := func(samples []Sample, c eval.Cut) {
		for _, shallow := range []int{0, shallowDepth(c.Depth, c.Exact)} {
			if c.Shallow = shallow; regress(&c, samples, float64(scale.Unit())) {
				cuts = append(cuts, c)
			}
			if shallowDepth(c.Depth, c.Exact) == 0 {
				break
			}
		}
	}
	for phase, samples := range byPhase {
		for depth := 1; depth <= eval.MaxCutDepth; depth++ {
			add(samples, eval.Cut{Ply: phase * length, Depth: depth})
		}
	}
	for empties := 1; empties < len(byEmpties); empties++ {
		add(byEmpties[empties], eval.Cut{Depth: empties, Exact: true})
	}
	return cuts
}

// regress fills in a cut's line, and reports whether it is sound. It needs the values of most
// samples, since those that are quick to search are also easy to predict.
func regress(c *eval.Cut, samples []Sample, unit float64) bool {
	const minSamples, minShare = 30, 0.6
	var n, sumX, sumY, sumXX, sumXY, sumYY float64
	for _, s := range samples {
		deep := s.Exact
		if !c.Exact && c.Depth < len(s.Values) {
			deep = &s.Values[c.Depth]
		} else if !c.Exact || deep == nil || c.Shallow >= len(s.Values) {
			continue
		}
		x, y := float64(s.Values[c.Shallow])/unit, float64(*deep)/unit
		n, sumX, sumY = n+1, sumX+x, sumY+y
		sumXX, sumXY, sumYY = sumXX+float64(x*x), sumXY+float64(x*y), sumYY+float64(y*y)
	}
	if n < max(minSamples, minShare*float64(len(samples))) {
		return false
	}
	varianceX, covariance, varianceY := sumXX-sumX*sumX/n, sumXY-sumX*sumY/n, sumYY-sumY*sumY/n
	slope := covariance / varianceX
	rounded := func(x float64) float64 { return math.Round(x*1000)/1000 + 0 }
	c.Slope, c.Offset = rounded(slope), rounded((sumY-float64(slope*sumX))/n)
	c.Deviation = rounded(math.Sqrt(max(0, varianceY-float64(slope*covariance)) / (n - 2)))
	return c.Check() == nil
}
