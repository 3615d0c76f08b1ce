package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/analysis"
	"github.com/evallab/evallab/internal/search/clock"
)

// defaultMoveTime applies when neither the user nor the controller limits a search.
const defaultMoveTime = time.Second

// request is the arguments of USI's go.
type request struct {
	search.Limits
	// clock is nil if there is none. Otherwise the time of the limits is an even share of it.
	clock *clock.Control
	// infinite and ponder both hold the answer back until the controller says so.
	infinite, ponder, mate bool
}

var goNumbers = []string{"btime", "wtime", "binc", "winc", "byoyomi", "movetime", "movestogo", "depth", "nodes"}

// readRequest goes on past a mistake, since the controller waits for a move all the same.
func readRequest(words []string, p game.Position, overhead time.Duration) (r request, err error) {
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
	r.Time, r.clock = moveTime(numbers, p, overhead)
	return r, err
}

// moveTime allots the time for a move, less some overhead. It is 0 if there is no clock.
func moveTime(numbers map[string]int, p game.Position, overhead time.Duration) (time.Duration, *clock.Control) {
	side := "bw"[p.Mover():][:1]
	get := func(key string) time.Duration { return inUnits(numbers[key], time.Millisecond) }
	has := func(key string) bool {
		_, given := numbers[key]
		return given
	}
	switch {
	case has("movetime"):
		return max(time.Millisecond, get("movetime")), nil
	case !has(side+"time") && !has("byoyomi"):
		return 0, nil
	}
	movesToGo := clock.MovesToGo(p)
	if numbers["movestogo"] > 0 {
		movesToGo = min(movesToGo, numbers["movestogo"])
	}
	c := &clock.Control{Clock: clock.Clock{Main: get(side + "time"), Increment: get(side + "inc"), Byoyomi: get("byoyomi")}, MovesToGo: movesToGo, Overhead: overhead}
	return c.Share(movesToGo), c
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
	r, err := readRequest(arguments, s.position, s.overhead)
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
		limits, r.clock = search.Limits{}, nil
	case r.ponder:
		limits.Time, r.clock = 0, nil
	default:
		b.release()
	}
	if keeper, keepsTime := s.searcher.(search.Timekeeper); keepsTime {
		if keeper.SetClock(r.clock); r.clock != nil {
			limits.Time = s.Limits.Time
		}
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
	report := func(r search.Result) { s.send(s.describe(r, time.Since(started))) }
	s.searcher.SetReport(report)
	result, _ := s.searcher.Search(ctx, p) // which has a move even if it was stopped
	if result.Depth > 0 {
		report(result)
	}
	if result.Depth > 0 && s.resignValue < maxResignValue && search.Centipawns(s.model, p, result.Value) <= -float64(s.resignValue) {
		return "resign"
	}
	answer = p.FormatMove(result.Move)
	if line := s.searcher.Line(p, result.Move, 2); s.ponders && len(line) == 2 {
		p.Play(result.Move)
		defer p.Undo()
		answer += " ponder " + p.FormatMove(line[1])
	}
	return answer
}

func (s *USIServer) describe(r search.Result, took time.Duration) string {
	score := fmt.Sprintf("cp %.0f", math.Round(search.Centipawns(s.model, s.position, r.Value))+0)
	if plies, decided := r.PliesToEnd(); decided {
		score = fmt.Sprintf("mate %.0f", math.Copysign(float64(plies), r.Value))
	}
	pv := analysis.FormatMoves(s.position, s.searcher.Line(s.position, r.Move, r.Depth))
	return fmt.Sprintf("info depth %d time %d nodes %d nps %.0f score %s pv %s", r.Depth, took.Milliseconds(), r.Nodes, float64(r.Nodes)/max(1e-6, took.Seconds()), score, pv)
}
