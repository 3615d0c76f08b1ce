package match

import (
	"slices"

	"github.com/evallab/evallab/experiments/internal/learn/spsa"
	"github.com/evallab/evallab/experiments/internal/match/saved"
	"github.com/evallab/evallab/experiments/internal/match/series"
	"github.com/evallab/evallab/experiments/internal/match/timeuse"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
)

// Results holds the games of all matches and scans.
type Results struct {
	section.Seeds
	game           game.Game
	matches, scans []*Match
	played         map[*Match][]*result
	// familySizes holds the number of tests that were corrected together.
	familySizes map[string]int
	tuned       spsa.TunedEngines
}

// result is the games of a pairing.
type result struct {
	*pairing
	*series.Games
	// size is what was asked for so far, and standing is over all repeats.
	size     arena.Size
	standing arena.Standing
	// holmP is the standing's p-value as corrected for its family, if it is tested, and marginP that against the margin.
	holmP, marginP float64
}

// tested leaves out an SPRT, whose stopping when the games look decisive would make a p-value too small.
func (p *result) tested() bool { return p.standing.Testable() && p.match.test == nil }

func (p *result) verdict() arena.Verdict {
	if !p.tested() {
		return arena.Unclear
	}
	return p.standing.Verdict(p.holmP)
}

// equivalence is empty without a margin.
func (p *result) equivalence() arena.Equivalence {
	switch {
	case p.match.margin == 0:
		return ""
	case !p.tested():
		return arena.UnclearEquivalence
	default:
		return p.standing.Equivalence(p.match.margin, p.marginP)
	}
}

// of returns the pairings of some matches, in order.
func (r Results) of(matches ...*Match) (results []*result) {
	for _, m := range matches {
		results = append(results, r.played[m]...)
	}
	return results
}

func (r Results) all() []*Match { return slices.Concat(r.matches, r.scans) }

// Played returns the matches and scans that have games, which is all of them but in an interim report.
func (r Results) Played() (matches, scans []*Match) { return r.matches, r.scans }

// Saved returns the games.
func (r Results) Saved() saved.Games {
	games := saved.Games{Game: r.game, Seeds: r.Seeds}
	for _, p := range r.of(r.all()...) {
		m := p.match
		games.Pairings = append(games.Pairings, saved.Pairing{Match: m.Variant, Player: p.player, Opponent: p.opponent, Pairs: p.Pairs(), Many: m.isScan || m.precision != nil})
	}
	return games
}

// SecondsAMove returns the mean time of each player, by match, over the games that this run played.
func (r Results) SecondsAMove() map[string]map[string]float64 {
	means := map[string]map[string]float64{}
	for _, m := range r.matches {
		totals := timeuse.Totals{}
		for _, p := range r.played[m] {
			totals.Add(p.Names, p.Thinking)
		}
		if len(totals) > 0 {
			means[m.String()] = totals.SecondsAMove()
		}
	}
	return means
}

// score totals each pairing, and corrects the p-values within each family.
func (r Results) score(warn func(string)) {
	families := map[string][]*result{}
	for _, m := range r.all() {
		for _, p := range r.played[m] {
			if p.standing = arena.ScoreRepeats(p.Pairs()); p.tested() {
				families[m.family] = append(families[m.family], p)
			}
		}
		for _, caveat := range r.caveats(m) {
			warn(caveat)
		}
	}
	for family, results := range families {
		correct(results, func(p *result, s arena.Standing) (float64, *float64) { return s.P, &p.holmP })
		withMargin := config.Filter(results, func(p *result) bool { return p.match.margin > 0 })
		correct(withMargin, func(p *result, s arena.Standing) (float64, *float64) { return s.MarginP(p.match.margin), &p.marginP })
		r.familySizes[family] = len(results)
	}
}

// correct applies Holm's method to a test of each pairing, which gives its p-value and where the corrected one goes.
func correct(family []*result, test func(*result, arena.Standing) (p float64, corrected *float64)) {
	all, targets := make([]float64, len(family)), make([]*float64, len(family))
	for i, p := range family {
		s := p.standing
		if p.match.precision != nil {
			s = s.AfterStopping()
		}
		all[i], targets[i] = test(p, s)
	}
	for i, corrected := range stats.Holm(all) {
		*targets[i] = corrected
	}
}

// caveats says what a reader of a match's figures must not miss.
func (r Results) caveats(m *Match) (caveats []string) {
	games, distinct, faults := 0, 0, 0
	for _, p := range r.played[m] {
		games, distinct, faults = games+p.standing.Games(), distinct+p.standing.DistinctGames, faults+p.standing.Faults
	}
	if distinct < games {
		caveats = append(caveats, section.Sprintf("%s repeats games: %d of its %d are distinct, and the others narrow no interval", m.label(), distinct, games))
	}
	if faults > 0 {
		caveats = append(caveats, section.Sprintf("%s has games lost by an engine's fault and not by play: %d of %d; see the forfeits", m.label(), faults, games))
	}
	if short := config.Filter(r.played[m], (*result).stoppedShort); len(short) > 0 {
		caveats = append(caveats, section.Sprintf("%s missed its precision in %d of %s, for lack of budget or of distinct games", m.label(), len(short), section.Count(len(r.played[m]), "pairing")))
	}
	const maxPlayers = 5 // a scan has hundreds, and the table of times has them all
	for i, p := range config.Filter(r.timeUse(m), func(p timeuse.Player) bool { return p.Caveat() != "" }) {
		if i < maxPlayers {
			caveats = append(caveats, "in "+m.label()+", "+p.Caveat())
		}
	}
	return caveats
}

// Repeatable reports whether no player of some matches is limited by the clock or is an outside engine.
func Repeatable(matches ...*Match) bool {
	return !slices.ContainsFunc(matches, func(m *Match) bool {
		return slices.ContainsFunc(m.pairings, func(p *pairing) bool { return !p.repeatable() })
	})
}
