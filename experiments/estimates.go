package experiments

import (
	"maps"
	"slices"

	"github.com/evallab/evallab/internal/arena/stats"
)

// repeated holds the same measure from each repeat.
type repeated []errorSums

func (r repeated) estimate(m measure) stats.Estimate { return m.clamp(meanOf(r, m.of)) }

// overTest estimates a function of the errors of some exams on one set of positions.
// Its interval is over the repeats, or in a single run on records over the games.
func (r *run) overTest(value func([]errorSums) float64, exams ...exam) stats.Estimate {
	at := func(pick func(repeats []measurement) errorSums) float64 {
		sums := make([]errorSums, len(exams))
		for i, e := range exams {
			sums[i] = pick(r.measured[e])
		}
		return value(sums)
	}
	var values []float64
	for repeat := range r.repeats {
		values = append(values, at(func(m []measurement) errorSums { return m[repeat].final() }))
	}
	if r.repeats > 1 || exams[0].set.records == nil {
		return stats.Mean(values)
	}
	var withoutEach []float64
	for _, game := range slices.Sorted(maps.Keys(r.measured[exams[0]][0].byGame)) {
		withoutEach = append(withoutEach, at(func(m []measurement) errorSums { return m[0].final().without(m[0].byGame[game]) }))
	}
	return stats.Jackknife(values[0], withoutEach)
}

func (r *run) finalError(e exam, m measure) stats.Estimate {
	return m.clamp(r.overTest(func(sums []errorSums) float64 { return m.of(sums[0]) }, e))
}

// errorGap compares two models on the same positions, so that their luck drops out.
func (r *run) errorGap(e exam, reference *model, m measure) stats.Estimate {
	return r.overTest(func(sums []errorSums) float64 { return m.of(sums[0]) - m.of(sums[1]) }, e, exam{reference, e.set})
}

func meanOf[T any](items []T, value func(T) float64) stats.Estimate {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return stats.Mean(values)
}

func (r *run) finalErrors(e exam) (sums repeated) {
	for _, m := range r.measured[e] {
		sums = append(sums, m.final())
	}
	return sums
}

// errorsAt is errors at a number of episodes, or at a ply.
type errorsAt struct {
	x int
	repeated
}

func (r *run) learningCurve(e exam) (curve []errorsAt) {
	if !e.model.online() {
		return nil
	}
	for i, c := range r.trained[e.model][0].checkpoints {
		point := errorsAt{x: c.episodes}
		for _, m := range r.measured[e] {
			point.repeated = append(point.repeated, m.curve[i])
		}
		curve = append(curve, point)
	}
	return curve
}

func (r *run) errorsByPly(e exam) []errorsAt {
	return r.errorsBy(e, func(m measurement) map[int]errorSums { return m.byPly })
}

// errorsByStage puts each of the model's stages at its first ply.
func (r *run) errorsByStage(e exam) []errorsAt {
	curve := r.errorsBy(e, func(m measurement) map[int]errorSums { return m.byStage })
	firstPlies := append([]int{0}, e.model.features.Spec().Stages...)
	for i := range curve {
		curve[i].x = firstPlies[curve[i].x]
	}
	return curve
}

// errorsBy leaves a repeat out of the groups that none of its games reached.
func (r *run) errorsBy(e exam, groups func(measurement) map[int]errorSums) (curve []errorsAt) {
	byGroup := map[int]repeated{}
	for _, m := range r.measured[e] {
		for x, sums := range groups(m) {
			byGroup[x] = append(byGroup[x], sums)
		}
	}
	for _, x := range slices.Sorted(maps.Keys(byGroup)) {
		curve = append(curve, errorsAt{x, byGroup[x]})
	}
	return curve
}
