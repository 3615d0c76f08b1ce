package experiments

import (
	"context"
	"slices"

	"github.com/evallab/evallab/internal/arena"
)

// pairing is two players of a match. Results take the view of the first.
type pairing struct {
	match            *match
	player, opponent *player
}

func (m *match) pairings() (all []pairing) {
	for i, player := range m.players {
		for _, opponent := range m.players[i+1:] {
			all = append(all, pairing{m, player, opponent})
		}
	}
	return all
}

func (p pairing) repeatable() bool { return p.player.limits.Time == 0 && p.opponent.limits.Time == 0 }

// pairingResult holds the games of each repeat.
type pairingResult struct {
	pairing
	repeats [][]arena.Pair
	// standing is over all the repeats.
	standing arena.Standing
}

func (r *run) playMatches(ctx context.Context) error {
	// Pairings differ in cost, so taking their openings in turn keeps the estimate
	// of the time left steady.
	var rounds [][]job
	for _, m := range r.matches {
		for _, p := range m.pairings() {
			result := &pairingResult{pairing: p}
			r.played = append(r.played, result)
			for repeat := range r.repeats {
				pairs := make([]arena.Pair, m.games/2)
				result.repeats = append(result.repeats, pairs)
				for opening := range pairs {
					if opening == len(rounds) {
						rounds = append(rounds, nil)
					}
					rounds[opening] = append(rounds[opening], r.pairJob(p, repeat, opening, &pairs[opening]))
				}
			}
		}
	}
	if err := r.step(ctx, "matches", slices.Concat(rounds...)); err != nil {
		return err
	}
	for _, result := range r.played {
		result.standing = arena.ScoreRepeats(result.repeats)
	}
	return nil
}

func (r *run) pairJob(p pairing, repeat, opening int, result *arena.Pair) job {
	player, opponent := r.contestant(p.player, repeat), r.contestant(p.opponent, repeat)
	in := pairInput{
		Game: r.game.Name(), Player: player.input, Opponent: opponent.input,
		RandomPlies: p.match.randomPlies, Seed: r.seedOf(repeat), Opening: opening,
	}
	play := func(ctx context.Context) (lines [2]string, err error) {
		match := arena.Match{Game: r.game, NewPlayer: player.newPlayer, NewOpponent: opponent.newPlayer, RandomPlies: in.RandomPlies, Seed: in.Seed}
		pair, err := match.Play(ctx, in.Opening)
		if err != nil {
			return lines, err
		}
		return [2]string{r.game.FormatLine(pair[0]), r.game.FormatLine(pair[1])}, nil
	}
	return unitJob(r, pairUnits, in, 1, play, func(lines [2]string) (err error) {
		for side, line := range lines {
			if result[side], err = r.game.ParseLine(line); err != nil {
				return err
			}
			result[side].Players[side], result[side].Players[1-side] = p.player.String(), p.opponent.String()
		}
		return nil
	})
}
