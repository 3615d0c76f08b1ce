package play

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/cluster"
	"github.com/evallab/evallab/internal/storage/store"
)

// The operations. PairOp plays both games of one opening, and BatchOp those of several.
var (
	PairOp  = work.Op[PairInput, Pair]{Name: "pair", Do: findOrPlayPair}
	BatchOp = work.Unit("pairs", 1, work.Timed(playBatch, false))
	Units   = []work.Kind{PairOp, BatchOp}
)

// PairsPerBatch spares many short games a file each.
const PairsPerBatch = 25

// PairInput asks for both games of one opening.
type PairInput struct {
	Game        string `json:"game"`
	Player      Spec   `json:"player"`
	Opponent    Spec   `json:"opponent"`
	RandomPlies int    `json:"random_plies"`
	Seed        uint64 `json:"seed"`
	Opening     int    `json:"opening"`
	// Starts holds the line that the opening starts with, if it is from a book.
	Starts       []string           `json:"starts,omitempty"`
	Adjudication arena.Adjudication `json:"adjudication,omitzero"`
}

// BatchInput asks for that opening and the next, each with its line in Starts.
type BatchInput struct {
	PairInput

	Pairs int `json:"pairs"`
}

// Pair is indexed by the side that the player took.
type Pair [2]Game

// Records reads the games back.
func (p Pair) Records(g game.Game) (games [2]game.Record, err error) {
	for side := 0; side < len(games) && err == nil; side++ {
		games[side], err = p[side].Record(g)
	}
	return games, err
}

// Note is what [PairOp] tells its run of a pair that it played.
type Note struct {
	// Thinking is that of the player and the opponent.
	Thinking [2]Thinking
	// Unstored is the pair, if an engine failed before it made a move. That is mostly
	// a fault of the machine, so it stays out of the store and the next run tries again.
	Unstored *Pair
}

// Thinking is the time that some moves took.
type Thinking struct {
	Moves int
	Time  time.Duration
}

// Add counts more moves.
func (t *Thinking) Add(more Thinking) { t.Moves, t.Time = t.Moves+more.Moves, t.Time+more.Time }

// NoteOf returns a worker's note, which is zero for a pair that was found stored.
func NoteOf(w *work.Worker) (note Note) {
	_ = json.Unmarshal(*w.Note, &note) // which fails only if there is none
	return note
}

var errNotStarted = errors.New("an engine did not start")

func findOrPlayPair(ctx context.Context, w *work.Worker, in PairInput) (Pair, error) {
	if NoteOf(w).Unstored == nil {
		if stored, err := work.Unit("pair", 1, playPair).Do(ctx, w, in); !errors.Is(err, errNotStarted) {
			return stored, err
		}
		w.Meter.Add(1)
	}
	return *NoteOf(w).Unstored, nil
}

// playPair has the first game for its checkpoint.
func playPair(ctx context.Context, w *work.Worker, c *store.Checkpoint, in PairInput) (pair Pair, err error) {
	m, err := in.match(w)
	if err != nil {
		return pair, err
	}
	var note Note
	var started [2]bool
	m.Timed = func(who int, took time.Duration) { note.Thinking[who].Add(Thinking{1, took}) }
	pair[game.First], started[game.First] = store.Resume[Game](c)
	if !started[game.First] {
		pair[game.First], started[game.First], err = in.playGame(ctx, m, in.Opening, game.First)
		if err == nil && started[game.First] {
			err = store.Save(c, func() Game { return pair[game.First] })
		}
	}
	if err == nil {
		pair[game.Second], started[game.Second], err = in.playGame(ctx, m, in.Opening, game.Second)
	}
	if err == nil && started != [2]bool{true, true} {
		note.Unstored, err = &pair, errNotStarted
	}
	*w.Note, _ = json.Marshal(note) // which has only numbers and strings
	return pair, err
}

func playBatch(ctx context.Context, w *work.Worker, c *store.Checkpoint, in BatchInput) ([]Pair, error) {
	m, err := in.match(w)
	if err != nil {
		return nil, err
	}
	return work.Collect(w, c, in.Pairs, nil, func(i int) (pair Pair, err error) {
		for side := game.First; side <= game.Second && err == nil; side++ {
			pair[side], _, err = in.playGame(ctx, m, in.Opening+i, side)
		}
		return pair, err
	})
}

// match has a book that is right for just the openings of the input.
func (in PairInput) match(w *work.Worker) (arena.Match, error) {
	player, noPlayer := in.Player.Load(w)
	opponent, noOpponent := in.Opponent.Load(w)
	m := arena.Match{
		Game: w.Game, NewPlayer: player.Source(w.Game), NewOpponent: opponent.Source(w.Game),
		Book: make([]game.Record, len(in.Starts)), RandomPlies: in.RandomPlies, Seed: in.Seed,
		Controls: [2]arena.TimeControl{in.Player.Control(), in.Opponent.Control()}, Adjudication: in.Adjudication,
	}
	err := errors.Join(noPlayer, noOpponent)
	for i := 0; i < len(in.Starts) && err == nil; i++ {
		m.Book[(in.Opening+i)%len(m.Book)], err = w.Game.ParseLine(in.Starts[i])
	}
	return m, err
}

func (in PairInput) playGame(ctx context.Context, m arena.Match, opening int, side game.Side) (stored Game, started bool, err error) {
	record, times, err := m.PlayAs(ctx, opening, side)
	if err != nil {
		return stored, false, err
	}
	if Interrupted(ctx, record) {
		return stored, false, ctx.Err()
	}
	stored = NewGame(m.Game, record)
	if in.Player.Timed() || in.Opponent.Timed() {
		stored.Times = &times
	}
	return stored, Started(record, m.OpeningPlies(opening)), nil
}

// Interrupted reports whether an engine crashed because the signal to stop reached it first, and so has lost no game.
func Interrupted(ctx context.Context, record game.Record) bool {
	return record.Forfeit != nil && record.Forfeit.Cause == game.Crash && cluster.Interrupted(ctx)
}

// Started is false if an engine crashed or was slow before the first move after the opening.
func Started(record game.Record, openingPlies int) bool {
	f := record.Forfeit
	return f == nil || f.Cause != game.SlowStart && f.Cause != game.Crash || len(record.Moves) > openingPlies
}
