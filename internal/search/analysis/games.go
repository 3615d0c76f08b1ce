package analysis

import (
	"context"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
)

// Move is a move that was played, beside the best one. Both were searched equally hard.
type Move struct {
	Played, Best Line
	// Forced says that there was no other.
	Forced bool
}

// WinRateLoss returns the win rate that the move gives away.
func (m Move) WinRateLoss() float64 { return max(0, m.Best.WinRate-m.Played.WinRate) }

// Loss returns the stones or points that it gives away, or NaN if they are not known.
func (m Move) Loss() float64 { return max(0, m.Best.Lead-m.Played.Lead) }

// Review judges a legal move. Earlier searches do not change the answer.
func (a *Analyser) Review(ctx context.Context, p game.Position, played game.Move) (m Move, err error) {
	method := a.methodFor(p)
	method.forget()
	if m.Best, err = method.best(ctx, p); err != nil {
		return Move{}, err
	}
	m.Played, m.Forced = m.Best, len(p.AppendMoves(nil)) == 1
	if m.Best.Moves[0] != played {
		m.Played, err = method.examine(ctx, p, played)
	}
	// It may tie, or be one that a selective or unfinished search missed.
	if m.Played.Score >= m.Best.Score {
		m.Best = m.Played
	}
	return m, err
}

// Game is a record with its analysis.
type Game struct {
	// File is where it was read, and Number counts the games of all files from 1.
	File   string
	Number int
	Record game.Record
	Moves  []Move
}

// ReviewGames analyses each move of some games on several workers, and hands the games to done in
// order. It tells the meter of each move.
func ReviewGames(ctx context.Context, s Settings, games []Game, workers int, meter progress.Meter, done func([]Game) error) error {
	// The workers wait for each other at the end of a batch, and only then are its games handed on.
	const movesPerWorker = 256
	workers = parallel.Workers(workers)
	idle, newAnalyser := make(chan *Analyser, workers), analysers(s)
	for range workers {
		idle <- nil // until one is needed
	}
	for len(games) > 0 {
		var batch []Game
		var jobs []job
		for ; len(games) > 0 && len(jobs) < movesPerWorker*workers; games = games[1:] {
			g := games[0]
			g.Moves = make([]Move, len(g.Record.Moves))
			for ply := range g.Moves {
				jobs = append(jobs, job{g.Record, ply, &g.Moves[ply]})
			}
			batch = append(batch, g)
		}
		err := parallel.For(ctx, workers, len(jobs), func(ctx context.Context, i int) error {
			a := <-idle
			if a == nil {
				a = newAnalyser()
			}
			defer func() { idle <- a }()
			defer meter.Add(1)
			return jobs[i].run(ctx, a)
		})
		if err == nil {
			err = done(batch)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type job struct {
	record game.Record
	ply    int
	result *Move
}

// run replays the game, so that the search knows which positions would be repeated.
func (j job) run(ctx context.Context, a *Analyser) (err error) {
	p := game.Record{Start: j.record.Start, Moves: j.record.Moves[:j.ply]}.End()
	*j.result, err = a.Review(ctx, p, j.record.Moves[j.ply])
	return err
}
