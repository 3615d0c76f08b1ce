package pvs

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"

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
	// Empties is 0 unless the sample is for the cuts of exact searches. Exact is nil if it took too long.
	Empties int    `json:"empties,omitzero"`
	Exact   *Score `json:"exact,omitzero"`
}

// Sample takes samples from a game, with the searcher's nodes for each. The searcher must have no cuts.
//
// The cuts of a phase pool several plies, so a few positions are enough for them. Those of the
// endgame get only one position from a game, and take it whenever it might be solved.
func (s *Searcher) Sample(ctx context.Context, record game.Record, random *rand.Rand) (samples []Sample, err error) {
	const oneIn = 4
	for _, p := range record.Positions() {
		if _, over := p.Outcome(); over || ctx.Err() != nil {
			break
		}
		if random.IntN(oneIn) == 0 {
			samples = append(samples, s.sample(ctx, p, 0))
		}
		// Each empty at least doubles the nodes.
		if s.solver != nil && search.Empties(p) > solverEmpties && search.Empties(p) < bits.Len(uint(s.Limits.Nodes)) {
			samples = append(samples, s.sample(ctx, p, search.Empties(p)))
		}
	}
	return samples, ctx.Err()
}

func (s *Searcher) sample(ctx context.Context, p game.Position, empties int) Sample {
	s.Clear()
	root, children := s.begin(ctx, p, s.Limits)
	result, maxDepth := Result{Value: -children[0].Value}, eval.MaxCutDepth
	if empties > 0 {
		maxDepth = shallowDepth(empties, true)
	}
	sample := Sample{Ply: p.Ply(), Values: []Score{root.Value, result.Value}, Empties: empties}
	for depth := 2; depth <= maxDepth && !s.isEndgame(&root, depth) && s.aspire(&root, children, depth, &result); depth++ {
		sample.Values = append(sample.Values, result.Value)
	}
	if empties > 0 && s.aspire(&root, children, empties+exactLevel, &result) {
		sample.Exact = &result.Value
	}
	return sample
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
		if phase := min(s.Ply/length, phases-1); s.Empties == 0 {
			byPhase[phase] = append(byPhase[phase], s)
		} else {
			byEmpties[s.Empties] = append(byEmpties[s.Empties], s)
		}
	}
	add := func(samples []Sample, c eval.Cut) {
		if regress(&c, samples, float64(scale.Unit())) {
			cuts = append(cuts, c)
		}
	}
	for phase, samples := range byPhase {
		for depth := 1; depth <= eval.MaxCutDepth; depth++ {
			if depth < len(evaluationFactors) {
				add(samples, eval.Cut{Ply: phase * length, Depth: depth})
			}
			if shallow := shallowDepth(depth, false); shallow > 0 {
				add(samples, eval.Cut{Ply: phase * length, Depth: depth, Shallow: shallow})
			}
		}
	}
	for empties, samples := range byEmpties {
		add(samples, eval.Cut{Depth: empties, Shallow: shallowDepth(empties, true), Exact: true})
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
