package experiments

import (
	"math"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// selection is the positions that a set takes from each game: the first with at
// most Empties, or if that is 0 those in a range of plies.
type selection struct {
	FirstPly int `json:"first_ply,omitempty"`
	LastPly  int `json:"last_ply,omitempty"`
	Empties  int `json:"empties,omitempty"`
}

func (s selection) in(g dataset.Game) func(game.Position) bool {
	if s.Empties > 0 {
		s.FirstPly, s.LastPly = 0, -1
		if moves, found := g.FirstWithin(s.Empties); found {
			s.FirstPly = g.Record.Start.Ply() + moves
			s.LastPly = s.FirstPly
		}
	}
	return func(p game.Position) bool { return p.Ply() >= s.FirstPly && p.Ply() <= s.LastPly }
}

func (r *run) mostGames(set *positionSet, repeat int) int {
	if set.records == nil {
		return set.games
	}
	return min(set.games, len(r.gathered[set.records][repeat].games))
}

// distinctGames returns the games of one part, and of any copies only the first.
func distinctGames(games []dataset.Game, part dataset.Part) (distinct []dataset.Game) {
	seen := map[string]bool{}
	for _, g := range games {
		if g.Part == part && !seen[g.Line] {
			seen[g.Line], distinct = true, append(distinct, g)
		}
	}
	return distinct
}

// heldOutJobs returns the jobs that fill in the positions of games drawn from one
// part of some records.
func (r *run) heldOutJobs(set *positionSet, repeat int, positions [][]testPosition) []job {
	games := distinctGames(r.gamesOf(set.records, repeat), set.part)
	stream.New(r.seedOf(repeat), "held-out games", 0).Shuffle(len(games), func(i, j int) { games[i], games[j] = games[j], games[i] })
	games = slices.Clone(games[:min(len(games), len(positions))])

	taken := selection{FirstPly: set.firstPly, LastPly: set.lastPly}
	if set.empties > 0 {
		taken = selection{Empties: set.empties}
	}
	use := func(number int, labels dataset.Labels) {
		wanted := taken.in(games[number])
		for i, p := range games[number].Positions() {
			if wanted(p) && !math.IsNaN(labels.WinRate(i)) {
				positions[number] = append(positions[number], testPosition{p.Clone(), labels.WinRate(i), labels.StoneDiffs.At(i), number})
			}
		}
	}
	switch set.label {
	case exactTest:
		return r.labelJobs(games, labelsInput{SolveEmpties: set.empties, Taken: &taken}, nil, solvingWork(set.empties)*float64(len(games)), use)
	case rolloutsTest:
		in := labelsInput{Rollouts: set.rollouts, Seed: stream.Seed(r.seedOf(repeat), "test labels", 0), Taken: &taken}
		return r.labelJobs(games, in, nil, float64(len(games)*(taken.LastPly-taken.FirstPly+1))*float64(set.rollouts), use)
	default:
		for number, g := range games {
			if !set.records.labelled() {
				g.Labels = g.Outcomes()
			}
			use(number, g.Labels)
		}
		return nil
	}
}

// solvingWork weighs a solution in rollouts, for the time left.
func solvingWork(empties int) float64 { return math.Pow(2, float64(min(empties, 30))) }
