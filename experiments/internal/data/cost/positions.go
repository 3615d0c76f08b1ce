package cost

import (
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/work/play"
)

// Positions is a set of test positions.
type Positions struct {
	// Records gives the games. If it is nil Model plays them, and if that is nil too they are random.
	Records *Records
	Model   probe.Model
	Epsilon float64
	Games   float64

	FirstPly, LastPly int
	// Empties, unless 0, picks one position of each game instead of the plies.
	Empties  int
	Rollouts int
	Exact    bool
}

func (s Positions) games(p *probe.Prober) *probe.Games {
	switch {
	case s.Records != nil:
		return s.Records.Games(p)
	case s.Model == nil:
		return p.RandomGames()
	default:
		return p.GamesAt(s.Epsilon)
	}
}

// Sample returns positions like the set's.
func (s Positions) Sample(p *probe.Prober) *probe.Positions {
	games := s.games(p)
	if s.Empties == 0 {
		return p.Positions(games, probe.Span{From: s.FirstPly, To: s.LastPly + 1})
	}
	ply := int(p.Positions(games, probe.Span{Empties: s.Empties}).PerGame)
	return p.Positions(games, probe.Span{From: ply, To: ply + 1})
}

// Estimate returns the cost of playing the games and labelling the positions.
func (s Positions) Estimate(p *probe.Prober) []probe.Cost {
	games := s.games(p)
	each := p.Rollouts(s.Sample(p), s.Rollouts, nil)
	if s.Exact {
		each = p.Solving(games, s.Empties, false)
	}
	if s.Records == nil {
		player := probe.Player{Spec: play.Spec{Kind: play.Random}}
		if s.Model != nil {
			player = probe.Player{Spec: play.Spec{Kind: play.Greedy, Epsilon: s.Epsilon}, Model: s.Model.StandIn(p)}
		}
		each += p.SelfPlay(player, games, probe.Span{}) + p.SavingGame(games)
	}
	return []probe.Cost{{Step: "test positions", Seconds: s.Games * each}}
}
