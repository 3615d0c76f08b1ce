package cost

import (
	"fmt"

	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/work/play"
)

// LabelsStep is the step of the labels that models learn from.
const LabelsStep = "labels"

// Labels is the labels of a set of records.
type Labels struct {
	Records *Records
	// Teacher and Guide may be nil.
	Teacher, Guide                probe.Model
	Rollouts, Depth, SolveEmpties int
}

// Estimate returns their cost. They are made for one model or export at a time.
func (l Labels) Estimate(p *probe.Prober) probe.Cost {
	r, games := l.Records, l.Records.Games(p)
	each, depth, rollouts := p.Solving(games, l.SolveEmpties, true), 0, l.Rollouts
	if l.Teacher != nil {
		depth = l.Depth
		each += l.searches(p, l.Teacher.StandIn(p), depth)
	} else {
		each += p.Rollouts(p.Positions(games, probe.Span{Empties: l.SolveEmpties}), l.Rollouts, p.StandInFor(l.Guide))
	}
	if l.Guide != nil {
		rollouts = 100 * min(rollouts, 1e6) // as data sizes their units
	}
	return probe.Cost{
		Step: LabelsStep, Key: fmt.Sprint("label ", r.Key(p.Game), l.Teacher, l.Guide, l.Rollouts, depth, l.SolveEmpties), Seconds: float64(r.Kept) * each,
		Cores: Units(r.Kept, r.GamesPerUnit(p.Game, l.SolveEmpties, rollouts)), Alone: true, Once: r.Once && l.Rollouts == 0 && l.Teacher == nil,
	}
}

// SelfTaught returns the cost of labelling each stage of a model by searches that end in its next.
func (l Labels) SelfTaught(p *probe.Prober, m *probe.StandIn) probe.Cost {
	r, each := l.Records, 0.0
	stages := m.Features.Spec().Stages
	plies := stages[len(stages)-1] / len(stages)
	for left := 1; left <= plies; left++ {
		each += l.searches(p, m, min(left, l.Depth)) / float64(plies)
	}
	return probe.Cost{Step: LabelsStep, Seconds: float64(r.Kept) * each, Cores: Units(r.Kept, r.GamesPerUnit(p.Game, 0, 0)), Alone: true}
}

func (l Labels) searches(p *probe.Prober, m *probe.StandIn, depth int) float64 {
	searcher := probe.Player{Spec: play.Spec{Kind: play.AlphaBeta, Limits: play.Limits{Depth: depth}}, Model: m}
	return p.SelfPlay(searcher, l.Records.Games(p), probe.Span{Empties: l.SolveEmpties})
}

// Export returns the costs of the labels and of writing them, which only the first repeat does.
func (l Labels) Export(p *probe.Prober) []probe.Cost {
	labels, games := l.Estimate(p), l.Records.Games(p)
	labels.Once = true
	// Each position is written as the line that leads to it, which is half a game's on average, and is not read back.
	writing := float64(l.Records.Kept) * games.Plies * p.SavingGame(games) / 4
	return []probe.Cost{labels, {Step: "exporting", Seconds: writing, Cores: 1, Alone: true, Once: true}}
}
