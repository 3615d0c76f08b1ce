package ladder

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/internal/storage/store"
)

// generation is an entry of the learner's log.
type generation struct {
	simulations int
	errors      fit.Sum
	// gate is its match with the champion of its time, if one was played.
	gate     arena.Standing
	promoted bool
	// elo is its lead over the last generation.
	elo stats.Estimate
	// againstOpponent is its lead in Elo over the fixed opponent.
	againstOpponent stats.Estimate
	diagnostics
}

// trainer is one repeat of a ladder.
type trainer struct {
	*learner
	*learn.Env
	seed  uint64
	clock work.Clock
	// recent holds the games of each generation in the window.
	recent [][]dataset.Game
}

func (l *learner) Train(ctx context.Context, env *learn.Env, repeat int) (trained learn.Trained, err error) {
	t := &trainer{learner: l, Env: env, seed: env.Seed(repeat)}
	champion, err := work.NewModel(t.firstNetwork(repeat))
	if err != nil {
		return trained, err
	}
	log, networks, latest := make([]generation, l.generations), make([]*work.Model, l.generations), champion
	soFar := func(generations int) learn.Trained {
		return learn.Trained{Model: champion, Log: log[:generations], CoreSeconds: trained.CoreSeconds, Partial: fmt.Sprintf("%d of %d generations", generations, len(log))}
	}
	for i := range log {
		// A network that fails its gate plays no games, but goes on learning.
		if latest, log[i], err = t.advance(ctx, i+1, champion, latest); err != nil {
			return soFar(i), fmt.Errorf("generation %d: %w", i+1, err)
		}
		if i > 0 {
			log[i-1].heldOut = measure(networks[i-1], spread(t.recent[len(t.recent)-1:]))
		}
		if log[i].promoted {
			champion = latest
		}
		networks[i], trained.CoreSeconds = latest, append(trained.CoreSeconds, t.clock.Seconds)
	}
	if err = t.rate(ctx, networks, log); err == nil {
		// A finished run of a release without these games is still finished.
		err = work.UnlessUnfinished(t.meet(ctx, cmp.Or(t.Models.Final(t.opponent, repeat), champion), networks, log))
	}
	if err != nil {
		return soFar(len(log)), err
	}
	if !slices.ContainsFunc(log, func(g generation) bool { return g.promoted }) {
		t.Warn(fmt.Sprintf("model %s, seed %d: no generation passed its gate, so the model is the network that the ladder started with", t.Model, t.seed))
	}
	m := champion.Unpack()
	if t.byPVS() {
		fit.RoundFirstLayer(m, t.firstLayerBits)
	}
	t.calibrate(m, t.recent[len(t.recent)-1])
	if trained.Log = log; env.Model.KeepsGames {
		trained.Games = slices.Concat(t.recent...)
	}
	trained.Model, err = work.NewModel(m)
	return trained, err
}

// calibrate gives a model of the stone difference its win rates.
func (t *trainer) calibrate(m *eval.Model, games []dataset.Game) {
	if m.Target != eval.StoneDiff {
		return
	}
	if t.byPVS() { // whose labels come from the sigmoids themselves
		games = slices.Clone(games)
		for i := range games {
			games[i].Labels = games[i].Outcomes()
		}
	}
	m.Sigmoids = slices.Clone(m.Sigmoids)
	fit.Calibrate(m, games)
}

func (t *trainer) firstNetwork(repeat int) *eval.Model {
	if t.from == nil {
		m := fit.NewNetwork(t.Game, t.info.Features, *t.info.Network, t.info.Target, t.seed)
		m.PVS = t.info.PVS
		return m
	}
	m := t.Models.Final(t.from, repeat).Unpack()
	if t.byPVS() && m.PVS != nil && m.Target == t.info.Target { // so its sigmoids and cuts still hold
		m.PVS = &eval.PVS{Confidence: t.info.PVS.Confidence, Cuts: m.PVS.Cuts}
		return m
	}
	m.Target, m.Search, m.PVS, m.Sigmoids = t.info.Target, nil, t.info.PVS, learn.Sigmoids(m.Features, 1)
	return m
}

// advance plays with the champion, trains the latest network, and lets the two meet.
func (t *trainer) advance(ctx context.Context, number int, champion, latest *work.Model) (next *work.Model, g generation, err error) {
	g = generation{simulations: t.simulationsIn(number), promoted: true, elo: stats.Point(math.NaN()), againstOpponent: stats.Point(math.NaN())}
	games := make([]dataset.Game, t.games)
	if err := t.RunJobs(ctx, t.Width, t.selfPlayJobs(number, champion, games), t.Meter); err != nil {
		return nil, g, err
	}
	t.recent = append(slices.Clone(t.recent[max(0, len(t.recent)+1-t.window):]), games)

	s := t.fit
	s.Alpha, s.Seed = t.alpha.At(number, t.generations), stream.Seed(t.seed, "ladder training", number)
	m, history, err := t.TrainNetwork(ctx, latest, slices.Concat(t.recent...), s, &t.clock, t.trainingWork(number))
	if err == nil {
		g.errors = history.Curve[history.Kept].Training
		next, err = t.readyToPlay(ctx, number, m, games)
	}
	if err != nil {
		return nil, g, err
	}
	g.diagnostics = t.diagnose(next)

	gate := t.newMatch(next, champion, g.simulations, t.gateGames, t.selfPlay.Balance, stream.Seed(t.seed, "gate", number))
	err = t.RunJobs(ctx, t.Width, gate.Jobs(t.Env, &t.clock), t.Meter)
	if err == nil && len(gate.Pairs) > 0 {
		g.gate = arena.Score(gate.Pairs)
		g.promoted = g.gate.Wins > g.gate.Losses
		t.Status(fmt.Sprintf("generation %d, %s Elo against the champion", number, report.FormatElo(rating.Elo(g.gate.Score))))
	}
	return next, g, err
}

// readyToPlay gives a network that plays by PVS what that needs: win rates for its stones, and ProbCut.
func (t *trainer) readyToPlay(ctx context.Context, number int, m *eval.Model, games []dataset.Game) (*work.Model, error) {
	const enoughGames = 2000
	if t.byPVS() {
		t.calibrate(m, games[:min(enoughGames, len(games))])
	}
	next, err := work.NewModel(m)
	if err != nil || !t.byPVS() {
		return next, err
	}
	return t.samplingIn(number).Fit(ctx, t.Env, next, *t.info.PVS, stream.Seed(t.seed, "ladder probcut", number), &t.clock)
}

// selfPlayInput asks for the games from From up to To of a generation.
type selfPlayInput struct {
	Game     string           `json:"game"`
	Model    string           `json:"model"`
	Tree     puct.Settings    `json:"tree"`
	Settings selfPlaySettings `json:"settings"`
	Seed     uint64           `json:"seed"`
	From     int              `json:"from"`
	To       int              `json:"to"`
}

type selfPlayGame struct {
	Line string `json:"line"`
	dataset.Labels
}

var selfPlayOp = work.Unit("lessons", 1, work.Timed(func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in selfPlayInput) ([]selfPlayGame, error) {
	model, err := w.Models.Get(in.Model)
	if err != nil {
		return nil, err
	}
	var player interface {
		Play(context.Context, *rand.Rand) (game.Record, dataset.Labels, error)
	}
	if in.Settings.Nodes > 0 {
		player = newPVSSelfPlayer(w.Game, model, in.Settings)
	} else {
		player = newSelfPlayer(w.Game, model, in.Tree, in.Settings)
	}
	return work.Collect(w, c, in.To-in.From, nil, func(i int) (selfPlayGame, error) {
		record, labels, err := player.Play(ctx, stream.New(in.Seed, "lesson", in.From+i))
		if err != nil {
			return selfPlayGame{}, err
		}
		return selfPlayGame{w.Game.FormatLine(record), labels}, nil
	})
}, false))

// selfPlayJobs returns the jobs that fill in a generation's games.
func (t *trainer) selfPlayJobs(number int, champion *work.Model, games []dataset.Game) (jobs []work.Job) {
	in := selfPlayInput{Game: t.Game.Name(), Model: champion.Checksum, Settings: t.selfPlay, Seed: stream.Seed(t.seed, "lessons", number)}
	simulations, simulationsPerUnit := t.simulationsIn(number), 32
	if t.byPVS() {
		in.Settings.Nodes, simulationsPerUnit = simulations, 2000
	} else {
		in.Settings.Simulations, in.Tree = simulations, puct.SettingsOf(learn.DefaultSearch)
	}
	for chunk := range slices.Chunk(games, max(1, data.GamesPerUnit(t.Game, 0, 0)*simulationsPerUnit/max(simulationsPerUnit, simulations))) {
		in.From, in.To = in.To, in.To+len(chunk)
		amount := float64(len(chunk)) * float64(simulations)
		jobs = append(jobs, selfPlayOp.TimedJob(t.Runner, &t.clock, in, work.With(champion), amount, func(stored []selfPlayGame) (err error) {
			for i := 0; i < len(stored) && err == nil; i++ {
				chunk[i], err = dataset.Parse(t.Game, stored[i].Line)
				chunk[i].Part, chunk[i].Labels = dataset.Training, stored[i].Labels
			}
			return err
		}))
	}
	return jobs
}
