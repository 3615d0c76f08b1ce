package othello

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
)

var (
	pgnScore = regexp.MustCompile(`^(\d+)\s*[-:]\s*(\d+)$`)
	// pgnTerminations has the values of PGN's tag, and the words that match runners add to them.
	pgnTerminations = map[string]game.Cause{
		"": "", "normal": "", "unterminated": "",
		"resignation": game.Resignation, "resigned": game.Resignation, "resign": game.Resignation,
		"time forfeit": game.Time, "time": game.Time, "timeout": game.Time,
		"rules infraction": game.IllegalMove, "illegal move": game.IllegalMove,
		"abandoned": game.Disconnection, "disconnection": game.Disconnection, "stalled connection": game.Disconnection,
		"death": game.Forfeited, "emergency": game.Forfeited, "forfeit": game.Forfeited,
		"adjudication": game.ScoreAdjudication, "agreement": game.Agreement,
	}
)

// readPGNEnding takes a result, with Black's share first, and the tag Termination. A count
// of discs with no cause is left to the moves: WTHOR has such games that are only cut short.
func readPGNEnding(result, termination string) (s records.Stated, understood bool) {
	cause, known := pgnTerminations[strings.ToLower(strings.TrimSpace(termination))]
	if !known {
		return s, false
	}
	result = strings.TrimSpace(result)
	score := pgnScore.FindStringSubmatch(result)
	switch {
	case result == "1/2-1/2" || result == "½-½":
		return records.Draw(cause), true
	case score == nil:
		return records.Stated{Cause: cause}, result == "" || result == "*" || result == "?"
	}
	black, _ := strconv.Atoi(score[1]) // too many digits give the largest number
	white, _ := strconv.Atoi(score[2])
	switch {
	case black+white != 1 && cause == "" || black+white == 0:
		return records.Stated{Cause: cause}, true
	case black > white:
		return records.Loss(game.Second, cause), true
	case black < white:
		return records.Loss(game.First, cause), true
	default:
		return records.Draw(cause), true
	}
}
