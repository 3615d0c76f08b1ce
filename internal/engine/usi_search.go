package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search"
)

// defaultMoveTime applies when neither the user nor the controller limits a search.
const defaultMoveTime = time.Second

// request is the arguments of USI's go.
type request struct {
	search.Limits
	// infinite and ponder both hold the answer back until the controller says so.
	infinite, ponder, mate bool
}

var goNumbers = []string{"btime", "wtime", "binc", "winc", "byoyomi", "movetime", "movestogo", "depth", "nodes"}

// readRequest goes on past a mistake, since the controller waits for a move all the same.
func readRequest(words []string, mover game.Side) (r request, err error) {
	numbers := map[string]int{}
	for i := 0; i < len(words); i++ {
		switch word := words[i]; {
		case word == "infinite":
			r.infinite = true
		case word == "ponder":
			r.ponder = true
		case word == "mate":
			return request{mate: true}, nil
		case slices.Contains(goNumbers, word) && i+1 < len(words):
			i++
			if n, notNumber := strconv.ParseInt(words[i], 10, 40); notNumber != nil {
				err = fmt.Errorf("%s must be a whole number, not %s", word, text.Quote(words[i]))
			} else {
				numbers[word] = max(0, int(n))
			}
		default:
			err = fmt.Errorf("go does not take %s here", text.Quote(word))
		}
	}
	for key, limit := range map[string]*int{"depth": &r.Depth, "nodes": &r.Nodes} {
		if n, given := numbers[key]; given {
			*limit = max(1, n)
		}
	}
	r.Time = moveTime(numbers, "bw"[mover:][:1])
	return r, err
}

// moveTime gives a move its share of the main time and any extra for each move, with a
// fifth held back for the lag to the controller. It is 0 if there is no clock.
func moveTime(numbers map[string]int, side string) time.Duration {
	const movesInMainTime = 40
	if milliseconds, given := numbers["movetime"]; given {
		return time.Duration(max(1, milliseconds)) * time.Millisecond
	}
	left, hasMain := numbers[side+"time"]
	byoyomi, hasByoyomi := numbers["byoyomi"]
	if !hasMain && !hasByoyomi {
		return 0
	}
	share := left/movesInMainTime + byoyomi + numbers[side+"inc"]
	if byoyomi == 0 && left > 0 {
		share = min(share, left) // some add the increment only after the move
	}
	return time.Duration(max(1, share-share/5)) * time.Millisecond
}

// MinLimits returns the limits that stop a search at the first of either, or if there are
// none after the default time.
func MinLimits(a, b search.Limits) search.Limits {
	both := search.Limits{Depth: lower(a.Depth, b.Depth), Nodes: lower(a.Nodes, b.Nodes), Time: lower(a.Time, b.Time)}
	if both == (search.Limits{}) {
		both.Time = defaultMoveTime
	}
	return both
}

// lower takes 0 for no limit.
func lower[N int | time.Duration](a, b N) N {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}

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
	limits := MinLimits(s.Limits, r.Limits)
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
