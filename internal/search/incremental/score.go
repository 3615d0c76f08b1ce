package incremental

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Score is a value for the side to move: stones for a model of the stone difference, and
// otherwise the logit of the win rate.
type Score int32

// The units of a score. A logit is worth about 8 stones in the middle of a game, so one
// margin suits both.
const (
	Stone Score = 128
	Logit Score = 1024
)

// MaxEvaluation bounds what a model may say, and Infinite is beyond any score.
const (
	MaxEvaluation Score = 1 << 22
	Infinite      Score = 1 << 24
)

// Scale puts a model's outputs, and finished games, on the scale of scores.
type Scale struct {
	// win is what a win is worth beside its stones, and limit the highest evaluation.
	win, limit Score
	sigmoids   []eval.Sigmoid
}

// ScaleOf returns a model's scale.
func ScaleOf(m *eval.Model) Scale {
	if m.Target == eval.StoneDiff {
		return Scale{limit: MaxEvaluation}
	}
	// A sure win must stay near the evaluations, since ProbCut predicts one from the other.
	const win = 6 * Logit
	return Scale{win: win, limit: win - 1, sigmoids: m.Sigmoids}
}

// Line returns the slope and the offset that turn an output in a stage into a score.
func (s Scale) Line(stage int) (slope, offset float64) {
	if s.sigmoids == nil {
		return float64(Stone), 0
	}
	return float64(Logit) * s.sigmoids[stage].Slope, float64(Logit) * s.sigmoids[stage].Offset
}

// Unit returns a [Stone] or a [Logit].
func (s Scale) Unit() Score {
	if s.sigmoids == nil {
		return Stone
	}
	return Logit
}

// Limit returns the highest evaluation, whose negative is the lowest.
func (s Scale) Limit() Score { return s.limit }

// OfOutput returns the score of a model's output in a stage.
func (s Scale) OfOutput(stage int, output float64) Score {
	slope, offset := s.Line(stage)
	return Score(math.Round(max(-float64(s.limit), min(float64(s.limit), float64(slope*output)+offset))))
}

// Output is the inverse of OfOutput.
func (s Scale) Output(stage int, score Score) float64 {
	slope, offset := s.Line(stage)
	if slope == 0 {
		return 0
	}
	return (float64(score) - offset) / slope
}

// OfOutcome returns the score of a finished game.
func (s Scale) OfOutcome(o game.Outcome) Score {
	const maxStones = int(MaxEvaluation / Stone)
	return Score(2*o.Result-1)*s.win + Score(max(-maxStones, min(maxStones, o.StoneDiff)))*Stone
}

// Outcome returns how a game ends, if a score is beyond every evaluation. No score in stones is.
func (s Scale) Outcome(score Score) (o game.Outcome, decided bool) {
	if score < 0 {
		return game.Outcome{StoneDiff: int((score + s.win) / Stone)}, s.win > 0 && score <= -s.win
	}
	return game.Outcome{Result: 1, StoneDiff: int((score - s.win) / Stone)}, s.win > 0 && score >= s.win
}

// OfStones returns the score of a game that is won by stones.
func (s Scale) OfStones(stones int) Score {
	return Score(max(-1, min(1, stones)))*s.win + Score(stones)*Stone
}

// Stones returns the highest stone difference whose score is at most the given one.
func (s Scale) Stones(score Score) int {
	const shift = 7 // a division by Stone that rounds down
	if score >= 0 {
		return int(max(0, score-s.win) >> shift)
	}
	return int(min(-1, score+s.win) >> shift)
}
