package match

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/report"
)

// publishedResult is what a paper says of a pairing. A tally that it does not give is zero, and a verdict empty.
type publishedResult struct {
	total   game.Tally
	bySide  [2]game.Tally
	verdict arena.Verdict
}

var (
	sideKeys = []string{"as_first", "as_second"}
	verdicts = []arena.Verdict{arena.Stronger, arena.Weaker, arena.Unclear}
	effects  = []string{"medicine", "poison", "unclear"}
)

// word names a verdict, which in a scan is the effect of a term.
func (m *Match) word(v arena.Verdict) string {
	if i := slices.Index(verdicts, v); m.isScan && i >= 0 {
		return effects[i]
	}
	return string(v)
}

func (m *Match) readPublished(t *config.Table) {
	words := []string{m.word(verdicts[0]), m.word(verdicts[1]), m.word(verdicts[2])}
	t.Entries("published", append([]string{"result", "verdict"}, sideKeys...), func(selector string, entry *config.Table) {
		figures := &publishedResult{total: readTally(entry, "result")}
		for side, key := range sideKeys {
			figures.bySide[side] = readTally(entry, key)
			if !entry.Has("result") {
				figures.total.Merge(figures.bySide[side])
			}
		}
		if i := slices.Index(words, config.Get(entry, "verdict", config.OneOf(words...), "")); i >= 0 {
			figures.verdict = verdicts[i]
		}
		m.attach(figures, selector, entry)
	})
}

// attach puts figures beside the one pairing that a selector picks.
func (m *Match) attach(figures *publishedResult, selector string, t *config.Table) {
	var names []string
	for _, p := range m.pairings {
		names = append(names, p.name(" vs "))
	}
	player, opponent, namesBoth := strings.Cut(selector, " vs ")
	switch picked := config.Filter(m.pairings, func(p *pairing) bool {
		return isCalled(p.player, player) && (!namesBoth || isCalled(p.opponent, opponent))
	}); {
	case len(picked) == 0:
		t.Fail("", "there is no such row; %s", text.Suggest(selector, names))
	case len(picked) > 1:
		t.Fail("", "stands for %d rows; name one, such as %q", len(picked), picked[0].name(" vs "))
	case picked[0].published != nil:
		t.Fail("", "that row has published figures already")
	default:
		picked[0].published = figures
	}
}

// name puts some words between the player and the opponent, whom a scan leaves out.
func (p *pairing) name(between string) string {
	if p.match.isScan {
		return p.player.String()
	}
	return p.player.String() + between + p.opponent.String()
}

func isCalled(p *Player, selector string) bool {
	if p.Term != nil {
		return selector == p.String() || selector == p.Term.Moves.String()
	}
	return p.Matches(selector)
}

func readTally(t *config.Table, key string) game.Tally {
	counts := config.Get(t, key, config.Where(config.List(config.Int(0, section.MaxGames)), func(counts []int) error {
		if len(counts) != 3 {
			return errors.New("must be the player's wins, draws and losses, such as [135, 3, 62]")
		}
		return nil
	}), []int{0, 0, 0})
	return game.Tally{Wins: counts[0], Draws: counts[1], Losses: counts[2]}
}

func scoreOf(t game.Tally) stats.Estimate {
	if t.Games() == 0 {
		return stats.Mean(nil)
	}
	return stats.Share(slices.Concat(slices.Repeat([]float64{1}, t.Wins), slices.Repeat([]float64{0.5}, t.Draws), make([]float64, t.Losses)))
}

// What our games make of a published claim that one player is the stronger.
const claimHolds, claimReversed, claimNotShown = "holds", "reversed", "not shown"

// claim is empty if none was made.
func (p *result) claim() string {
	switch {
	case p.published == nil || p.published.verdict != arena.Stronger && p.published.verdict != arena.Weaker:
		return ""
	case p.verdict() == arena.Unclear:
		return claimNotShown
	case p.verdict() == p.published.verdict:
		return claimHolds
	default:
		return claimReversed
	}
}

func (r Results) claimsTable(matches []*Match) report.Table {
	t := report.Table{
		Name: "claims", Title: "Published claims",
		Columns: report.Columns{}.Text("table").Count("claims", "same_on_both_sides").Text("hold", "reversed", "not_shown"),
		Note: "A claim is a published verdict that a player is stronger or weaker, or that a term is medicine or poison. " +
			"It holds if ours is the same after Holm's correction, is reversed if ours is the opposite, and is otherwise not shown. " +
			"Same on both sides counts those that our games repeat by the rule of more wins with each colour, which is no test.",
	}
	for _, m := range matches {
		claims, repeated, names := config.Filter(r.played[m], func(p *result) bool { return p.claim() != "" }), 0, map[string][]string{}
		for _, p := range claims {
			if arena.OnBothSides(p.standing.BySide) == p.published.verdict {
				repeated++
			}
			name := fmt.Sprintf("%s is %s", p.player, m.word(p.published.verdict))
			if !m.isScan {
				name += " than " + p.opponent.String()
			}
			names[p.claim()] = append(names[p.claim()], name)
		}
		list := func(outcome string) report.Cell { return report.Word(strings.Join(names[outcome], "; ")) }
		if len(claims) > 0 {
			t.Add(report.Word(m.heading()), report.Whole(len(claims)), report.Whole(repeated), list(claimHolds), list(claimReversed), list(claimNotShown))
		}
	}
	return t
}
