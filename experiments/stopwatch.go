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
	Moves int           `json:"moves"`
	Time  time.Duration `json:"time_ns"`
}

func (t *thinking) add(more thinking) { t.Moves, t.Time = t.Moves+more.Moves, t.Time+more.Time }

func (s *stopwatch) add(p *pairing, spent [2]thinking) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if spent == [2]thinking{} {
		return // for a pair that was stored
	} else if s.spent == nil {
		s.spent = map[[2]string]thinking{}
	}
	for who, entrant := range []*player{p.player, p.opponent} {
		key := [2]string{p.match.String(), entrant.String()}
		spent[who].add(s.spent[key])
		s.spent[key] = spent[who]
	}
}

// secondsAMove returns the mean of each player, by match.
func (s *stopwatch) secondsAMove() map[string]map[string]float64 {
	means := map[string]map[string]float64{}
	for key, total := range s.spent {
		if means[key[0]] == nil {
			means[key[0]] = map[string]float64{}
		}
		means[key[0]][key[1]] = float64(total.Time.Microseconds()/int64(max(1, total.Moves))) / 1e6
	}
	return means
}
