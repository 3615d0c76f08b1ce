package probe

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/selfplay"
)

// Games is a sample of one or more games, labelled with their outcomes.
type Games struct {
	key  string
	List []dataset.Game
	// Plies is their mean length, and at least 1.
	Plies float64
}

func (p *Prober) newGames(key string, records []game.Record) *Games {
	sample, plies := &Games{key: key}, 0
	for _, r := range records {
		g := dataset.New(p.Game, r)
		g.Part, g.Labels = dataset.Training, g.Outcomes()
		sample.List, plies = append(sample.List, g), plies+len(r.Moves)
	}
	sample.Plies = max(1, float64(plies)/float64(len(records)))
	return sample
}

// Repeat returns n games, going round the sample as often as it takes.
func (g *Games) Repeat(n int) []dataset.Game {
	return slices.Repeat(g.List, n/len(g.List)+1)[:n]
}

// RandomGames returns games of random moves.
func (p *Prober) RandomGames() *Games {
	const maxGames, duration = 256, 40 * time.Millisecond
	return cached(p.games, "random", func() *Games {
		var records []game.Record
		for end := p.clock() + duration; len(records) < 2 || len(records) < maxGames && p.clock() < end; {
			records = append(records, selfplay.Opening(p.Game, section.MaxPly, stream.New(0, "sample game", len(records))))
		}
		return p.newGames("random", records)
	})
}

// PlayedGames returns games of sensible moves, which differ from random ones in their length and their
// choices. The embedded model plays them, or else flat Monte-Carlo.
func (p *Prober) PlayedGames() *Games {
	const maxGames, randomPlies, duration = 32, 4, 250 * time.Millisecond
	return cached(p.games, "played", func() *Games {
		mover := play.Spec{Kind: play.MonteCarlo, Rollouts: 8}.With(nil)
		model := p.ModelFiles[section.ModelSource{Embedded: true}]
		if model == nil {
			model, _ = registry.DefaultModel(p.Game) // which a game need not have
		}
		if model != nil {
			mover = play.Spec{Kind: play.AlphaBeta, Limits: play.Limits{Depth: 1}}.With(work.ForPlay(model))
		}
		player, _ := mover.New(p.Game)
		ctx, cancel := context.WithTimeout(p.ctx, 8*duration)
		defer cancel()
		var records []game.Record
		for end := p.clock() + duration; len(records) < 2 || len(records) < maxGames && p.clock() < end; {
			random := stream.New(0, "sample game", len(records))
			record, err := selfplay.Play(ctx, selfplay.Opening(p.Game, randomPlies, random), player, player, random)
			if err != nil {
				break
			}
			records = append(records, record)
		}
		if records == nil {
			return p.RandomGames()
		}
		return p.newGames("played", records)
	})
}

// GamesAt returns games like those of a player with a share of random moves.
func (p *Prober) GamesAt(epsilon float64) *Games {
	if epsilon > 0.5 {
		return p.RandomGames()
	}
	return p.PlayedGames()
}

// GamesFrom returns an even sample of some games, which a key names.
func (p *Prober) GamesFrom(key string, all []dataset.Game) *Games {
	const maxGames = 32
	if len(all) == 0 {
		return p.RandomGames()
	}
	key = "from " + key
	return cached(p.games, key, func() *Games {
		records := make([]game.Record, min(maxGames, len(all)))
		for i := range records {
			records[i] = all[i*len(all)/len(records)].Record
		}
		return p.newGames(key, records)
	})
}

// Span is a part of each game.
type Span struct {
	// From is the number of moves before it, and To, unless 0, that before its end.
	From, To int
	// Empties, unless 0, ends it where a solver takes over.
	Empties int
}

// Position is one of a sample game, with the move that was played there.
type Position struct {
	game.Position
	Played game.Move
}

// Positions is those of a span of some games.
type Positions struct {
	// Key says which they are.
	Key string
	// PerGame is their mean number.
	PerGame float64
	games   *Games
	// places is sorted by ply.
	places []place
}

type place struct{ game, moves int }

// Positions returns those of a span.
func (p *Prober) Positions(games *Games, span Span) *Positions {
	key := fmt.Sprint(games.key, span)
	return cached(p.positions, key, func() *Positions {
		all := &Positions{Key: key, games: games}
		for number, g := range games.List {
			for i, at := range g.Positions() {
				if span.To > 0 && i >= span.To || span.Empties > 0 && search.Empties(at) <= span.Empties {
					break
				}
				if i >= span.From {
					all.places = append(all.places, place{number, i})
				}
			}
		}
		slices.SortStableFunc(all.places, func(a, b place) int { return cmp.Compare(a.moves, b.moves) })
		all.PerGame = float64(len(all.places)) / float64(len(games.List))
		return all
	})
}

// SampleSize is the number of positions in a [Positions.Sample].
const SampleSize = 16

// Sample returns new copies, or none if the span is empty. It is stratified by ply, since the
// cost of a position changes much through a game.
func (ps *Positions) Sample(round int) (sample []Position) {
	_, offset := math.Modf(0.5 + float64(float64(round)*math.Phi))
	for i := 0; i < SampleSize && len(ps.places) > 0; i++ {
		at := ps.places[int((float64(i)+offset)/SampleSize*float64(len(ps.places)))]
		record, played := ps.games.List[at.game].Record, game.Pass
		if at.moves < len(record.Moves) {
			played = record.Moves[at.moves]
		}
		sample = append(sample, Position{game.Record{Start: record.Start, Moves: record.Moves[:at.moves]}.End(), played})
	}
	return sample
}

// Each returns a task that visits a round's sample.
func (ps *Positions) Each(round int, visit func(context.Context, Position) error) Task {
	sample := ps.Sample(round)
	return func(ctx context.Context) (err error) {
		for i := 0; i < len(sample) && err == nil; i++ {
			err = cmp.Or(visit(ctx, sample[i]), ctx.Err())
		}
		return err
	}
}

// InGame turns the seconds of such a task into those of all the positions of one game.
func (ps *Positions) InGame(seconds float64) float64 {
	return float64(seconds / SampleSize * ps.PerGame)
}
