package timeuse

import "github.com/evallab/evallab/experiments/internal/work/play"

// Totals holds by name how long some players thought, whether or not their games were timed.
type Totals map[string]play.Thinking

// Add counts the two players of a pairing, unless neither has moved.
func (t Totals) Add(names [2]string, thinking [2]play.Thinking) {
	if thinking == [2]play.Thinking{} {
		return
	}
	for who, name := range names {
		total := t[name]
		total.Add(thinking[who])
		t[name] = total
	}
}

// SecondsAMove returns each player's mean, to the microsecond.
func (t Totals) SecondsAMove() map[string]float64 {
	means := map[string]float64{}
	for name, total := range t {
		means[name] = float64(total.Time.Microseconds()/int64(max(1, total.Moves))) / 1e6
	}
	return means
}
