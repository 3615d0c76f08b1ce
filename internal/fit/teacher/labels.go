package teacher

import (
	"errors"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sigmoid"
)

// ScoreLimit is the highest label in centipawns: that of a win or a mate.
const ScoreLimit = 3000

// Blend says how a game's scores and its result make labels. Its JSON is part of the keys of stored units.
type Blend struct {
	// Lambda is that of TD(λ): the share of a label that comes from the next position's.
	Lambda float64 `json:"lambda"`
	// Result is the share that then comes from the game's result.
	Result float64 `json:"result_weight"`
	// Scores blends centipawns, and gives labels in logits. Otherwise win rates are blended.
	Scores bool `json:"in_logits,omitempty"`
}

// Value is the label that a score alone gives. The slope is in logits a centipawn.
func (b Blend) Value(centipawns, slope float64) float64 {
	const limit = ScoreLimit / eval.CentipawnsALogit
	if b.Scores {
		return max(-limit, min(limit, centipawns*slope))
	}
	return eval.Sigmoid{Slope: slope}.At(centipawns)
}

// WithResult blends the mover's result into a label.
func (b Blend) WithResult(label, result float64) float64 {
	return mix(label, b.ofResult(result), b.Result)
}

func (b Blend) ofResult(result float64) float64 {
	if b.Scores {
		return (float64(2*result) - 1) * ScoreLimit / eval.CentipawnsALogit
	}
	return result
}

func (b Blend) opposite(label float64) float64 {
	if b.Scores {
		return -label
	}
	return 1 - label
}

func mix(a, b, shareOfB float64) float64 { return a + float64(shareOfB*(b-a)) }

// Quiet reports whether the mover is not in check, and the search's move, if known, neither captures nor promotes.
// Only such positions are learned from, since an evaluation cannot be expected to see what those lead to.
func Quiet(p game.Position, best game.Move) bool {
	tactical, ok := p.(game.Tactical)
	return !ok || !tactical.InCheck() && (best == game.Pass || tactical.Gain(best) == 0)
}

// Example is a quiet position of a game, which is valid until the next. Its result is 0.5 if the game was cut off.
type Example struct {
	game.Scored
	// Index counts the moves before it.
	Index int
	Label float64
}

func (g Game) parse(rules game.Game) (opening game.Record, rest []game.Move, err error) {
	if opening, err = rules.ParseLine(g.Line); err != nil {
		return opening, nil, err
	} else if len(g.Scores) > len(opening.Moves) {
		return opening, nil, errors.New("a game has more scores than moves")
	}
	plies := len(opening.Moves) - len(g.Scores)
	return game.Record{Start: opening.Start, Moves: opening.Moves[:plies]}, opening.Moves[plies:], nil
}

// Opening returns the moves before the first search.
func (g Game) Opening(rules game.Game) (game.Record, error) {
	opening, _, err := g.parse(rules)
	return opening, err
}

// Examples calls yield for each of a game's, given the slope of its teacher's sigmoid.
func (g Game) Examples(rules game.Game, b Blend, slope float64, yield func(Example)) error {
	opening, moves, err := g.parse(rules)
	if err != nil {
		return err
	}
	p, result := opening.End(), 0.5
	if g.Result != nil {
		if result = *g.Result; p.Mover() == game.Second {
			result = 1 - result
		}
	}
	labels := g.labels(b, slope, result)
	for i, m := range moves {
		if !slices.Contains(g.Random, i) && Quiet(p, m) {
			yield(Example{game.Scored{Position: p, Move: m, Score: g.Scores[i], Result: result}, len(opening.Moves) + i, labels[i]})
		}
		p.Play(m)
		result = 1 - result
	}
	return nil
}

// Labelled returns a training game whose examples have win rates.
func (g Game) Labelled(rules game.Game, b Blend, slope float64) (dataset.Game, error) {
	labelled, err := dataset.Parse(rules, g.Line)
	if labelled.Part = dataset.Training; err != nil {
		return labelled, err
	}
	err = g.Examples(rules, b, slope, func(e Example) { labelled.WinRates.Set(e.Index, e.Label) })
	return labelled, err
}

// labels takes the result of the first position's mover. What follows a random move says nothing of the positions before it.
func (g Game) labels(b Blend, slope, result float64) []float64 {
	labels := make([]float64, len(g.Scores))
	if len(labels)%2 == 1 {
		result = 1 - result
	}
	next, follows := b.ofResult(result), g.Result != nil
	for i, score := range slices.Backward(g.Scores) {
		label, random := b.Value(float64(score), slope), slices.Contains(g.Random, i)
		if !random && (i+1 < len(labels) || follows) {
			label = mix(label, b.opposite(next), b.Lambda)
		}
		next, labels[i], result, follows = label, label, 1-result, follows && !random
		if follows {
			labels[i] = b.WithResult(label, result)
		}
	}
	return labels
}

// OwnSlope is that of any teacher whose centipawns stand for win rates.
const OwnSlope = 1.0 / eval.CentipawnsALogit

// Rescale returns the score that means under [OwnSlope] what the given one means under another slope.
func Rescale(score int16, slope float64) int16 {
	if max(score, -score) == Mate {
		return score
	}
	return scoreOf(float64(score) * slope / OwnSlope)
}

// Slope returns that of the sigmoid that turns a teacher's centipawns into win rates. A model of scores has no
// meaningful one of its own, so it is fitted to the results of some of its games.
func Slope(rules game.Game, teacher eval.Target, games []Game) (float64, error) {
	if teacher != eval.Score {
		return OwnSlope, nil
	}
	var points []sigmoid.Point
	for _, g := range games {
		err := g.Examples(rules, Blend{}, OwnSlope, func(e Example) {
			if g.Result != nil && max(e.Score, -e.Score) <= ScoreLimit {
				// Both sides' views, so that the offset is 0.
				points = append(points, sigmoid.Point{Output: float64(e.Score), WinRate: e.Result}, sigmoid.Point{Output: -float64(e.Score), WinRate: 1 - e.Result})
			}
		})
		if err != nil {
			return 0, err
		}
	}
	// A few games may be fitted best by a step, or by a slope that falls.
	const leeway = 10
	return max(OwnSlope/leeway, min(OwnSlope*leeway, sigmoid.Fit(points).Slope)), nil
}
