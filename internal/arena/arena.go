// Package arena plays matches between two players, in pairs of games that share an opening,
// and scores them. Subpackage stats has the intervals and p-values, and rating has Elo
// ratings and the SPRT.
package arena

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/selfplay"
)

// Match is a series of openings, each played from both sides.
type Match struct {
	Game game.Game
	// NewPlayer and NewOpponent are called for every game, so that no game
	// depends on another.
	NewPlayer, NewOpponent func() game.Player
	// Book, unless empty, holds the starts of the openings, which are used in turn.
	Book []game.Record
	// RandomPlies are played after that.
	RandomPlies int
	Seed        uint64
	// Controls are those of the player and the opponent.
	Controls     [2]TimeControl
	Adjudication Adjudication
	// Timed, unless nil, is told how long each move of the player (0) or the
	// opponent (1) took.
	Timed func(who int, took time.Duration)
}

// Play plays the opening with the given number. Matches with one seed and book
// share their openings.
func (m Match) Play(ctx context.Context, number int) (_ Pair, err error) {
	var games [2]game.Record
	for side := range game.Side(2) {
		if games[side], _, err = m.PlayAs(ctx, number, side); err != nil {
			return Pair{}, err
		}
	}
	return NewPair(games, m.OpeningPlies(number)), nil
}

// PlayAs plays one game of that pair: the one in which the player takes a side. It also
// returns how each side used its time.
func (m Match) PlayAs(ctx context.Context, number int, side game.Side) (game.Record, [2]TimeUse, error) {
	r := referee{playerSide: side, timed: m.Timed, random: stream.New(m.Seed, "game", 2*number+int(side))}
	r.players[side], r.players[side.Other()] = m.NewPlayer(), m.NewOpponent()
	r.controls[side], r.controls[side.Other()] = m.Controls[0], m.Controls[1]
	r.adjudicator.Adjudication = m.Adjudication
	err := r.play(ctx, m.Opening(number))
	Release(r.players[:]...)
	return r.record, r.used, err
}

// Release tells the players that can reuse their memory that they will make no more moves.
func Release(players ...game.Player) {
	for _, p := range players {
		if reusable, ok := p.(interface{ Release() }); ok {
			reusable.Release()
		}
	}
}

// Opening returns the one with the given number.
func (m Match) Opening(number int) game.Record {
	return selfplay.Extend(m.Start(number), m.RandomPlies, stream.New(m.Seed, "opening", number))
}

// Referee plays one game from an opening, between players of whom any may be an [ExternalPlayer].
func Referee(ctx context.Context, opening game.Record, first, second game.Player, random *rand.Rand) (game.Record, error) {
	r := referee{players: [2]game.Player{first, second}, random: random}
	err := r.play(ctx, opening)
	return r.record, err
}

// Start returns an opening without its random plies.
func (m Match) Start(number int) game.Record {
	if len(m.Book) == 0 {
		return game.Record{Start: m.Game.Start()}
	}
	return m.Book[number%len(m.Book)]
}

// OpeningPlies returns the length of an opening, unless the game ends sooner.
func (m Match) OpeningPlies(number int) int { return len(m.Start(number).Moves) + m.RandomPlies }

// Cut returns the first plies of a record, or all of them for 0, and whether that
// is an opening: long enough, and not the end of the game.
func Cut(record game.Record, plies int) (opening game.Record, usable bool) {
	if len(record.Moves) < plies {
		return game.Record{}, false
	}
	opening = (game.Record{Start: record.Start, Moves: record.Moves})
	if plies > 0 {
		opening.Moves = record.Moves[:plies:plies]
	}
	_, over := opening.End().Outcome()
	return opening, !over
}

// DrawBook returns up to size openings, cut from records in a random order. No two
// end in the same position or in mirror images. A longer book starts with a shorter one.
func DrawBook(records []game.Record, plies, size int, seed uint64) (book []game.Record) {
	seen := Positions{}
	for _, i := range stream.New(seed, "book", 0).Perm(len(records)) {
		opening, usable := Cut(records[i], plies)
		if usable && seen.Admit(opening.End()) {
			book = append(book, opening)
		}
		if len(book) == size {
			break
		}
	}
	return book
}

// Positions is a set in which mirror images are equal.
type Positions map[uint64]bool

// Admit adds a position, and reports whether it is new.
func (s Positions) Admit(p game.Position) bool {
	hash, before := canonicalHash(p), len(s)
	s[hash] = true
	return len(s) > before
}
