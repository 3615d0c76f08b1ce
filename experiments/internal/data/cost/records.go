// Package cost estimates the time of one repeat of the sections in package data.
package cost

import (
	"fmt"

	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// Records is a set of records.
type Records struct {
	Name string
	// The games come from Files, Parent or the Ladder of that name, or else Player plays them.
	Ladder string
	Files  []dataset.Game
	Parent *Records
	Player play.Spec
	Model  probe.Model
	// Played counts the games before Filter and Sample, and Kept those after.
	Played, Kept, RandomPlies   int
	Filter                      string
	Sample                      float64
	SearchEmpties, SolveEmpties int
	// Once is set if all repeats have the same games.
	Once         bool
	GamesPerUnit func(g game.Game, solveEmpties, rollouts int) int
}

// Games returns a sample of games like the set's.
func (r *Records) Games(p *probe.Prober) *probe.Games {
	switch {
	case r.Parent != nil:
		return r.Parent.Games(p)
	case r.Files != nil:
		return p.GamesFrom(r.Name, r.Files)
	case r.Ladder != "":
		return p.PlayedGames()
	case r.Player.Kind == play.Random:
		return p.RandomGames()
	default:
		return p.GamesAt(r.Player.Epsilon)
	}
}

// originKey is equal for sets whose games start alike, before any filter or correction. A longer
// set shares a shorter one's units, unless that has less than one.
func (r *Records) originKey(g game.Game) string {
	switch {
	case r.Parent != nil:
		return r.Parent.Key(g)
	case r.Files != nil:
		return fmt.Sprintf("files %p", r.Files) // which are read once for all sets that name them
	case r.Ladder != "":
		return "ladder " + r.Ladder
	default:
		return fmt.Sprint(probe.SpecKey(r.Player), r.Model, r.RandomPlies, min(r.Played, r.GamesPerUnit(g, 0, 0)))
	}
}

// Key is equal for sets that share the units which are made from their games.
func (r *Records) Key(g game.Game) string {
	key := r.originKey(g)
	if r.Filter != "" || r.Sample < 1 {
		key += fmt.Sprint(" kept ", r.Filter, r.Sample)
	}
	if r.SearchEmpties > 0 {
		key += fmt.Sprint(" searched ", r.SearchEmpties, r.Model, r.Player.Limits)
	}
	if r.SolveEmpties > 0 {
		key += fmt.Sprint(" solved ", r.SolveEmpties)
	}
	return key
}

// Estimate returns the costs of playing and correcting the games.
func (r *Records) Estimate(p *probe.Prober) (costs []probe.Cost) {
	const step = "records"
	games := r.Games(p)
	if r.Parent == nil && r.Files == nil && r.Ladder == "" {
		player, perUnit := probe.Player{Spec: r.Player, Model: p.StandInFor(r.Model), Name: "of records " + r.Name}, r.GamesPerUnit(p.Game, 0, 0)
		if player.Engine != nil {
			perUnit = 1
		}
		each := p.SelfPlay(player, games, probe.Span{From: r.RandomPlies}) + p.SavingGame(games)
		costs = append(costs, probe.Cost{Step: step, Key: "play " + r.originKey(p.Game), Seconds: float64(r.Played) * each, Cores: Units(r.Played, perUnit)})
	}
	if r.SearchEmpties+r.SolveEmpties == 0 {
		return costs
	}
	each := p.Solving(games, r.SolveEmpties, true) + p.SavingGame(games)
	if r.SearchEmpties > 0 {
		searcher := probe.Player{Spec: play.Spec{Kind: play.AlphaBeta, Limits: r.Player.Limits}, Model: p.StandInFor(r.Model)}
		from := int(p.Positions(games, probe.Span{Empties: r.SearchEmpties}).PerGame)
		each += p.SelfPlay(searcher, games, probe.Span{From: from, Empties: r.SolveEmpties})
	}
	return append(costs, probe.Cost{
		Step: step, Key: "correct " + r.Key(p.Game), Seconds: float64(r.Kept) * each, Once: r.Once,
		Cores: Units(r.Kept, r.GamesPerUnit(p.Game, r.SolveEmpties, 0)),
	})
}

// Units returns how many hold some games.
func Units(games, perUnit int) int { return max(1, (games+perUnit-1)/perUnit) }
