package experiments

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/dataset"
	"github.com/evallab/evallab/internal/stream"
	"github.com/evallab/evallab/selfplay"
)

// gamesPerUnit returns how many games take some seconds to play, correct or label.
func (p *Plan) gamesPerUnit(solveEmpties, rollouts int) int {
	const quickEmpties, quickRollouts = 14, 100
	most := 500
	if _, slow := p.game.Start().(game.Tactical); slow {
		most = 5
	}
	return max(1, min(most>>min(max(0, solveEmpties-quickEmpties), 30), most*quickRollouts/max(1, rollouts)))
}

// gathering is one repeat of a set of records, before it is split.
type gathering struct {
	games []dataset.Game
	// overturned counts the finished games whose result the correction changed.
	overturned int
}

// gamesOf returns a copy of one repeat's games, with their parts.
func (r *run) gamesOf(set *recordSet, repeat int) []dataset.Game {
	return dataset.Split(r.gathered[set][repeat].games, set.share(dataset.Validation), set.share(dataset.Test), r.seedOf(repeat))
}

// alwaysAlike reports whether every repeat has the same games.
func (s *recordSet) alwaysAlike() bool {
	return (s.files != nil || s.parent != nil && s.parent.alwaysAlike()) && (s.searchEmpties == 0 || s.player.model.loaded != nil)
}

func (r *run) gather(ctx context.Context, set *recordSet) error {
	repeats := make([]*gathering, r.repeats)
	if set.alwaysAlike() {
		repeats = repeats[:1]
	}
	var plays, corrections []job
	for repeat := range repeats {
		g := new(gathering)
		switch repeats[repeat] = g; {
		case set.files != nil:
			g.games = set.files.Games
		case set.parent != nil:
			g.games = r.gathered[set.parent][repeat].games
		case set.player.engine != nil:
			g.games = make([]dataset.Game, set.games)
			plays = append(plays, r.engineGameJobs(set, repeat, g.games)...)
		default:
			g.games = make([]dataset.Game, set.games)
			plays = append(plays, r.selfPlayJobs(set, repeat, g.games)...)
		}
	}
	if err := r.step(ctx, "playing "+set.String(), plays); err != nil {
		return err
	}
	before := make([][]dataset.Game, len(repeats))
	for repeat, g := range repeats {
		if g.games = set.filter.Apply(g.games); len(g.games) == 0 {
			return fmt.Errorf("records %s: no game is %s", set, describeFilter(set.filter))
		}
		if g.games = dataset.Sample(g.games, set.sample); len(g.games) == 0 {
			return fmt.Errorf("records %s: a sample of %v leaves no game", set, set.sample)
		}
		if set.corrected() {
			before[repeat] = slices.Clone(g.games)
			corrections = append(corrections, r.correctionJobs(set, repeat, g.games)...)
		}
	}
	if err := r.step(ctx, "correcting "+set.String(), corrections); err != nil {
		return err
	}
	for repeat, g := range repeats {
		g.overturned = countOverturned(before[repeat], g.games)
	}
	r.gathered[set] = slices.Repeat(repeats, r.repeats/len(repeats))
	return nil
}

func countOverturned(before, after []dataset.Game) (overturned int) {
	for i, g := range before {
		was, finished := game.OutcomeFor(g.Record.End(), game.First)
		if is, _ := game.OutcomeFor(after[i].Record.End(), game.First); finished && is.Result != was.Result {
			overturned++
		}
	}
	return overturned
}

// selfPlayJobs returns the jobs that fill in games.
func (r *run) selfPlayJobs(set *recordSet, repeat int, games []dataset.Game) (jobs []job) {
	mover, size := r.contestant(set.player, repeat), r.gamesPerUnit(0, 0)
	for from := 0; from < len(games); from += size {
		in := selfPlayInput{Game: r.game.Name(), Player: mover.input, Seed: r.seedOf(repeat), From: from, To: min(len(games), from+size)}
		in.RandomPlies = set.unchosenPlies()
		play := func(ctx context.Context) (lines []string, err error) {
			player := mover.newPlayer()
			for number := in.From; number < in.To; number++ {
				random := stream.New(in.Seed, "record", number)
				record, err := selfplay.Play(ctx, selfplay.Opening(r.game, in.RandomPlies, random), player, player, random)
				if err != nil {
					return nil, err
				}
				lines = append(lines, r.game.FormatLine(record))
			}
			return lines, nil
		}
		jobs = append(jobs, unitJob(r, selfPlayUnits, in, float64(in.To-in.From), play, func(lines []string) error {
			return r.eachRecord(lines, func(i int, g dataset.Game) { games[from+i] = g })
		}))
	}
	return jobs
}

// correctionJobs returns the jobs that correct games in place.
func (r *run) correctionJobs(set *recordSet, repeat int, games []dataset.Game) (jobs []job) {
	corrector := r.contestant(set.corrector(), repeat)
	for chunk := range slices.Chunk(games, r.gamesPerUnit(set.solveEmpties, 0)) {
		in := correctionInput{Game: r.game.Name(), Games: dataset.Checksum(chunk), Player: corrector.input, Empties: max(set.searchEmpties, set.solveEmpties)}
		correct := func(ctx context.Context) (lines []string, err error) {
			player := corrector.newPlayer()
			for _, g := range chunk {
				record, err := dataset.Correct(ctx, g, player, in.Empties)
				if err != nil {
					return nil, err
				}
				lines = append(lines, r.game.FormatLine(record))
			}
			return lines, nil
		}
		jobs = append(jobs, unitJob(r, correctionUnits, in, float64(len(chunk)), correct, func(lines []string) error {
			return r.eachRecord(lines, func(i int, g dataset.Game) { chunk[i].Record, chunk[i].Line = g.Record, g.Line })
		}))
	}
	return jobs
}

func (r *run) eachRecord(lines []string, use func(i int, g dataset.Game)) error {
	for i, line := range lines {
		g, err := dataset.Parse(r.game, line)
		if err != nil {
			return err
		}
		use(i, g)
	}
	return nil
}
