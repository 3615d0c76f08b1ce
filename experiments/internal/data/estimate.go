package data

import "github.com/evallab/evallab/experiments/internal/data/cost"

// Cost returns what the time of the set's work depends on. It is nil for a nil set.
func (r *Records) Cost() *cost.Records {
	if r == nil {
		return nil
	}
	c := &cost.Records{
		Name: r.String(), Parent: r.parent.Cost(), Player: r.player, Model: r.model, Played: r.games, RandomPlies: r.RandomPlies(),
		Kept: r.Size(), Filter: r.describeFilter(), Sample: r.sample, SearchEmpties: r.searchEmpties, SolveEmpties: r.solveEmpties,
		Once: r.sameInEveryRepeat(), GamesPerUnit: GamesPerUnit,
	}
	if r.ladder != nil {
		c.Ladder = r.ladder.String()
	} else if r.files != nil {
		c.Files = r.files.Games
	}
	return c
}

// Cost returns what the time of the labels depends on.
func (l *Labelling) Cost() cost.Labels {
	return cost.Labels{Records: l.Records.Cost(), Teacher: l.Teacher, Guide: l.Guide, Rollouts: l.rollouts, Depth: l.depth, SolveEmpties: l.solveEmpties}
}

// Cost returns what the time of the set's work depends on.
func (p *Positions) Cost() cost.Positions {
	c := cost.Positions{
		Records: p.Records.Cost(), Model: p.model, Epsilon: p.epsilon, Games: float64(p.games),
		FirstPly: p.firstPly, LastPly: p.lastPly, Empties: p.Empties, Rollouts: p.rollouts, Exact: p.label == exactTest,
	}
	if p.Records != nil {
		c.Games = min(c.Games, float64(p.Records.Size())*p.Records.Share(p.part))
	}
	return c
}
