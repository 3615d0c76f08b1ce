package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// backgroundSearch is a search under way. Only the reader of commands calls its methods.
type backgroundSearch struct {
	stop context.CancelFunc
	// released is closed once the move may be given, and done once it has been.
	released, done chan struct{}
	held           bool
	// afterHit is the time that the search gets after ponderhit, or 0 for no limit.
	afterHit time.Duration
}

func (b *backgroundSearch) release() {
	if b.held {
		b.held = false
		close(b.released)
	}
}

func (b *backgroundSearch) ponderHit() {
	if b != nil && b.held {
		b.release()
		if b.afterHit > 0 {
			time.AfterFunc(b.afterHit, b.stop)
		}
	}
}

// awaitSearch waits for a search that will end by itself, and stops any other.
func (s *USIServer) awaitSearch() {
	if s.running != nil && !s.running.held {
		<-s.running.done
	}
	s.stopSearch()
}

// awaitSearchBriefly lets a short search finish, for the script that sends quit right after go.
func (s *USIServer) awaitSearchBriefly() {
	if s.running != nil && !s.running.held {
		closesSoon(s.running.done)
	}
	s.stopSearch()
}

func (s *USIServer) stopSearch() {
	if b := s.running; b != nil {
		b.stop()
		b.release()
		<-b.done
		s.running = nil
	}
}

func (s *USIServer) startSearch(ctx context.Context, arguments []string) {
	if s.position == nil {
		s.sendError(errors.New("the last position could not be read"))
		s.send("bestmove resign")
		return
	}
	r, err := readRequest(arguments, s.position.Mover())
	if err != nil {
		s.sendError(err)
	} else if r.mate {
		s.send("checkmate notimplemented")
		return
	}
	ctx, stop := context.WithCancel(ctx)
	limits := Tighter(s.Limits, r.Limits)
	b := &backgroundSearch{stop: stop, released: make(chan struct{}), done: make(chan struct{}), held: true, afterHit: limits.Time}
	switch {
	case r.infinite:
		limits = search.Limits{}
	case r.ponder:
		limits.Time = 0
	default:
		b.release()
	}
	s.running = b
	go func() {
		defer close(b.done)
		answer := s.search(ctx, limits)
		<-b.released
		s.send("bestmove " + answer)
	}()
}

func (s *USIServer) search(ctx context.Context, limits search.Limits) (answer string) {
	p, started := s.position, time.Now()
	if _, over := p.Outcome(); over {
		return "resign"
	}
	if claim, err := p.ParseMove("win"); err == nil {
		return p.FormatMove(claim)
	}
	s.searcher.SetLimits(limits)
	s.searcher.Report = func(r search.Result) { s.send(s.describe(r, time.Since(started))) }
	result, _ := s.searcher.Search(ctx, p) // which has a move even if it was stopped
	if result.Depth > 0 {
		s.searcher.Report(result)
	}
	return p.FormatMove(result.Move)
}

func (s *USIServer) describe(r search.Result, took time.Duration) string {
	score := fmt.Sprintf("cp %.0f", math.Round(s.centipawns(r.Value))+0)
	if plies, decided := r.PliesToEnd(); decided {
		score = fmt.Sprintf("mate %.0f", math.Copysign(float64(plies), r.Value))
	}
	line := fmt.Appendf(nil, "info depth %d time %d nodes %d nps %.0f score %s pv", r.Depth, took.Milliseconds(), r.Nodes, float64(r.Nodes)/max(1e-6, took.Seconds()), score)
	p := s.position.Clone()
	for _, m := range s.searcher.Line(p, r.Move, r.Depth) {
		line = append(append(line, ' '), p.FormatMove(m)...)
		p.Play(m)
	}
	return string(line)
}

// centipawns puts a win rate on the scale that shogi programs use: 600 to the logit.
func (s *USIServer) centipawns(value float64) float64 {
	if s.Model.Target == eval.Score {
		return value * 100 / game.PawnPoints
	}
	sigmoid := s.Model.Sigmoids[s.Model.Features.Stage(s.position)]
	return 600 * (sigmoid.Slope*value + sigmoid.Offset)
}
