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
	// curve has an entry for each checkpoint, and byPly is for the last.
	curve []errorSums
	byPly map[int]errorSums
}

func (m measurement) final() errorSums { return m.curve[len(m.curve)-1] }

// errorSums adds up how far predictions lie from labels.
type errorSums struct {
	positions, correct, absolute, squared float64
	// stones is NaN for a model that predicts no stone difference.
	stones float64
}

func (s *errorSums) add(m *eval.Model, output float64, p testPosition) {
	predicted := m.WinRate(p.Position, output)
	s.positions++
	s.absolute += math.Abs(predicted - p.winRate)
	s.squared += (predicted - p.winRate) * (predicted - p.winRate)
	if predicted > 0.5 && p.winRate > 0.5 || predicted < 0.5 && p.winRate < 0.5 {
		s.correct++
	}
	if s.stones += math.Abs(output - p.stoneDiff); m.Target != eval.StoneDiff {
		s.stones = math.NaN()
	}
}

func (s errorSums) meanError() float64  { return s.absolute / s.positions }
func (s errorSums) accuracy() float64   { return s.correct / s.positions }
func (s errorSums) rmsError() float64   { return math.Sqrt(s.squared / s.positions) }
func (s errorSums) stoneError() float64 { return s.stones / s.positions }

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
	result := measurement{curve: make([]errorSums, len(checkpoints)), byPly: map[int]errorSums{}}
	for i, c := range checkpoints {
		evaluator := c.model.Evaluator()
		for _, p := range positions {
			output := evaluator.Evaluate(p.Position)
			if result.curve[i].add(c.model, output, p); i == len(checkpoints)-1 {
				sums := result.byPly[p.Ply()]
				sums.add(c.model, output, p)
				result.byPly[p.Ply()] = sums
			}
		}
	}
	return result
}

// repeated holds the same measure from each repeat.
type repeated []errorSums

// share estimates a measure that lies from 0 to 1.
func (r repeated) share(measure func(errorSums) float64) stats.Estimate {
	return meanOf(r, measure).Clamp(0, 1)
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
	if e.model.loaded != nil {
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

// errorsByPly leaves a repeat out of the plies that none of its games reached.
func (r *run) errorsByPly(e exam) (curve []errorsAt) {
	byPly := map[int]repeated{}
	for _, m := range r.measured[e] {
		for ply, sums := range m.byPly {
			byPly[ply] = append(byPly[ply], sums)
		}
	}
	for _, ply := range slices.Sorted(maps.Keys(byPly)) {
		curve = append(curve, errorsAt{ply, byPly[ply]})
	}
	return curve
}
