package data

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/selfplay"
)

// Datasets holds the games of each set of records, for each repeat, before they are split.
type Datasets map[*Records][]*repeatGames

type repeatGames struct {
	games []dataset.Game
	// overturned counts the finished games whose result the correction changed.
	overturned int
	// forfeits counts the games lost in each way, whether kept or among those left out.
	forfeits map[dataset.Forfeit]int
	leftOut  int
}

// Games returns a copy of one repeat's games, with their parts.
func (e Env) Games(r *Records, repeat int) []dataset.Game {
	return dataset.Split(e.Datasets[r][repeat].games, r.Share(dataset.Validation), r.Share(dataset.Test), e.Seed(repeat))
}

func (r *Records) sameInEveryRepeat() bool {
	return (r.files != nil || r.parent != nil && r.parent.sameInEveryRepeat()) && (r.searchEmpties == 0 || r.model.Fixed())
}

// Make plays, filters and corrects a set's games, and adds them to the datasets.
func (e Env) Make(ctx context.Context, r *Records) error {
	repeats := make([]*repeatGames, e.Repeats)
	if r.sameInEveryRepeat() {
		repeats = repeats[:1]
	}
	var plays, corrections []work.Job
	for repeat := range repeats {
		var games []dataset.Game
		switch {
		case r.files != nil:
			games = r.files.Games
		case r.parent != nil:
			games = e.Datasets[r.parent][repeat].games
		case r.ladder != nil:
			games = slices.Clone(e.Models.Games(r.ladder, repeat))
			for i := range games {
				games[i].Part = "" // which is this set's to decide
			}
		case r.player.Engine != nil:
			games = make([]dataset.Game, r.games)
			plays = append(plays, e.engineGameJobs(r, repeat, games)...)
		default:
			games = make([]dataset.Game, r.games)
			plays = append(plays, e.selfPlayJobs(r, repeat, games)...)
		}
		repeats[repeat] = &repeatGames{games: games}
	}
	if err := e.Step(ctx, "playing "+r.String(), e.Width, plays); err != nil {
		return err
	}
	before := make([][]dataset.Game, len(repeats))
	for repeat, d := range repeats {
		if err := d.pick(r); err != nil {
			return err
		}
		if r.corrected() {
			before[repeat] = slices.Clone(d.games)
			corrections = append(corrections, e.correctionJobs(r, repeat, d.games)...)
		}
	}
	if err := e.Step(ctx, "correcting "+r.String(), e.Width, corrections); err != nil {
		return err
	}
	for repeat, d := range repeats {
		for i, g := range before[repeat] {
			was, finished := game.OutcomeFor(g.Record.End(), game.First)
			if is, _ := game.OutcomeFor(d.games[i].Record.End(), game.First); finished && is.Result != was.Result {
				d.overturned++
			}
		}
	}
	e.Datasets[r] = slices.Repeat(repeats, e.Repeats/len(repeats))
	return nil
}

// pick keeps the games that a set asks for.
func (d *repeatGames) pick(r *Records) error {
	if d.games = r.filter.Apply(d.games); len(d.games) == 0 {
		return fmt.Errorf("records %s: no game is %s", r, r.describeFilter())
	}
	sampled := dataset.Sample(d.games, r.sample)
	if len(sampled) == 0 {
		return fmt.Errorf("records %s: a sample of %v leaves no game", r, r.sample)
	}
	if d.games = dataset.LeaveOut(sampled, r.leaveOut); len(d.games) == 0 {
		return fmt.Errorf("records %s: no game is %s", r, r.describeFilter())
	}
	d.forfeits, d.leftOut = dataset.CountForfeits(sampled), len(sampled)-len(d.games)
	return nil
}

// selfPlayInput asks for the games from From up to To of a set of records.
type selfPlayInput struct {
	Game        string    `json:"game"`
	Player      play.Spec `json:"player"`
	RandomPlies int       `json:"random_plies"`
	Seed        uint64    `json:"seed"`
	From        int       `json:"from"`
	To          int       `json:"to"`
}

// selfPlayJobs returns the jobs that fill in games.
func (e Env) selfPlayJobs(r *Records, repeat int, games []dataset.Game) (jobs []work.Job) {
	mover := r.player.With(e.Models.Final(r.model, repeat))
	in := selfPlayInput{Game: e.Game.Name(), Player: mover.Spec, RandomPlies: r.RandomPlies(), Seed: e.Seed(repeat)}
	for chunk := range slices.Chunk(games, GamesPerUnit(e.Game, 0, 0)) {
		in.From, in.To = in.To, in.To+len(chunk)
		jobs = append(jobs, selfPlayOp.Job(e.Runner, in, work.With(mover.Trained), float64(len(chunk)), func(lines []string) (err error) {
			for i := 0; i < len(lines) && err == nil; i++ {
				chunk[i], err = dataset.Parse(e.Game, lines[i])
			}
			return err
		}))
	}
	return jobs
}

var selfPlayOp = work.Unit("selfplay", 1, func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in selfPlayInput) ([]string, error) {
	mover, err := in.Player.Load(w)
	if err != nil {
		return nil, err
	}
	player, searcher := mover.New(w.Game)
	return work.Collect(w, c, in.To-in.From, searcher, func(i int) (string, error) {
		random := stream.New(in.Seed, "record", in.From+i)
		record, err := selfplay.Play(ctx, selfplay.Opening(w.Game, in.RandomPlies, random), player, player, random)
		if err != nil {
			return "", err
		}
		return w.Game.FormatLine(record), nil
	})
})

// engineGameJobs returns the jobs that fill in games by an outside engine against itself.
func (e Env) engineGameJobs(r *Records, repeat int, games []dataset.Game) (jobs []work.Job) {
	for number := range games {
		in := selfPlayInput{Game: e.Game.Name(), Player: r.player, RandomPlies: r.randomPlies, Seed: e.Seed(repeat), From: number, To: number + 1}
		jobs = append(jobs, engineGameOp.Job(e.Runner, in, work.With(), 1, func(stored play.Game) (err error) {
			games[number], err = dataset.Parse(e.Game, stored.Line)
			if stored.Forfeit != nil {
				games[number].Record.Stated = new(float64(stored.Forfeit.Loser))
				games[number].Record.Cause = stored.Forfeit.Cause
			}
			return err
		}).About("records %s, game %d", r, number+1))
	}
	return jobs
}

// engineGameOp takes a resignation for the result, and any other forfeit for an error.
var engineGameOp = work.Unit("enginegame", 1, func(ctx context.Context, w *work.Worker, _ *store.Checkpoint, in selfPlayInput) (play.Game, error) {
	mover, err := in.Player.Load(w)
	if err != nil {
		return play.Game{}, err
	}
	random, newPlayer := stream.New(in.Seed, "record", in.From), mover.Source(w.Game)
	record, err := arena.Referee(ctx, selfplay.Opening(w.Game, in.RandomPlies, random), newPlayer(), newPlayer(), random)
	if f := record.Forfeit; err == nil && f != nil && f.Cause != game.Resignation {
		err = f
	}
	if err != nil {
		return play.Game{}, err
	}
	return play.NewGame(w.Game, record), nil
})

// correctionInput asks for some games with their ends replayed by Player.
type correctionInput struct {
	Game    string    `json:"game"`
	Games   string    `json:"games"`
	Player  play.Spec `json:"player"`
	Empties int       `json:"empties"`
}

// correctionJobs returns the jobs that correct games in place.
func (e Env) correctionJobs(r *Records, repeat int, games []dataset.Game) (jobs []work.Job) {
	spec, model := r.corrector()
	corrector := spec.With(e.Models.Final(model, repeat))
	for chunk := range slices.Chunk(games, GamesPerUnit(e.Game, r.solveEmpties, 0)) {
		in := correctionInput{Game: e.Game.Name(), Games: dataset.Checksum(chunk), Player: corrector.Spec, Empties: max(r.searchEmpties, r.solveEmpties)}
		jobs = append(jobs, correctionOp.Job(e.Runner, in, work.With(corrector.Trained).AndGames(in.Games, chunk), float64(len(chunk)), func(lines []string) (err error) {
			for i := 0; i < len(lines) && err == nil; i++ {
				// A game that stays as it was keeps its stated result, which no line holds.
				if lines[i] == chunk[i].Line {
					continue
				}
				var corrected dataset.Game
				corrected, err = dataset.Parse(e.Game, lines[i])
				chunk[i].Record, chunk[i].Line = corrected.Record, corrected.Line
			}
			return err
		}))
	}
	return jobs
}

var correctionOp = work.Unit("correction", 1, func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in correctionInput) ([]string, error) {
	model, games, err := w.ModelAndGames(in.Player.Model, in.Games)
	if err != nil {
		return nil, err
	}
	player, searcher := in.Player.With(model).New(w.Game)
	return work.Collect(w, c, len(games), searcher, func(i int) (string, error) {
		record, err := dataset.Correct(ctx, games[i], player, in.Empties)
		if err != nil {
			return "", err
		}
		return w.Game.FormatLine(record), nil
	})
})
