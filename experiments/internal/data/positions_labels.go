package data

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

// TestPosition is a position with its labels.
type TestPosition struct {
	game.Position
	WinRate, StoneDiff float64
	// Game numbers the game that it is from, if that is a record.
	Game int
}

// TestSets holds the positions of each set, for each repeat.
type TestSets map[*Positions][][]TestPosition

// Label draws and labels the positions of some sets, and adds them to the test sets.
func (e Env) Label(ctx context.Context, sets []*Positions) error {
	var jobs []work.Job
	byGame := map[*Positions][][][]TestPosition{}
	for _, set := range sets {
		for repeat := range e.Repeats {
			size, fill := set.games, e.positionJobs
			if set.Records != nil {
				size, fill = min(size, len(e.Datasets[set.Records][repeat].games)), e.heldOutJobs
			}
			byGame[set] = append(byGame[set], make([][]TestPosition, size))
			jobs = append(jobs, fill(set, repeat, byGame[set][repeat])...)
		}
	}
	if err := e.Step(ctx, "test positions", e.Width, jobs); err != nil {
		return err
	}
	for _, set := range sets {
		for _, games := range byGame[set] {
			positions := slices.Concat(games...)
			if len(positions) == 0 && set.Records != nil {
				return fmt.Errorf("positions %s: no %s game of %s has such a position with a label", set, set.part, set.Records)
			} else if len(positions) == 0 {
				return fmt.Errorf("positions %s: every game was over by ply %d", set, set.firstPly)
			}
			e.TestSets[set] = append(e.TestSets[set], positions)
		}
	}
	return nil
}

// positionsInput asks for the games from From up to To of a set of positions.
type positionsInput struct {
	Game        string    `json:"game"`
	Player      play.Spec `json:"player"`
	RandomPlies int       `json:"random_plies"`
	FirstPly    int       `json:"first_ply"`
	LastPly     int       `json:"last_ply"`
	Rollouts    int       `json:"rollouts"`
	Seed        uint64    `json:"seed"`
	From        int       `json:"from"`
	To          int       `json:"to"`
}

// LabelledGame is how units store the labels of a game's positions, from FirstPly on.
type LabelledGame struct {
	Line       string    `json:"line"`
	FirstPly   int       `json:"first_ply"`
	WinRates   []float64 `json:"win_rates"`
	StoneDiffs []float64 `json:"stone_diffs"`
}

// positionJobs returns the jobs that play games and fill in the positions of each.
func (e Env) positionJobs(set *Positions, repeat int, games [][]TestPosition) (jobs []work.Job) {
	const maxGames, rolloutsPerUnit = 100, 500_000 // a second or so
	in := positionsInput{Game: e.Game.Name(), Player: play.Spec{Kind: play.Random}, FirstPly: set.firstPly, LastPly: set.lastPly, Rollouts: set.rollouts, Seed: e.Seed(repeat)}
	model := e.Models.Final(set.model, repeat)
	if model != nil {
		in.Player, in.RandomPlies = play.Spec{Kind: play.Greedy, Model: model.Checksum, Epsilon: set.epsilon}, set.randomPlies
	}
	workPerGame := float64(set.lastPly-set.firstPly+1) * float64(set.rollouts)
	for chunk := range slices.Chunk(games, int(max(1, min(maxGames, rolloutsPerUnit/workPerGame)))) {
		in.From, in.To = in.To, in.To+len(chunk)
		jobs = append(jobs, positionsOp.Job(e.Runner, in, work.With(model), workPerGame*float64(len(chunk)), func(stored []LabelledGame) error {
			for i, l := range stored {
				record, err := e.Game.ParseLine(l.Line)
				if err != nil {
					return err
				}
				all := record.Positions()
				for ply, winRate := range l.WinRates {
					chunk[i] = append(chunk[i], TestPosition{all[l.FirstPly+ply], winRate, l.StoneDiffs[ply], 0})
				}
			}
			return nil
		}))
	}
	return jobs
}

var positionsOp = work.Unit("positions", 1, func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in positionsInput) ([]LabelledGame, error) {
	mover, err := in.Player.Load(w)
	if err != nil {
		return nil, err
	}
	player, searcher := mover.New(w.Game)
	return work.Collect(w, c, in.To-in.From, searcher, func(i int) (LabelledGame, error) { return in.label(ctx, w.Game, player, in.From+i) })
})

func (in positionsInput) label(ctx context.Context, g game.Game, player game.Player, number int) (LabelledGame, error) {
	random := stream.New(in.Seed, "test game", number)
	record, err := selfplay.Play(ctx, selfplay.Opening(g, in.RandomPlies, random), player, player, random)
	if err != nil {
		return LabelledGame{}, err
	}
	positions := record.Positions()
	positions = positions[min(in.FirstPly, len(positions)):min(in.LastPly+1, len(positions))]
	tallies, err := mc.Label(ctx, positions, mc.Options{Rollouts: in.Rollouts, Seed: stream.Seed(in.Seed, "test labels", number), First: in.FirstPly, Workers: 1})
	labelled := LabelledGame{Line: g.FormatLine(record), FirstPly: in.FirstPly}
	for _, tally := range tallies {
		labelled.WinRates = append(labelled.WinRates, tally.WinRate())
		labelled.StoneDiffs = append(labelled.StoneDiffs, tally.StoneDiff())
	}
	return labelled, err
}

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

// heldOutJobs returns the jobs that fill in the positions of games drawn from one part of some records.
func (e Env) heldOutJobs(set *Positions, repeat int, positions [][]TestPosition) []work.Job {
	games := Distinct(e.Games(set.Records, repeat), set.part)
	stream.New(e.Seed(repeat), "held-out games", 0).Shuffle(len(games), func(i, j int) { games[i], games[j] = games[j], games[i] })
	games = slices.Clone(games[:min(len(games), len(positions))])

	taken := selection{FirstPly: set.firstPly, LastPly: set.lastPly}
	if set.Empties > 0 {
		taken = selection{Empties: set.Empties}
	}
	use := func(number int, labels dataset.Labels) {
		wanted := taken.in(games[number])
		for i, p := range games[number].Positions() {
			if wanted(p) && !math.IsNaN(labels.WinRate(i)) {
				positions[number] = append(positions[number], TestPosition{p.Clone(), labels.WinRate(i), labels.StoneDiffs.At(i), number})
			}
		}
	}
	switch set.label {
	case exactTest:
		inRollouts := strictmath.Pow(2, float64(min(set.Empties, 30))) // the work of a solution, for the time left
		return e.labelJobs(games, labelsInput{SolveEmpties: set.Empties, Taken: &taken}, nil, inRollouts*float64(len(games)), use)
	case rolloutsTest:
		in := labelsInput{Rollouts: set.rollouts, Seed: stream.Seed(e.Seed(repeat), "test labels", 0), Taken: &taken}
		return e.labelJobs(games, in, nil, float64(len(games)*(taken.LastPly-taken.FirstPly+1))*float64(set.rollouts), use)
	default:
		for number, g := range games {
			if !set.Records.Labelled() {
				g.Labels = g.Outcomes()
			}
			use(number, g.Labels)
		}
		return nil
	}
}
