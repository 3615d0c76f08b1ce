package play

import (
	"bytes"
	"encoding/json"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
)

// Game is a stored game. In JSON it is just its line, unless there is more to say.
type Game fullGame

type fullGame struct {
	Line    string   `json:"line"`
	Forfeit *forfeit `json:"forfeit"`
	// Adjudged is nil unless the referee ended the game.
	Adjudged *adjudged `json:"adjudged,omitempty"`
	// Times is by side. It is nil unless a player is timed, when the game need not repeat anyway.
	Times *[2]arena.TimeUse `json:"times,omitempty"`
}

type forfeit struct {
	Loser  game.Side  `json:"loser"`
	Cause  game.Cause `json:"cause"`
	Detail string     `json:"detail"`
}

type adjudged struct {
	// Result is the first player's.
	Result float64    `json:"result"`
	Cause  game.Cause `json:"cause"`
}

// NewGame returns the stored form of a record.
func NewGame(g game.Game, r game.Record) Game {
	stored := Game{Line: g.FormatLine(r), Forfeit: (*forfeit)(r.Forfeit)}
	if r.Stated != nil {
		stored.Adjudged = &adjudged{*r.Stated, r.Cause}
	}
	return stored
}

// Record reads the game back.
func (g Game) Record(rules game.Game) (game.Record, error) {
	record, err := rules.ParseLine(g.Line)
	record.Forfeit = (*game.Forfeit)(g.Forfeit)
	if g.Adjudged != nil {
		record.Stated, record.Cause = new(g.Adjudged.Result), g.Adjudged.Cause
	}
	return record, err
}

// MarshalJSON implements [json.Marshaler].
func (g Game) MarshalJSON() ([]byte, error) {
	if g == (Game{Line: g.Line}) {
		return json.Marshal(g.Line)
	}
	return json.Marshal(fullGame(g))
}

// UnmarshalJSON implements [json.Unmarshaler].
func (g *Game) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte("{")) {
		return json.Unmarshal(data, (*fullGame)(g))
	}
	return json.Unmarshal(data, &g.Line)
}
