// Package timeuse sums up how the players of matches used their time.
package timeuse

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/report"
)

// Player is one player's games in a match, as far as they were timed.
type Player struct {
	Match, Name string
	Spec        play.Spec
	Games       []arena.TimeUse
	LostOnTime  int
	// Show asks for the table, even if the player kept to its movetime.
	Show bool
}

// summary is of at least one move.
type summary struct {
	moves                        int
	total, mean, median, longest time.Duration
	leastLeft                    time.Duration
}

func (p Player) sum() (s summary, moved bool) {
	var moves []time.Duration
	s.leastLeft = math.MaxInt64
	for _, g := range p.Games {
		for _, took := range g.Moves {
			moves = append(moves, took)
			s.total += took
			s.leastLeft = min(s.leastLeft, g.LeastLeft)
		}
	}
	if s.moves = len(moves); s.moves == 0 {
		return s, false
	}
	slices.Sort(moves)
	s.mean, s.median, s.longest = s.total/time.Duration(s.moves), moves[s.moves/2], moves[s.moves-1]
	return s, true
}

// Caveat says if the player's moves were far from its movetime, and is otherwise empty. Too little is
// judged by the median, which forced moves and mates leave alone, and only if nothing else limits an engine.
func (p Player) Caveat() string {
	const lag = 10 * time.Millisecond // a time slice on a busy machine
	s, moved := p.sum()
	tooLong := p.Spec.Time + p.Spec.Time/4 + lag
	// Our searches watch the time, so a few long moves of theirs are the machine's stalls.
	watches := p.Spec.Engine == nil && p.Spec.SolveEmpties == 0
	switch asked := p.Spec.Time; {
	case !moved || asked == 0:
		return ""
	case s.mean > tooLong && (!watches || s.median > tooLong):
		return fmt.Sprintf("%s has a movetime of %v, but took %v a move on average", p.Name, asked, rounded(s.mean))
	case s.median < asked-asked/4 && p.Spec.Engine != nil && p.Spec.Limits == play.Limits{Time: asked}:
		return fmt.Sprintf("%s has a movetime of %v, but took at most %v for half of its moves", p.Name, asked, rounded(s.median))
	default:
		return ""
	}
}

func rounded(d time.Duration) time.Duration {
	if d < 10*time.Millisecond {
		return d.Round(10 * time.Microsecond)
	}
	return d.Round(time.Millisecond)
}

// Table has rows only if some player asks for them, has a clock or a caveat, or has lost on time.
func Table(players []Player) report.Table {
	t := report.Table{
		Name: "time", Title: "Time used",
		Columns: report.Columns{}.Text("match", "player", "control").Count("games", "moves", "lost_on_time").
			Number(report.Decimal, "a_game", "a_move", "median_move", "longest_move", "least_left"),
		Note: "Times are in seconds on the referee's clock, and leave out passes. A game and a move are means. " +
			"Least left is the least that any move had to spare, and is negative if it needed the margin. Times are not repeatable.",
	}
	if !slices.ContainsFunc(players, func(p Player) bool { return p.Show || p.Spec.HasClock() || p.LostOnTime > 0 || p.Caveat() != "" }) {
		return t
	}
	seconds := func(d time.Duration) report.Cell { return report.Number(d.Seconds()) }
	for _, p := range players {
		s, moved := p.sum()
		if !moved {
			continue
		}
		leastLeft := seconds(s.leastLeft)
		if p.Spec.Control() == (arena.TimeControl{}) {
			leastLeft = report.Number(math.NaN())
		}
		t.Add(report.Word(p.Match), report.Word(p.Name), report.Word(p.control()), report.Whole(len(p.Games)), report.Whole(s.moves), report.Whole(p.LostOnTime),
			seconds(s.total/time.Duration(len(p.Games))), seconds(s.mean), seconds(s.median), seconds(s.longest), leastLeft)
	}
	return t
}

func (p Player) control() string {
	switch {
	case p.Spec.HasClock():
		return p.Spec.Clock.String()
	case p.Spec.Time > 0:
		return fmt.Sprint("movetime ", p.Spec.Time)
	default:
		return "none"
	}
}
