package parallel

import (
	"slices"
	"testing"
)

func TestATeamFinishesEachJobOnceBeforeTheNextRound(t *testing.T) {
	team := NewTeam(4)
	defer team.Close()
	for n := range 500 {
		runs := make([]int, n)
		team.For(n, func(i int) { runs[i]++ })
		if !slices.Equal(runs, slices.Repeat([]int{1}, n)) {
			t.Fatalf("the jobs ran %v times", runs)
		}
	}
}
