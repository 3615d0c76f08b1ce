package experiments

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

// rolloutsPerUnit sizes the units of a set of positions at a second or so.
const rolloutsPerUnit = 500_000

// testPosition is a position with its labels.
type testPosition struct {
	game.Position
	winRate, stoneDiff float64
	// game numbers the game that it is from, if that is a record.
	game int
}

func (r *run) labelPositions(ctx context.Context) error {
	var jobs []job
	byGame := map[*positionSet][][][]testPosition{}
	for _, set := range r.sets {
		for repeat := range r.repeats {
			games := make([][]testPosition, r.mostGames(set, repeat))
			byGame[set] = append(byGame[set], games)
			if set.records == nil {
				jobs = append(jobs, r.positionJobs(set, repeat, games)...)
			} else {
				jobs = append(jobs, r.heldOutJobs(set, repeat, games)...)
			}
		}
	}
	if err := r.step(ctx, "test positions", jobs); err != nil {
		return err
	}
	r.labelled = map[*positionSet][][]testPosition{}
	for _, set := range r.sets {
		for _, games := range byGame[set] {
			positions := slices.Concat(games...)
			if len(positions) == 0 && set.records != nil {
				return fmt.Errorf("positions %s: no %s game of %s has such a position with a label", set, set.part, set.records)
			} else if len(positions) == 0 {
				return fmt.Errorf("positions %s: every game was over by ply %d", set, set.firstPly)
			}
			r.labelled[set] = append(r.labelled[set], positions)
		}
	}
	return nil
}

// positionJobs returns the jobs that fill in the positions of each game.
func (r *run) positionJobs(set *positionSet, repeat int, games [][]testPosition) (jobs []job) {
	mover, randomPlies := r.contestant(&player{kind: randomPlayer}, repeat), 0
	if set.model != nil {
		mover, randomPlies = r.contestant(&player{kind: greedyPlayer, model: set.model, epsilon: set.epsilon}, repeat), set.randomPlies
	}
	const mostGames = 100
	workPerGame := float64(set.lastPly-set.firstPly+1) * float64(set.rollouts)
	perUnit := int(max(1, min(mostGames, rolloutsPerUnit/workPerGame)))
	for from := 0; from < set.games; from += perUnit {
		in := positionsInput{
			Game: r.game.Name(), Player: mover.input, RandomPlies: randomPlies,
			FirstPly: set.firstPly, LastPly: set.lastPly, Rollouts: set.rollouts,
			Seed: r.seedOf(repeat), From: from, To: min(set.games, from+perUnit),
		}
		jobs = append(jobs, positionsErrand.job(r, in, suppliesOf(mover.trained), workPerGame*float64(in.To-in.From), func(stored []labelledGame) (err error) {
			for i := 0; i < len(stored) && err == nil; i++ {
				games[from+i], err = stored[i].positions(r.game)
			}
			return err
		}))
	}
	return jobs
}

var positionsErrand = unitErrand(positionUnits, func(ctx context.Context, w *workshop, d *store.Checkpoint, in positionsInput) ([]labelledGame, error) {
	mover, err := w.contestant(in.Player)
	if err != nil {
		return nil, err
	}
	player, searcher := mover.newPlayerAndSearcher()
	return collect(w, d, in.To-in.From, searcher, func(i int) (labelledGame, error) { return in.label(ctx, w.game, player, in.From+i) })
})

func (in positionsInput) label(ctx context.Context, g game.Game, player game.Player, number int) (labelledGame, error) {
	random := stream.New(in.Seed, "test game", number)
	record, err := selfplay.Play(ctx, selfplay.Opening(g, in.RandomPlies, random), player, player, random)
	if err != nil {
		return labelledGame{}, err
	}
	positions := record.Positions()
	positions = positions[min(in.FirstPly, len(positions)):min(in.LastPly+1, len(positions))]
	options := mc.Options{Rollouts: in.Rollouts, Seed: stream.Seed(in.Seed, "test labels", number), First: in.FirstPly, Workers: 1}
	tallies, err := mc.Label(ctx, positions, options)
	labelled := labelledGame{Line: g.FormatLine(record), FirstPly: in.FirstPly}
	for _, tally := range tallies {
		labelled.WinRates = append(labelled.WinRates, tally.WinRate())
		labelled.StoneDiffs = append(labelled.StoneDiffs, tally.StoneDiff())
	}
	return labelled, err
}

func (l labelledGame) positions(g game.Game) ([]testPosition, error) {
	record, err := g.ParseLine(l.Line)
	if err != nil {
		return nil, err
	}
	all := record.Positions()
	positions := make([]testPosition, len(l.WinRates))
	for i := range positions {
		positions[i] = testPosition{all[l.FirstPly+i], l.WinRates[i], l.StoneDiffs[i], 0}
	}
	return positions, nil
}
