package experiments

import (
	"sync"
	"time"
)

// stopwatch adds up the time that players took, for the manifest.
type stopwatch struct {
	mutex sync.Mutex
	// spent is indexed by match and player.
	spent map[[2]string]thinking
}

type thinking struct {
	moves int
	time  time.Duration
}

func (s *stopwatch) add(p *pairing, spent [2]thinking) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.spent == nil {
		s.spent = map[[2]string]thinking{}
	}
	for who, entrant := range []*player{p.player, p.opponent} {
		key := [2]string{p.match.String(), entrant.String()}
		s.spent[key] = thinking{s.spent[key].moves + spent[who].moves, s.spent[key].time + spent[who].time}
	}
}

// secondsAMove returns the mean of each player, by match.
func (s *stopwatch) secondsAMove() map[string]map[string]float64 {
	means := map[string]map[string]float64{}
	for key, total := range s.spent {
		if means[key[0]] == nil {
			means[key[0]] = map[string]float64{}
		}
		means[key[0]][key[1]] = float64(total.time.Microseconds()/int64(max(1, total.moves))) / 1e6
	}
	return means
}
