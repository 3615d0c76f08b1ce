package probe

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/stream"
)

// Player is a spec with a stand-in for its model, or nil.
type Player struct {
	play.Spec
	Model *StandIn
	// Name is for the note on an engine whose time is not known.
	Name string
}

// SpecKey is equal for equal specs.
func SpecKey(s play.Spec) string {
	key, _ := json.Marshal(s) // as the key of a unit does
	return string(key)
}

func (pl Player) key() string {
	if pl.Model == nil {
		return SpecKey(pl.Spec)
	}
	return SpecKey(pl.Spec) + pl.Model.Key
}

func (pl Player) build(g game.Game) game.Player {
	mover := pl.With(nil)
	if pl.Model != nil {
		mover = pl.With(pl.Model.player)
	}
	player, _ := mover.New(g)
	return player
}

// unlimited returns the player with only the settings that change the speed of its search.
func (pl Player) unlimited() Player {
	pl.Spec = play.Spec{
		Kind: pl.Kind, Rollouts: pl.Rollouts, Chance: play.Chance{Noise: pl.Noise},
		Exploration: pl.Exploration, EstimateVisits: pl.EstimateVisits, StoneValue: pl.StoneValue, Width: pl.Width, NoPolicy: pl.NoPolicy,
		Techniques: pl.Techniques,
	}
	return pl
}

// GamesBetween returns games like those of two players.
func (p *Prober) GamesBetween(one, other play.Spec) *Games {
	if one.Kind == play.Random && other.Kind == play.Random {
		return p.RandomGames()
	}
	return p.PlayedGames()
}

// MatchGame returns the seconds of a game between two new players, over a span that follows its opening.
func (p *Prober) MatchGame(one, other Player, span Span) (seconds float64) {
	games := p.GamesBetween(one.Spec, other.Spec)
	for _, pl := range []Player{one, other} {
		seconds += p.newPlayer(pl) + p.moves(pl, games, span, 0.5)
		// Each side has a solver of its own, so each does more than half of what one would do for both.
		seconds += float64(0.7 * p.solverMoves(pl, games))
	}
	return seconds
}

// SelfPlay returns the seconds that one player takes for both sides of a span of a game.
func (p *Prober) SelfPlay(pl Player, games *Games, span Span) float64 {
	return p.moves(pl, games, span, 1) + p.solverMoves(pl, games)
}

func (p *Prober) solverMoves(pl Player, games *Games) float64 {
	seconds := p.Solving(games, pl.SolveEmpties, true)
	if pl.HasClock() {
		return min(seconds, (pl.Clock.Main + pl.Clock.Increment + pl.Clock.Byoyomi).Seconds())
	}
	return seconds
}

// newPlayer counts in quick games, where allocating the tables can take longer than the moves.
func (p *Prober) newPlayer(pl Player) float64 {
	if pl.Kind != play.AlphaBeta && pl.SolveEmpties == 0 || pl.Engine != nil {
		return 0
	}
	solves := pl.SolveEmpties > 0
	pl = pl.unlimited()
	key := "new " + pl.key()
	if solves {
		key += " with a solver"
	}
	return p.Time(key, func(context.Context) error {
		arena.Release(pl.build(p.Game))
		if solves {
			p.newSolver()
		}
		return nil
	})
}

// moves returns the seconds of a share of a span's moves, up to where the player's solver takes over.
func (p *Prober) moves(pl Player, games *Games, span Span, share float64) float64 {
	span.Empties = max(span.Empties, pl.SolveEmpties)
	positions := p.Positions(games, span)
	if positions.PerGame == 0 {
		return 0
	}
	var bounds []float64
	count := float64(share * positions.PerGame)
	if pl.Time > 0 {
		bounds = append(bounds, count*pl.Time.Seconds())
	}
	if c := pl.Clock; pl.HasClock() {
		// In self-play the player has the clocks of both sides.
		bounds = append(bounds, float64(math.Ceil(2*share)*c.Main.Seconds())+float64(count*(c.Increment+c.Byoyomi).Seconds()))
	}
	if pl.Engine == nil {
		for _, seconds := range p.searchTimes(pl, positions) {
			bounds = append(bounds, share*(1-pl.Epsilon)*positions.InGame(seconds))
		}
	}
	if bounds == nil {
		p.LeaveOut("the engine %s, which has no movetime or clock", pl.Name)
		return 0
	}
	if pl.Epsilon > 0 {
		return slices.Min(bounds) + float64(pl.Epsilon*p.moves(Player{Spec: play.Spec{Kind: play.Random}}, games, span, share))
	}
	return slices.Min(bounds)
}

// searchTimes returns the seconds of the moves in a sample of positions, under each limit of a player that is not a time.
func (p *Prober) searchTimes(pl Player, positions *Positions) (times []float64) {
	base := pl.unlimited()
	if pl.Kind == play.MonteCarlo {
		base.Rollouts = 0
	}
	key := base.key() + positions.Key
	with := func(limit func(s *play.Spec, size int)) Setup {
		// The first use of a player's table is slow, so it is kept until it may have seen the positions before.
		var player game.Player
		builtFor := 0
		return func(size, round int) Task {
			if size != builtFor || round%max(1, len(positions.places)/(2*SampleSize)) == 0 {
				limited := base
				limit(&limited.Spec, size)
				player, builtFor = limited.build(p.Game), size
			}
			random := stream.New(0, "sample moves", round)
			return positions.Each(round, func(ctx context.Context, at Position) error {
				_, err := player.Choose(ctx, at.Position, random)
				return err
			})
		}
	}
	switch pl.Kind {
	case play.Random, play.Greedy:
		return []float64{p.Linear("moves "+key, 1, with(func(*play.Spec, int) {}))}
	case play.MonteCarlo:
		return []float64{p.Linear("flat "+key, float64(pl.Rollouts), with(func(s *play.Spec, n int) { s.Rollouts = n }))}
	default:
	}
	if pl.Simulations > 0 {
		times = append(times, p.Linear("simulations "+key, float64(pl.Simulations), with(func(s *play.Spec, n int) { s.Simulations = n })))
	}
	if pl.Nodes > 0 {
		times = append(times, p.Linear("nodes "+key, float64(pl.Nodes), with(func(s *play.Spec, n int) { s.Nodes = n })))
	}
	if pl.Depth > 0 {
		times = append(times, p.Exponential("depth "+key, pl.Depth, 1, with(func(s *play.Spec, n int) { s.Depth = n })))
	}
	return times
}
