package arena

import (
	"math"

	"github.com/evallab/evallab/game"
)

// Adjudication is when the referee ends a game early. A rule that is zero is off.
// Its JSON is part of the keys of stored units.
type Adjudication struct {
	Resign ResignRule `json:"resign,omitzero"`
	Draw   DrawRule   `json:"draw,omitzero"`
	// MaxPlies draws a game of that length, its opening included.
	MaxPlies int `json:"max_plies,omitempty"`
}

// ResignRule has a side lose after Moves in a row that it scored at -Score or below.
type ResignRule struct {
	Score int `json:"score"`
	Moves int `json:"moves"`
	// TwoSided also needs as many moves that the winner scored at Score or above.
	TwoSided bool `json:"two_sided"`
}

// DrawRule draws a game of at least MinPlies, after Moves in a row by each side that
// it scored from -Score to Score.
type DrawRule struct {
	Score    int `json:"score"`
	Moves    int `json:"moves"`
	MinPlies int `json:"min_plies"`
}

// UsesScores reports whether any rule does.
func (a Adjudication) UsesScores() bool { return a.Resign.Moves > 0 || a.Draw.Moves > 0 }

// ScoringPlayer is a player that says how it thinks it stands.
type ScoringPlayer interface {
	// Score returns that of the move it has just chosen in a position, for the mover.
	Score(p game.Position) (centipawns float64, known bool)
}

// Adjudicator follows one game.
type Adjudicator struct {
	Adjudication
	// These count each side's latest moves in a row with such a score.
	losing, winning, level [2]int
}

// hear takes the score of the move that a player has just chosen. A move without
// one breaks the row, unless there was no choice.
func (a *Adjudicator) hear(player game.Player, p game.Position) {
	if !a.UsesScores() {
		return
	}
	score, known := 0.0, false
	if scoring, ok := player.(ScoringPlayer); ok {
		score, known = scoring.Score(p)
	}
	if !known && len(p.AppendMoves(nil)) == 1 {
		return
	}
	if !known {
		score = math.NaN()
	}
	a.Hear(p.Mover(), score)
}

// Hear takes a side's score for its move. NaN breaks the row.
func (a *Adjudicator) Hear(side game.Side, score float64) {
	count := func(row *[2]int, holds bool) {
		if holds {
			row[side]++
		} else {
			row[side] = 0
		}
	}
	count(&a.losing, score <= -float64(a.Resign.Score))
	count(&a.winning, score >= float64(a.Resign.Score))
	count(&a.level, math.Abs(score) <= float64(a.Draw.Score))
}

// Verdict returns the first player's result in a game of some length, or no cause if it goes on.
func (a *Adjudicator) Verdict(plies int) (result float64, cause game.Cause) {
	switch first, second := a.resigns(game.First), a.resigns(game.Second); {
	case first && !second:
		return 0, game.ScoreAdjudication
	case second && !first:
		return 1, game.ScoreAdjudication
	case a.Draw.Moves > 0 && plies >= a.Draw.MinPlies && min(a.level[0], a.level[1]) >= a.Draw.Moves:
		return 0.5, game.ScoreAdjudication
	case a.MaxPlies > 0 && plies >= a.MaxPlies:
		return 0.5, game.MoveLimit
	default:
		return 0, ""
	}
}

func (a *Adjudicator) resigns(side game.Side) bool {
	rule := a.Resign
	return rule.Moves > 0 && a.losing[side] >= rule.Moves && (!rule.TwoSided || a.winning[side.Other()] >= rule.Moves)
}
