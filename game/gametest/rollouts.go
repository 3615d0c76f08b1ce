package gametest

import (
	"errors"
	"fmt"
	"math"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
)

func checkRollouts(g game.Game, records []game.Record) error {
	for _, record := range records[:3] {
		end := len(record.Moves)
		for _, plies := range []int{0, 1, end / 2, end * 3 / 4, end - 1, end} {
			part := game.Record{Start: record.Start, Moves: record.Moves[:max(0, min(plies, end))]}
			if err := checkRoller(part.End()); err != nil {
				return fmt.Errorf("rollouts from %s: %w", g.FormatLine(part), err)
			}
		}
	}
	return nil
}

func checkRoller(p game.Position) error {
	roller, ok := p.(game.Roller)
	if !ok {
		return nil
	}
	const rollouts, split = 1000, 37
	before := look(p)
	whole, parts := roller.Rollouts(1, 0, rollouts), roller.Rollouts(1, split, rollouts-split)
	for number := range split {
		parts.Merge(roller.Rollouts(1, number, 1))
	}
	switch {
	case !look(p).equal(before):
		return errors.New("they change the position")
	case whole.Games() != rollouts || roller.Rollouts(1, 0, 0) != game.Tally{}:
		return errors.New("they do not play the number of games asked for")
	case whole != parts:
		return errors.New("splitting a batch changes its games")
	}

	results, stoneDiffs := make([]float64, rollouts), make([]float64, rollouts)
	for i := range rollouts {
		outcome := plainRollout(p.Clone(), i)
		results[i], stoneDiffs[i] = outcome.Result, float64(outcome.StoneDiff)
	}
	return errors.Join(agree("win rate", whole.WinRate(), results), agree("stone difference", whole.StoneDiff(), stoneDiffs))
}

func plainRollout(p game.Position, number int) game.Outcome {
	mover, random := p.Mover(), stream.New(0, "plain rollout", number)
	for moves := p.AppendMoves(nil); len(moves) > 0; moves = p.AppendMoves(moves[:0]) {
		p.Play(moves[random.IntN(len(moves))])
	}
	outcome, _ := game.OutcomeFor(p, mover)
	return outcome
}

// agree compares the means of two equally large samples. The slack covers an
// ending so rare that one sample lacks it.
func agree(what string, kernel float64, plain []float64) error {
	const deviations, slack = 5, 0.02
	mean, deviation := stats.MeanStdDev(plain)
	if math.Abs(kernel-mean) > float64(deviations*deviation*math.Sqrt(2/float64(len(plain))))+slack {
		return fmt.Errorf("the %s is %.3f, but %.3f by uniform choice from AppendMoves", what, kernel, mean)
	}
	return nil
}
