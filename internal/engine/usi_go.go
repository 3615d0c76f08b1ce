package engine

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search"
)

// defaultMoveTime applies when neither the user nor the controller limits a search.
const defaultMoveTime = time.Second

// request is the arguments of USI's go.
type request struct {
	search.Limits
	// infinite and ponder both hold the answer back until the controller says so.
	infinite, ponder, mate bool
}

var goNumbers = []string{"btime", "wtime", "binc", "winc", "byoyomi", "movetime", "movestogo", "depth", "nodes"}

// readRequest goes on past a mistake, since the controller waits for a move all the same.
func readRequest(words []string, mover game.Side) (r request, err error) {
	numbers := map[string]int{}
	for i := 0; i < len(words); i++ {
		switch word := words[i]; {
		case word == "infinite":
			r.infinite = true
		case word == "ponder":
			r.ponder = true
		case word == "mate":
			return request{mate: true}, nil
		case slices.Contains(goNumbers, word) && i+1 < len(words):
			i++
			if n, notNumber := strconv.ParseInt(words[i], 10, 40); notNumber != nil {
				err = fmt.Errorf("%s must be a whole number, not %s", word, text.Quote(words[i]))
			} else {
				numbers[word] = max(0, int(n))
			}
		default:
			err = fmt.Errorf("go does not take %s here", text.Quote(word))
		}
	}
	for key, limit := range map[string]*int{"depth": &r.Depth, "nodes": &r.Nodes} {
		if n, given := numbers[key]; given {
			*limit = max(1, n)
		}
	}
	r.Time = moveTime(numbers, "bw"[mover:][:1])
	return r, err
}

// moveTime gives a move its share of the main time and any extra for each move, with a
// fifth held back for the lag to the controller. It is 0 if there is no clock.
func moveTime(numbers map[string]int, side string) time.Duration {
	const movesInMainTime = 40
	if milliseconds, given := numbers["movetime"]; given {
		return time.Duration(max(1, milliseconds)) * time.Millisecond
	}
	left, hasMain := numbers[side+"time"]
	byoyomi, hasByoyomi := numbers["byoyomi"]
	if !hasMain && !hasByoyomi {
		return 0
	}
	share := left/movesInMainTime + byoyomi + numbers[side+"inc"]
	if byoyomi == 0 && left > 0 {
		share = min(share, left) // some add the increment only after the move
	}
	return time.Duration(max(1, share-share/5)) * time.Millisecond
}

// Tighter returns the limits that stop a search at the first of either, or if there are
// none after the default time.
func Tighter(a, b search.Limits) search.Limits {
	both := search.Limits{Depth: lower(a.Depth, b.Depth), Nodes: lower(a.Nodes, b.Nodes), Time: lower(a.Time, b.Time)}
	if both == (search.Limits{}) {
		both.Time = defaultMoveTime
	}
	return both
}

// lower takes 0 for no limit.
func lower[N int | time.Duration](a, b N) N {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}
