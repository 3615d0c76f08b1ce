package experiments

import (
	"context"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/console/progress"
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
	positions, plies, correct, absolute, squared float64
	// These are NaN for a model that predicts no stone difference.
	stones, squaredStones float64
}

func (s *errorSums) add(m *eval.Model, output float64, p testPosition) {
	predicted := m.WinRate(p.Position, output)
	s.positions, s.plies = s.positions+1, s.plies+float64(p.Ply())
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
		s.positions - part.positions, s.plies - part.plies, s.correct - part.correct, s.absolute - part.absolute, s.squared - part.squared,
		s.stones - part.stones, s.squaredStones - part.squaredStones,
	}
}

func (s errorSums) meanPly() float64    { return s.plies / s.positions }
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
			jobs = append(jobs, job{work, func(_ context.Context, meter progress.Meter) error {
				repeats[repeat] = measureCheckpoints(checkpoints, positions)
				meter.Add(work)
				return nil
			}})
		}
	}
	return r.stepOn(ctx, r.workers, "prediction errors", jobs)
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
