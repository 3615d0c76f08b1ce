package experiments

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/progress"
	"github.com/evallab/evallab/internal/stats"
)

// exam is a model on a set of positions.
type exam struct {
	model *model
	set   *positionSet
}

func exams(models []*model, sets []*positionSet) (all []exam) {
	for _, m := range models {
		for _, set := range sets {
			all = append(all, exam{m, set})
		}
	}
	return all
}

// measurement is one repeat of an exam.
type measurement struct {
	// curve has an entry for each checkpoint, and the maps are for the last.
	curve                  []errorSums
	byPly, byStage, byGame map[int]errorSums
}

func (m measurement) final() errorSums { return m.curve[len(m.curve)-1] }

// errorSums adds up how far predictions lie from labels.
type errorSums struct {
	positions, correct, absolute, squared float64
	// These are NaN for a model that predicts no stone difference.
	stones, squaredStones float64
}

func (s *errorSums) add(m *eval.Model, output float64, p testPosition) {
	predicted := m.WinRate(p.Position, output)
	s.positions++
	s.absolute += math.Abs(predicted - p.winRate)
	s.squared += (predicted - p.winRate) * (predicted - p.winRate)
	if predicted > 0.5 && p.winRate > 0.5 || predicted < 0.5 && p.winRate < 0.5 {
		s.correct++
	}
	miss := output - p.stoneDiff
	if m.Target != eval.StoneDiff {
		miss = math.NaN()
	}
	s.stones, s.squaredStones = s.stones+math.Abs(miss), s.squaredStones+miss*miss
}

func (s errorSums) without(part errorSums) errorSums {
	return errorSums{
		s.positions - part.positions, s.correct - part.correct, s.absolute - part.absolute, s.squared - part.squared,
		s.stones - part.stones, s.squaredStones - part.squaredStones,
	}
}

func (s errorSums) meanError() float64  { return s.absolute / s.positions }
func (s errorSums) accuracy() float64   { return s.correct / s.positions }
func (s errorSums) rmsError() float64   { return math.Sqrt(s.squared / s.positions) }
func (s errorSums) stoneError() float64 { return s.stones / s.positions }

func (s errorSums) stoneRMSError() float64 { return math.Sqrt(s.squaredStones / s.positions) }

// measure stores no units: it is quick, and totals are always derived afresh.
func (r *run) measure(ctx context.Context) error {
	r.measured = map[exam][]measurement{}
	var jobs []job
	for _, e := range exams(r.models, r.sets) {
		repeats := make([]measurement, r.repeats)
		r.measured[e] = repeats
		for repeat := range repeats {
			checkpoints, positions := r.trained[e.model][repeat].checkpoints, r.labelled[e.set][repeat]
			work := float64(len(checkpoints)) * float64(len(positions))
			jobs = append(jobs, job{work, func(_ context.Context, task *progress.Task) error {
				repeats[repeat] = measureCheckpoints(checkpoints, positions)
				task.Add(work)
				return nil
			}})
		}
	}
	return r.step(ctx, "prediction errors", jobs)
}

func measureCheckpoints(checkpoints []checkpoint, shared []testPosition) measurement {
	positions := slices.Clone(shared)
	for i := range positions {
		positions[i].Position = positions[i].Clone() // other jobs have the same positions
	}
	result := measurement{curve: make([]errorSums, len(checkpoints)), byPly: map[int]errorSums{}, byStage: map[int]errorSums{}, byGame: map[int]errorSums{}}
	for i, c := range checkpoints {
		model := c.model()
		evaluator := model.Evaluator()
		for _, p := range positions {
			output := evaluator.Evaluate(p.Position)
			if result.curve[i].add(model, output, p); i == len(checkpoints)-1 {
				addTo := func(groups map[int]errorSums, key int) {
					sums := groups[key]
					sums.add(model, output, p)
					groups[key] = sums
				}
				addTo(result.byPly, p.Ply())
				addTo(result.byStage, model.Features.Stage(p.Position))
				addTo(result.byGame, p.game)
			}
		}
	}
	return result
}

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
