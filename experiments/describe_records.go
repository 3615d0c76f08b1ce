package experiments

import (
	"fmt"
	"strings"

	"github.com/evallab/evallab/internal/fit/dataset"
)

func (b *batch) describe() string {
	passes := fmt.Sprint("at most ", b.Passes, " passes")
	if b.network.Passes > 0 {
		passes = count(b.Passes, "pass") + " of Adam"
	} else if b.Hidden == 0 {
		passes += " of " + string(b.Optimiser)
	}
	if b.rounds > 1 {
		passes += " in each of " + count(b.rounds, "round")
	}
	return passes
}

func (c *comparison) describe() string {
	how := fmt.Sprintf("%s on up to %s of %s, each with at most %s of %s on the %s loss",
		count(c.iterations, "iteration"), count(c.games, "game"), c.records, count(c.Updates, "update"), c.Optimiser, c.Loss)
	if c.from != nil {
		how += ", from " + c.from.String()
	}
	if c.teacher != nil {
		how += ", searched first by " + c.teacher.String()
	}
	return how
}

func (c *climb) describe() string {
	simulations := fmt.Sprint(c.simulationsIn(1))
	if last := c.simulationsIn(c.generations); last != c.simulationsIn(1) {
		simulations += fmt.Sprint(" to ", last)
	}
	how := fmt.Sprintf("self-taught in %s of %s at %s simulations a move, with a window of %d", count(c.generations, "generation"), count(c.games, "game"), simulations, c.window)
	if c.from != nil {
		how += ", from " + c.from.String()
	}
	return how
}

func describeFilter(f dataset.Filter) string {
	var parts []string
	if f.MinPlies > 0 {
		parts = append(parts, "at least "+plies(f.MinPlies)+" long")
	}
	if f.MaxPlies > 0 {
		parts = append(parts, "at most "+plies(f.MaxPlies)+" long")
	}
	if f.MinRating > 0 {
		parts = append(parts, fmt.Sprint("between players known to be rated ", f.MinRating, " or more"))
	}
	return strings.Join(parts, " and ")
}

func (l *labelling) describe() string {
	how := string(l.label)
	switch {
	case l.fromFile():
		how = "the labels in the files"
	case l.teacher != nil:
		how = fmt.Sprintf("searches of depth %d by %s", l.depth, l.teacher)
	case l.label == searchLabel:
		how = fmt.Sprintf("searches of up to depth %d into its next stage", l.depth)
	case l.rollouts > 0:
		how += " by " + count(l.rollouts, "rollout")
	}
	if l.guide != nil {
		how += ", guided by " + l.guide.String() + ","
	}
	if how += " of " + l.records.String(); l.solveEmpties > 0 {
		how += fmt.Sprintf(", exact from %d empties", l.solveEmpties)
	}
	return how
}

// rolloutsAPly returns about how many rollouts the labels take for each ply of a game.
func (l *labelling) rolloutsAPly() float64 {
	return float64(l.records.size()) * float64(l.rollouts)
}

func (s *recordSet) describe() string {
	var parts []string
	switch {
	case s.parent != nil:
		parts = append(parts, "the games of "+s.parent.String())
	case s.files != nil:
		parts = append(parts, count(len(s.files.Games), "game")+" from "+count(len(s.files.Checksums), "file"))
	case s.player.kind == randomPlayer:
		parts = append(parts, count(s.games, "random game"))
	default:
		parts = append(parts, fmt.Sprintf("%s by (%s) after %d random plies", count(s.games, "game"), s.player.describe(), s.randomPlies))
	}
	if s.player.engine != nil {
		parts = append(parts, "which is not repeatable")
	}
	if s.filter != (dataset.Filter{}) {
		parts = append(parts, "kept if "+describeFilter(s.filter))
	}
	if s.sample < 1 {
		parts = append(parts, fmt.Sprintf("a sample of %v", s.sample))
	}
	if s.searchEmpties > 0 {
		parts = append(parts, fmt.Sprintf("replayed from %d empties by (%s)", s.searchEmpties, s.corrector().describe()))
	} else if s.solveEmpties > 0 {
		parts = append(parts, fmt.Sprintf("replayed perfectly from %d empties", s.solveEmpties))
	}
	return strings.Join(parts, ", ")
}
