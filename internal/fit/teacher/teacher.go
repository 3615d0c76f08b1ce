// Package teacher makes training data by self-play with alpha-beta, in any game: it plays from varied
// openings, keeps each search's score, and blends those scores with the result into labels.
package teacher

import (
	"context"
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/search"
)

// Settings says how to play. Its JSON is part of the keys of stored units.
type Settings struct {
	Openings
	// Epsilon is the share of later moves that are random.
	Epsilon float64 `json:"epsilon"`
	arena.Adjudication
}

// Game is one of self-play. Its JSON is that of stored units.
type Game struct {
	Line string `json:"line"`
	// Scores has the centipawns that the search gave the mover, before each move after the opening.
	Scores Scores `json:"scores"`
	// Random lists the scores whose move was random, and not the search's.
	Random []int `json:"random,omitempty"`
	// Result is the first player's, or nil for a game that was cut off at its length.
	Result *float64 `json:"result"`
}

// Searcher is a search that has its limits.
type Searcher interface {
	Search(ctx context.Context, p game.Position) (search.Result, error)
}

// Teacher belongs to one goroutine at a time.
type Teacher struct {
	Settings
	Game game.Game
	// Model is the searcher's, and needs no weights.
	Model    *eval.Model
	Searcher Searcher
	Opener   *Opener
}

// Play plays a game.
func (t *Teacher) Play(ctx context.Context, random *rand.Rand) (played Game, err error) {
	record := t.Opener.Draw(t.Game, t.Openings, random)
	p, referee := record.End(), arena.Adjudicator{Adjudication: t.Adjudication}
	for {
		if outcome, over := game.OutcomeFor(p, game.First); over {
			played.Result = &outcome.Result
			break
		} else if result, cause := referee.Verdict(len(record.Moves)); cause == game.MoveLimit {
			break
		} else if cause != "" {
			played.Result = &result
			break
		}
		found, err := t.Searcher.Search(ctx, p)
		if err != nil {
			return Game{}, err
		}
		score := scoreOf(search.Centipawns(t.Model, p, found.Value))
		referee.Hear(p.Mover(), float64(score))
		if random.Float64() < t.Epsilon {
			moves := p.AppendMoves(nil)
			if m := moves[random.IntN(len(moves))]; m != found.Move {
				found.Move, played.Random = m, append(played.Random, len(played.Scores))
			}
		}
		played.Scores, record.Moves = append(played.Scores, score), append(record.Moves, found.Move)
		p.Play(found.Move)
	}
	played.Line = t.Game.FormatLine(record)
	return played, nil
}
