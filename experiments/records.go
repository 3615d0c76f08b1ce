package experiments

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
)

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
	mover, size := r.contestant(set.player, repeat), gamesPerUnit(r.game, 0, 0)
	for from := 0; from < len(games); from += size {
		in := selfPlayInput{Game: r.game.Name(), Player: mover.input, Seed: r.seedOf(repeat), From: from, To: min(len(games), from+size)}
		in.RandomPlies = set.unchosenPlies()
		jobs = append(jobs, selfPlayErrand.job(r, in, suppliesOf(mover.trained), float64(in.To-in.From), func(lines []string) error {
			return r.eachRecord(lines, func(i int, g dataset.Game) { games[from+i] = g })
		}))
	}
	return jobs
}

// engineGameJobs returns the jobs that fill in games by an outside engine against itself.
func (r *run) engineGameJobs(set *recordSet, repeat int, games []dataset.Game) (jobs []job) {
	for number := range games {
		in := selfPlayInput{Game: r.game.Name(), Player: set.player.input(), RandomPlies: set.randomPlies, Seed: r.seedOf(repeat), From: number, To: number + 1}
		jobs = append(jobs, job{1, func(ctx context.Context, meter progress.Meter) error {
			stored, err := engineGameErrand.run(ctx, r, r.workshop(suppliesOf(), meter, 1), in)
			if err != nil {
				return fmt.Errorf("records %s, %w", set, err)
			}
			if games[number], err = dataset.Parse(r.game, stored.Line); stored.Forfeit != nil {
				games[number].Record.Stated = new(float64(stored.Forfeit.Loser))
			}
			return err
		}})
	}
	return jobs
}

// correctionJobs returns the jobs that correct games in place.
func (r *run) correctionJobs(set *recordSet, repeat int, games []dataset.Game) (jobs []job) {
	corrector := r.contestant(set.corrector(), repeat)
	for chunk := range slices.Chunk(games, gamesPerUnit(r.game, set.solveEmpties, 0)) {
		in := correctionInput{Game: r.game.Name(), Games: dataset.Checksum(chunk), Player: corrector.input, Empties: max(set.searchEmpties, set.solveEmpties)}
		jobs = append(jobs, correctionErrand.job(r, in, suppliesOf(corrector.trained).withGames(in.Games, chunk), float64(len(chunk)), func(lines []string) error {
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
