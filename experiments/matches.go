package experiments

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// pairingResult holds the games of each repeat.
type pairingResult struct {
	*pairing
	series []*arena.Series
	// standing is over all the repeats.
	standing arena.Standing
	// holmP is the standing's p-value as corrected for its family, if it is tested.
	holmP float64
}

// tested leaves out an SPRT, whose stopping when the games look decisive would make
// a p-value too small.
func (p *pairingResult) tested() bool { return p.standing.Testable() && p.match.test == nil }

func (p *pairingResult) repeats() (all [][]arena.Pair) {
	for _, s := range p.series {
		all = append(all, s.Pairs())
	}
	return all
}

func (p *pairingResult) verdict() arena.Verdict {
	if !p.tested() {
		return arena.Unclear
	}
	return p.standing.Verdict(p.holmP)
}

func (r *run) playMatches(ctx context.Context) error {
	for i, matches := range [][]*match{r.matches, r.scans} {
		// Pairings differ in cost, so taking their openings in turn keeps the estimate
		// of the time left steady.
		var rounds [][]job
		for _, m := range matches {
			each, err := r.schedule(m)
			if err != nil {
				return fmt.Errorf("%s: %w", m.label(), err)
			}
			for _, jobs := range each {
				for round, j := range jobs {
					if round == len(rounds) {
						rounds = append(rounds, nil)
					}
					rounds[round] = append(rounds[round], j)
				}
			}
		}
		if err := r.step(ctx, []string{"matches", "scans"}[i], slices.Concat(rounds...)); err != nil {
			return err
		}
	}
	r.score()
	return nil
}

// schedule returns the jobs of each pairing and repeat.
func (r *run) schedule(m *match) (each [][]job, err error) {
	for _, p := range m.pairings {
		r.played[m] = append(r.played[m], &pairingResult{pairing: p})
	}
	for repeat := range r.repeats {
		book, err := r.bookOf(m, repeat)
		if err != nil {
			return nil, err
		}
		contestants := map[*player]contestant{}
		for _, p := range m.players {
			if contestants[p], err = r.contestant(p, repeat).with(p.term); err != nil {
				return nil, err
			}
		}
		for _, result := range r.played[m] {
			player, opponent := contestants[result.player], contestants[result.opponent]
			e := &encounter{
				run: r, pairing: result.pairing, inputs: [2]playerInput{player.input, opponent.input}, series: arena.NewSeries(m.test),
				supplies: suppliesOf(player.trained, opponent.trained),
				openings: arena.Match{Game: r.game, Book: book, RandomPlies: m.openings.randomPlies, Seed: r.seedOf(repeat)},
			}
			result.series, each = append(result.series, e.series), append(each, e.jobs())
		}
	}
	return each, nil
}

func (r *run) bookOf(m *match, repeat int) ([]game.Record, error) {
	o := m.openings
	if !o.fromBook() {
		return nil, nil
	}
	if o.records != nil {
		o.listed = recordsOf(slices.DeleteFunc(r.gamesOf(o.records, repeat), func(g dataset.Game) bool { return g.Part != o.part }))
	}
	book := arena.DrawBook(o.listed, o.plies, m.games/2, r.seedOf(repeat))
	if len(book) == 0 {
		return nil, fmt.Errorf("no %s game of %s goes on past %s", o.part, o.records, plies(o.plies))
	}
	if len(book) < m.games/2 && o.randomPlies == 0 && repeat == 0 {
		r.warn(fmt.Sprintf("%s has %s for %s of games", m.label(), count(len(book), "distinct opening"), count(m.games/2, "pair")))
	}
	return book, nil
}

// score totals each pairing, and corrects the p-values within each family.
func (r *run) score() {
	families := map[string][]*pairingResult{}
	for _, m := range slices.Concat(r.matches, r.scans) {
		for _, result := range r.played[m] {
			if result.standing = arena.ScoreRepeats(result.repeats()); result.tested() {
				families[m.family] = append(families[m.family], result)
			}
		}
		for _, warning := range r.doubtsAbout(m) {
			r.warn(warning)
		}
	}
	for family, results := range families {
		var p []float64
		for _, result := range results {
			p = append(p, result.standing.P)
		}
		for i, corrected := range stats.Holm(p) {
			results[i].holmP = corrected
		}
		r.familySizes[family] = len(results)
	}
}

// doubtsAbout says what a reader of a match's figures must not miss.
func (r *run) doubtsAbout(m *match) (doubts []string) {
	games, distinct, faults := 0, 0, 0
	for _, result := range r.played[m] {
		games, distinct, faults = games+result.standing.Games(), distinct+result.standing.DistinctGames, faults+result.standing.Faults
	}
	if distinct < games {
		doubts = append(doubts, numbers.Sprintf("%s repeats games: %d of its %d are distinct, and the others narrow no interval", m.label(), distinct, games))
	}
	if faults > 0 {
		doubts = append(doubts, numbers.Sprintf("%s has games lost by an engine's fault and not by play: %d of %d; see the forfeits", m.label(), faults, games))
	}
	return doubts
}

// resultsOf returns the pairings of some matches, in order.
func (r *run) resultsOf(matches ...*match) (results []*pairingResult) {
	for _, m := range matches {
		results = append(results, r.played[m]...)
	}
	return results
}
