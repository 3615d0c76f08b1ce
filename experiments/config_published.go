package experiments

import (
	"errors"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
)

// publishedResult is what a paper says of a pairing. A tally that it does not give
// is zero, and a verdict empty.
type publishedResult struct {
	total   game.Tally
	bySide  [2]game.Tally
	verdict arena.Verdict
}

// claims reports whether the paper names a stronger player.
func (p *publishedResult) claims() bool {
	return p != nil && (p.verdict == arena.Stronger || p.verdict == arena.Weaker)
}

var (
	sideKeys            = []string{"as_first", "as_second"}
	publishedResultKeys = append([]string{"result", "verdict"}, sideKeys...)
	verdicts            = []arena.Verdict{arena.Stronger, arena.Weaker, arena.Unclear}
	effects             = []string{"medicine", "poison", "unclear"}
)

// word names a verdict, which in a scan is the effect of a term.
func (m *match) word(v arena.Verdict) string {
	if i := slices.Index(verdicts, v); m.isScan && i >= 0 {
		return effects[i]
	}
	return string(v)
}

func (m *match) readPublished(t *config.Table) {
	var words []string
	for _, v := range verdicts {
		words = append(words, m.word(v))
	}
	t.Entries("published", publishedResultKeys, func(selector string, entry *config.Table) {
		figures := &publishedResult{total: readTally(entry, "result")}
		for side, key := range sideKeys {
			if figures.bySide[side] = readTally(entry, key); !entry.Has("result") {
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
func (m *match) attach(figures *publishedResult, selector string, t *config.Table) {
	var picked []*pairing
	var names []string
	player, opponent, namesBoth := strings.Cut(selector, " vs ")
	for _, p := range m.pairings {
		if m.isScan {
			names = append(names, p.player.String())
		} else {
			names = append(names, p.player.String()+" vs "+p.opponent.String())
		}
		if p.player.isCalled(player) && (!namesBoth || p.opponent.isCalled(opponent)) {
			picked = append(picked, p)
		}
	}
	switch {
	case len(picked) == 0:
		t.Fail("", "there is no such row; %s", text.Suggest(selector, names))
	case len(picked) > 1:
		t.Fail("", "stands for %d rows; name one, such as %q", len(picked), names[slices.Index(m.pairings, picked[0])])
	case picked[0].published != nil:
		t.Fail("", "that row has published figures already")
	default:
		picked[0].published = figures
	}
}

func (p *player) isCalled(selector string) bool {
	if p.term != nil {
		return selector == p.String() || selector == p.term.moves.String()
	}
	return p.Matches(selector)
}

func readTally(t *config.Table, key string) game.Tally {
	counts := config.Get(t, key, config.Where(config.List(config.Int(0, maxGames)), func(counts []int) error {
		if len(counts) != 3 {
			return errors.New("must be the player's wins, draws and losses, such as [135, 3, 62]")
		}
		return nil
	}), []int{0, 0, 0})
	return game.Tally{Wins: counts[0], Draws: counts[1], Losses: counts[2]}
}
