package experiments

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/puct"
)

// generation is one rung of a ladder: the network after so many rounds of play and training.
type generation struct {
	*training
	errors fit.Sum
	// gate is its match with the champion of its time, if one was played.
	gate     arena.Standing
	promoted bool
	// elo is its lead over the last generation, from other games than the gate's. The first is so
	// far behind that its own uncertainty would swamp every interval.
	elo stats.Estimate
	// seconds is the core time of all play, training and gates so far.
	seconds float64
}

// climbing is one repeat of a ladder.
type climbing struct {
	*run
	*climb
	model  *model
	repeat int
	meter  progress.Meter
	clock  coreClock
	// recent holds the games of each generation in the window.
	recent [][]dataset.Game
}

// ratingGaps says how many generations back each one's rated opponents are.
var ratingGaps = []int{1, 4}

func (c *climb) simulationsIn(number int) int {
	return int(math.Round(c.simulations.at(number, c.generations)))
}

// Work is counted in simulations for each move of a game. Learning from a position costs about as much as:
const learningWork = 3

func (c *climb) learningWorkIn(number int) float64 {
	return float64(learningWork * c.fit.Passes * c.games * min(number, c.window))
}

func (c *climb) allRatingGames() (games int) {
	for _, gap := range ratingGaps {
		games += max(0, c.generations-gap) * c.ratingGames
	}
	return games
}

func (r *run) ladderJob(m *model, repeat int) job {
	c := m.climb
	work := float64(c.allRatingGames()) * float64(c.simulationsIn(1))
	for number := 1; number <= c.generations; number++ {
		work += float64(c.games+c.gateGames)*float64(c.simulationsIn(number)) + c.learningWorkIn(number)
	}
	return r.trainingJob(m, repeat, work, func(ctx context.Context, meter progress.Meter) (*training, error) {
		return (&climbing{run: r, climb: c, model: m, repeat: repeat, meter: meter}).learn(ctx)
	})
}

func (c *climbing) seedFor(step string, number int) uint64 {
	return stream.Seed(c.seedOf(c.repeat), step, number)
}

func (c *climbing) learn(ctx context.Context) (*training, error) {
	champion, err := c.first()
	if err != nil {
		return nil, err
	}
	all, latest := make([]generation, c.generations), champion
	for i := range all {
		g := &all[i]
		if err := c.advance(ctx, i+1, champion, latest, g); err != nil {
			return nil, fmt.Errorf("generation %d: %w", i+1, err)
		}
		// A network that fails its gate plays no games, but goes on learning.
		if latest = g.training; g.promoted {
			champion = latest
		}
	}
	if err := c.rate(ctx, all); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(all, func(g generation) bool { return g.promoted }) {
		c.warn(fmt.Sprintf("model %s, seed %d: no generation passed its gate, so the model is the network that the ladder started with", c.model, c.seedOf(c.repeat)))
	}
	m := champion.final()
	if m.Target == eval.StoneDiff {
		fit.Calibrate(m, c.recent[len(c.recent)-1])
	}
	finished, err := newTraining(newCheckpoint(0, m))
	for i := range all {
		all[i].training = nil
	}
	finished.generations = all
	return finished, err
}

func (c *climbing) first() (*training, error) {
	if c.from == nil {
		return newTraining(newCheckpoint(0, fit.NewNetwork(c.game, c.model.features, *c.model.network, c.model.target(), c.seedOf(c.repeat))))
	}
	m := c.trained[c.from][c.repeat].final()
	m.Target, m.Search, m.Sigmoids = c.model.target(), nil, slices.Repeat([]eval.Sigmoid{{Slope: 1}}, len(m.Sigmoids))
	return newTraining(newCheckpoint(0, m))
}

// advance plays with the champion, trains the latest network, and lets the two meet.
func (c *climbing) advance(ctx context.Context, number int, champion, latest *training, g *generation) error {
	games := make([]dataset.Game, c.games)
	if err := c.runJobs(ctx, c.width, c.lessonJobs(number, champion, games), c.meter); err != nil {
		return err
	}
	c.recent = append(slices.Clone(c.recent[max(0, len(c.recent)+1-c.window):]), games)
	s := c.fit
	s.Alpha, s.Seed = c.alpha.at(number, c.generations), c.seedFor("ladder training", number)
	next := latest.final()
	history, err := c.trainNetwork(ctx, latest, next, slices.Concat(c.recent...), s, &c.clock, c.meter, c.learningWorkIn(number))
	if err == nil {
		g.errors = history.Curve[history.Kept].Training
		g.training, err = newTraining(newCheckpoint(0, next))
	}
	if err != nil {
		return err
	}
	pairs := make([]arena.Pair, c.gateGames/2)
	err = c.runJobs(ctx, c.width, c.duelJobs(g.training, champion, c.simulationsIn(number), c.seedFor("gate", number), pairs, &c.clock), c.meter)
	if g.promoted, g.seconds = true, c.clock.seconds; err == nil && len(pairs) > 0 {
		g.gate = arena.Score(pairs)
		g.promoted = g.gate.Wins > g.gate.Losses
	}
	return err
}

// lessonJobs returns the jobs that fill in a generation's games.
func (c *climbing) lessonJobs(number int, champion *training, games []dataset.Game) (jobs []job) {
	const simulationsPerUnit = 32
	in := lessonsInput{Game: c.game.Name(), Model: champion.checksum, Tree: puct.SettingsOf(usualSearch), Settings: c.Settings, Seed: c.seedFor("lessons", number)}
	in.Settings.Simulations = c.simulationsIn(number)
	size := max(1, gamesPerUnit(c.game, 0, 0)*simulationsPerUnit/max(simulationsPerUnit, in.Settings.Simulations))
	for from := 0; from < len(games); from += size {
		in.From, in.To = from, min(len(games), from+size)
		work := float64(in.To-in.From) * float64(in.Settings.Simulations)
		jobs = append(jobs, lessonsErrand.clockedJob(c.run, &c.clock, in, suppliesOf(champion), work, func(lessons []lesson) (err error) {
			for i := 0; i < len(lessons) && err == nil; i++ {
				g := &games[from+i]
				*g, err = dataset.Parse(c.game, lessons[i].Line)
				g.Part, g.Labels = dataset.Training, lessons[i].Labels
			}
			return err
		}))
	}
	return jobs
}

// duelJobs returns the jobs that fill in the pairs of a match between two networks.
func (c *climbing) duelJobs(one, other *training, simulations int, seed uint64, pairs []arena.Pair, clock *coreClock) (jobs []job) {
	searcher := player{kind: puctPlayer, limits: search.Limits{Nodes: simulations}}
	searcher.searchBy(usualSearch)
	in := pairInput{Game: c.game.Name(), Player: searcher.input(), Opponent: searcher.input(), RandomPlies: c.RandomPlies, Seed: seed}
	in.Player.Model, in.Opponent.Model = one.checksum, other.checksum
	for some := range slices.Chunk(pairs, pairsPerScanUnit) {
		work := 2 * float64(len(some)) * float64(simulations)
		jobs = append(jobs, batchErrand.clockedJob(c.run, clock, batchInput{in, len(some)}, suppliesOf(one, other), work, func(stored []storedPair) (err error) {
			for i := 0; i < len(stored) && err == nil; i++ {
				var games [2]game.Record
				games, err = stored[i].records(c.game)
				if err == nil {
					some[i] = arena.NewPair(games, c.RandomPlies)
				}
			}
			return err
		}))
		in.Opening += len(some)
	}
	return jobs
}

// rate plays games of its own, since those of the gates would flatter whoever passed them.
func (c *climbing) rate(ctx context.Context, all []generation) error {
	type duel struct {
		one, other int
		pairs      []arena.Pair
	}
	var duels []duel
	var jobs []job
	for one := range all {
		all[one].elo = point(math.NaN())
		for _, gap := range ratingGaps {
			if gap <= one && c.ratingGames > 0 {
				d := duel{one, one - gap, make([]arena.Pair, c.ratingGames/2)}
				jobs = append(jobs, c.duelJobs(all[one].training, all[d.other].training, c.simulationsIn(1), c.seedFor("rating", len(duels)), d.pairs, nil)...)
				duels = append(duels, d)
			}
		}
	}
	if err := c.runJobs(ctx, c.width, jobs, c.meter); err != nil || duels == nil {
		return err
	}
	var results []rating.Result
	for _, d := range duels {
		sample := arena.Sample{}
		for _, pair := range d.pairs {
			results = append(results, rating.Result{Player: d.one, Opponent: d.other, Score: pair.Score(), Opening: len(results), Echo: !sample.Admit(pair)})
		}
	}
	for i, elo := range rating.Ratings(len(all), len(all)-1, results) {
		all[i].elo = elo
	}
	return nil
}
