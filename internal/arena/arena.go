// Package arena plays matches and scores them.
package arena

import (
	"context"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/stats"
	"github.com/evallab/evallab/internal/stream"
	"github.com/evallab/evallab/selfplay"
)

// Match is a series of random openings, each played from both sides.
type Match struct {
	Game game.Game
	// NewPlayer and NewOpponent are called for every game, so that no game
	// depends on another.
	NewPlayer, NewOpponent func() game.Player
	// RandomPlies is the length of an opening.
	RandomPlies int
	Seed        uint64
}

// Pair is the two finished games of one opening, indexed by the side that the
// player took.
type Pair [2]game.Record

// Play plays the opening with the given number. Matches with one seed share
// their openings.
func (m Match) Play(ctx context.Context, number int) (pair Pair, err error) {
	opening := selfplay.Opening(m.Game, m.RandomPlies, stream.New(m.Seed, "opening", number))
	for side := range pair {
		var players [2]game.Player
		players[side], players[1-side] = m.NewPlayer(), m.NewOpponent()
		pair[side], err = selfplay.Play(ctx, opening, players[0], players[1], stream.New(m.Seed, "game", 2*number+side))
		if err != nil {
			return Pair{}, err
		}
	}
	return pair, nil
}

// Standing is a match from the player's view.
type Standing struct {
	game.Tally
	// DistinctPairs leaves out the pairs that repeat another move for move.
	DistinctPairs int
	// Score is the mean result with its interval.
	Score stats.Estimate
}

// Score totals one or more pairs. The games of a pair share an opening, so the
// interval takes the pair as its sample. Repeated pairs do not narrow it.
func Score(pairs []Pair) Standing {
	var standing Standing
	var distinct []float64
	seen := map[string]bool{}
	for _, pair := range pairs {
		var tally game.Tally
		for side, record := range pair {
			outcome, _ := game.OutcomeFor(record.End(), game.Side(side))
			tally.Add(outcome)
		}
		standing.Merge(tally)
		if moves := fmt.Sprint(pair[0].Moves, pair[1].Moves); !seen[moves] {
			seen[moves] = true
			distinct = append(distinct, tally.WinRate())
		}
	}
	mean, share := standing.WinRate(), stats.Share(distinct)
	standing.DistinctPairs = len(distinct)
	standing.Score = stats.Estimate{Mean: mean, Low: min(share.Low, mean), High: max(share.High, mean)}
	return standing
}

// ScoreRepeats totals a match that was repeated with other seeds. Each repeat
// trains its own models, so games within one are more alike than games across
// them; the interval therefore also covers Student's interval over the repeats.
func ScoreRepeats(repeats [][]Pair) Standing {
	var all []Pair
	var scores []float64
	for _, pairs := range repeats {
		all, scores = append(all, pairs...), append(scores, Score(pairs).Score.Mean)
	}
	standing := Score(all)
	if across := stats.Mean(scores).Clamp(0, 1); across.HasInterval() {
		standing.Score.Low, standing.Score.High = min(standing.Score.Low, across.Low), max(standing.Score.High, across.High)
	}
	return standing
}
