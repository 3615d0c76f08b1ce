package shogi

import (
	"errors"
	"regexp"
	"strings"

	"github.com/evallab/evallab/game"
)

var (
	csaEndings = map[string]ending{
		"TORYO":           {moverLoses, game.Resignation},
		"TSUMI":           {moverLoses, game.Checkmate},
		"TIME_UP":         {moverLoses, game.Time},
		"ILLEGAL_MOVE":    {moverLoses, game.IllegalMove},
		"+ILLEGAL_ACTION": {blackLoses, game.IllegalMove},
		"-ILLEGAL_ACTION": {whiteLoses, game.IllegalMove},
		"OUTE_SENNICHITE": {moverWins, game.IllegalMove},
		"KACHI":           {declared, game.Impasse},
		"JISHOGI":         {drawn, game.Impasse},
		"HIKIWAKE":        {drawn, game.Impasse},
		"SENNICHITE":      {drawn, game.Repetition},
		"MAX_MOVES":       {drawn, game.MoveLimit},
		"CHUDAN":          {},
		"FUZUMI":          {},
		"ERROR":           {},
	}

	// serverSummary is shogi-server's: the reason, then Black's name and result, and White's.
	serverSummary = regexp.MustCompile(`^([^:]*):.* (win|lose|draw):.* (win|lose|draw)$`)
	serverResults = map[string]verdict{"win lose": whiteLoses, "lose win": blackLoses, "draw draw": drawn}
	// serverReasons has those of its game_result.rb.
	serverReasons = map[string]game.Cause{
		"toryo": game.Resignation, "time up": game.Time, "abnormal": game.Disconnection,
		"kachi": game.Impasse, "sennichite": game.Repetition, "max_moves": game.MoveLimit,
		"illegal move": game.IllegalMove, "illegal kachi": game.IllegalMove, "uchifuzume": game.IllegalMove,
		"oute_kaihimore": game.IllegalMove, "oute_sennichite": game.IllegalMove, "outori": game.IllegalMove,
	}
)

func (g *csaGame) readEnding(word string) {
	switch e, known := csaEndings[word]; {
	case word == "MATTA":
		g.fail(errors.New("a move is taken back, by %MATTA, and the format does not say which"))
	case g.ending != nil:
	case known:
		g.end(e, word)
	default:
		g.end(ending{verdict: notUnderstood}, "%"+word)
	}
}

// readSummary overrules the ending before it: shogi-server writes %KACHI for a failed
// declaration too, and %TORYO when either side disconnects.
func (g *csaGame) readSummary(summary string) {
	e := ending{verdict: notUnderstood}
	if parts := serverSummary.FindStringSubmatch(strings.ToLower(summary)); parts != nil {
		cause, knownCause := serverReasons[parts[1]]
		if v, agree := serverResults[parts[2]+" "+parts[3]]; knownCause && agree {
			e = ending{v, cause}
		}
	}
	g.end(e, "'summary:"+summary)
}
