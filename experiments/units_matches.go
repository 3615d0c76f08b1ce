package experiments

import (
	"bytes"
	"encoding/json"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/tune"
)

// pairInput asks for both games of one opening.
type pairInput struct {
	Game        string      `json:"game"`
	Player      playerInput `json:"player"`
	Opponent    playerInput `json:"opponent"`
	RandomPlies int         `json:"random_plies"`
	Seed        uint64      `json:"seed"`
	Opening     int         `json:"opening"`
	// Starts holds the line that the opening starts with, if it is from a book.
	Starts []string `json:"starts,omitempty"`
}

// batchInput asks for that opening and the next, each with its line in Starts.
type batchInput struct {
	pairInput

	Pairs int `json:"pairs"`
}

// storedPair is indexed by the side that the player took.
type storedPair [2]storedGame

func (p storedPair) records(g game.Game) (games [2]game.Record, err error) {
	for side := 0; side < len(games) && err == nil; side++ {
		games[side], err = g.ParseLine(p[side].Line)
		games[side].Forfeit = (*game.Forfeit)(p[side].Forfeit)
	}
	return games, err
}

// storedGame is just its line in JSON, unless it was forfeited.
type storedGame forfeitedGame

type forfeitedGame struct {
	Line    string         `json:"line"`
	Forfeit *storedForfeit `json:"forfeit"`
}

type storedForfeit struct {
	Loser  game.Side  `json:"loser"`
	Cause  game.Cause `json:"cause"`
	Detail string     `json:"detail"`
}

func (g storedGame) MarshalJSON() ([]byte, error) {
	if g.Forfeit == nil {
		return json.Marshal(g.Line)
	}
	return json.Marshal(forfeitedGame(g))
}

func (g *storedGame) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte("{")) {
		return json.Unmarshal(data, (*forfeitedGame)(g))
	}
	return json.Unmarshal(data, &g.Line)
}

// tuningInput asks for the numbers after each iteration from From up to To, given
// those before.
type tuningInput struct {
	Game        string            `json:"game"`
	Model       string            `json:"model"`
	Dials       []param.Parameter `json:"dials"`
	Settings    tune.SPSA         `json:"settings"`
	Player      playerInput       `json:"player"`
	Games       int               `json:"games"`
	RandomPlies int               `json:"random_plies"`

	Numbers []float64 `json:"numbers"`
	From    int       `json:"from"`
	To      int       `json:"to"`
}

type playerInput struct {
	Kind     playerKind    `json:"kind"`
	Model    string        `json:"model,omitempty"`
	Epsilon  float64       `json:"epsilon,omitempty"`
	Rollouts int           `json:"rollouts,omitempty"`
	Depth    int           `json:"depth,omitempty"`
	Nodes    int           `json:"nodes,omitempty"`
	MoveTime time.Duration `json:"movetime_ns,omitempty"`

	SolveEmpties int `json:"solve_empties,omitempty"`

	Noise      float64 `json:"noise,omitempty"`
	RandomTies bool    `json:"random_ties,omitempty"`
	treeSettings
	Engine *outsideEngine `json:"engine,omitempty"`
}
