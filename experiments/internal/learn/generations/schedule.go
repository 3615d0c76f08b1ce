// Package generations is what the learners that teach themselves in generations share: settings that
// change from one to the next, the matches between them, and the plot of their Elo.
package generations

import (
	"fmt"
	"math"

	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/input/config"
)

// Schedule is one number for all generations, or those of the first and the last.
type Schedule []float64

// ReadSchedule reads a key.
func ReadSchedule[T int | float64](t *config.Table, key string, number config.Type[T], fallback T) (s Schedule) {
	for _, x := range config.Get(t, key, config.OneOrMore(number), []T{fallback}) {
		s = append(s, float64(x))
	}
	if len(s) > 2 {
		t.Fail(key, "must be one number, or those of the first and the last generation")
	}
	return s
}

// At interpolates geometrically, and keeps three digits. Generations count from 1.
func (s Schedule) At(generation, generations int) float64 {
	if len(s) == 1 || generation == 1 {
		return s[0]
	}
	x := s[0] * strictmath.Pow(s[1]/s[0], float64(generation-1)/float64(generations-1))
	scale := math.Pow10(2 - int(math.Floor(strictmath.Log10(x))))
	return math.Round(x*scale) / scale
}

// WholeAt is At for a count.
func (s Schedule) WholeAt(generation, generations int) int {
	return int(math.Round(s.At(generation, generations)))
}

// Describe gives a count, or the first and the last.
func (s Schedule) Describe(generations int) string {
	first, last := s.WholeAt(1, generations), s.WholeAt(generations, generations)
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprint(first, " to ", last)
}
