// Package measure finds the prediction error of every model on every set of test positions, and shows it.
package measure

import (
	"context"
	"maps"
	"slices"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/console/progress"
)

// Evaluation is a model on a set of positions.
type Evaluation struct {
	Model *learn.Model
	Set   *data.Positions
}

// Evaluations pairs each model with each set.
func Evaluations(models []*learn.Model, sets []*data.Positions) (all []Evaluation) {
	for _, m := range models {
		for _, set := range sets {
			all = append(all, Evaluation{m, set})
		}
	}
	return all
}

// Errors holds each repeat of each evaluation.
type Errors struct {
	models    learn.Results
	sets      []*data.Positions
	positions data.TestSets
	measured  map[Evaluation][]measurement
}

type measurement struct {
	// curve has an entry for each point of a learning curve, and the maps are for the last.
	curve                  []sums
	byPly, byStage, byGame map[int]sums
}

func (m measurement) final() sums { return m.curve[len(m.curve)-1] }

// Run stores no units: it is quick, and totals are always derived afresh.
func Run(ctx context.Context, r *work.Runner, models learn.Results, sets []*data.Positions, positions data.TestSets) (*Errors, error) {
	all := &Errors{models, sets, positions, map[Evaluation][]measurement{}}
	var jobs []work.Job
	for _, e := range Evaluations(models.Models, sets) {
		repeats := make([]measurement, r.Repeats)
		all.measured[e] = repeats
		for repeat, trained := range models.Of(e.Model) {
			curve := trained.Curve
			if curve == nil {
				curve = []work.Snapshot{trained.Snapshot}
			}
			amount := float64(len(curve)) * float64(len(positions[e.Set][repeat]))
			jobs = append(jobs, work.Job{Work: amount, Do: func(_ context.Context, meter progress.Meter) error {
				repeats[repeat] = measureCurve(curve, positions[e.Set][repeat])
				meter.Add(amount)
				return nil
			}})
		}
	}
	return all, r.Step(ctx, "prediction errors", r.Cores, jobs)
}

func measureCurve(curve []work.Snapshot, shared []data.TestPosition) measurement {
	positions := slices.Clone(shared)
	for i := range positions {
		positions[i].Position = positions[i].Clone() // other jobs have the same positions
	}
	result := measurement{curve: make([]sums, len(curve)), byPly: map[int]sums{}, byStage: map[int]sums{}, byGame: map[int]sums{}}
	for i, snapshot := range curve {
		model := snapshot.Unpack()
		evaluator := model.Evaluator()
		for _, p := range positions {
			output := evaluator.Evaluate(p.Position)
			result.curve[i] = result.curve[i].with(model, output, p)
			if i == len(curve)-1 {
				stage := model.Features.Stage(p.Position)
				result.byPly[p.Ply()] = result.byPly[p.Ply()].with(model, output, p)
				result.byStage[stage] = result.byStage[stage].with(model, output, p)
				result.byGame[p.Game] = result.byGame[p.Game].with(model, output, p)
			}
		}
	}
	return result
}

// estimate estimates a function of the errors of some evaluations on one set of positions.
// Its interval is over the repeats, or in a single run on records over the games.
func (r *Errors) estimate(value func([]sums) float64, evaluations ...Evaluation) stats.Estimate {
	at := func(pick func(repeats []measurement) sums) float64 {
		all := make([]sums, len(evaluations))
		for i, e := range evaluations {
			all[i] = pick(r.measured[e])
		}
		return value(all)
	}
	var values []float64
	for repeat := range r.models.Repeats {
		values = append(values, at(func(m []measurement) sums { return m[repeat].final() }))
	}
	if len(values) > 1 || evaluations[0].Set.Records == nil {
		return stats.Mean(values)
	}
	var withoutEach []float64
	for _, game := range slices.Sorted(maps.Keys(r.measured[evaluations[0]][0].byGame)) {
		withoutEach = append(withoutEach, at(func(m []measurement) sums { return m[0].final().without(m[0].byGame[game]) }))
	}
	return stats.Jackknife(values[0], withoutEach)
}

// Final returns a metric of a finished model.
func (r *Errors) Final(e Evaluation, m Metric) stats.Estimate {
	return m.clamp(r.estimate(func(s []sums) float64 { return m.of(s[0]) }, e))
}

// Gap is a metric of a model minus that of a reference.
type Gap struct {
	Evaluation
	Reference *learn.Model
	Metric    Metric
}

// Gap compares the two on the same positions, so that their luck drops out.
func (r *Errors) Gap(g Gap) stats.Estimate {
	return r.estimate(func(s []sums) float64 { return g.Metric.of(s[0]) - g.Metric.of(s[1]) }, g.Evaluation, Evaluation{g.Reference, g.Set})
}

// point is each repeat's errors at a number of episodes, or at a ply.
type point struct {
	x       int
	repeats []sums
}

func (p point) estimate(m Metric) stats.Estimate { return m.clamp(stats.MeanOf(p.repeats, m.of)) }

// Curve is a way to break errors down.
type Curve struct {
	// Name is that of its table and its plot.
	Name, title, column, axis string
	groups                    func(Evaluation, learn.Trained, measurement) map[int]sums
}

// The curves. Each of a model's stages stands at its first ply.
var (
	ByPly    = Curve{"error_by_ply", "Error by ply", "ply", "ply", func(_ Evaluation, _ learn.Trained, m measurement) map[int]sums { return m.byPly }}
	ByStage  = Curve{"error_by_stage", "Error by stage", "first_ply", "mean ply of the model's stage", byFirstPly}
	Learning = Curve{"learning_curves", "Learning curves", "episodes", "training episodes", byEpisodes}
)

func byFirstPly(e Evaluation, _ learn.Trained, m measurement) map[int]sums {
	groups, firstPlies := map[int]sums{}, append([]int{0}, e.Model.Features.Spec().Stages...)
	for stage, s := range m.byStage {
		groups[firstPlies[stage]] = s
	}
	return groups
}

func byEpisodes(_ Evaluation, t learn.Trained, m measurement) map[int]sums {
	groups := map[int]sums{}
	for i, snapshot := range t.Curve {
		groups[snapshot.Episodes] = m.curve[i]
	}
	return groups
}

// points leaves a repeat out of the groups that none of its games reached.
func (r *Errors) points(c Curve, e Evaluation) (points []point) {
	byGroup := map[int][]sums{}
	for repeat, m := range r.measured[e] {
		for x, s := range c.groups(e, r.models.Of(e.Model)[repeat], m) {
			byGroup[x] = append(byGroup[x], s)
		}
	}
	for _, x := range slices.Sorted(maps.Keys(byGroup)) {
		points = append(points, point{x, byGroup[x]})
	}
	return points
}
