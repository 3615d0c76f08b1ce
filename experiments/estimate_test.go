package experiments

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/internal/testutil/mockengine"
)

// fakeProbers holds one for each game, so that plans share their samples. By their clocks every
// sample is slow, so only the smallest are taken, and only once.
type fakeProbers map[string]*probe.Prober

func (f fakeProbers) estimate(t *testing.T, plan *Plan) Estimate {
	t.Helper()
	name := plan.scope.Game.Name()
	if f[name] == nil {
		var now time.Duration
		f[name] = probe.New(t.Context(), plan.scope, func() time.Duration {
			now += 4 * time.Second
			return now
		})
	}
	return plan.estimate(f[name], 1)
}

func loadText(t *testing.T, content string, set ...string) *Plan {
	t.Helper()
	plan, err := Load(writeConfig(t, content), Overrides{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func (e Estimate) step(name string) float64 {
	if i := slices.IndexFunc(e.Steps, func(s StepEstimate) bool { return s.Name == name }); i >= 0 {
		return e.Steps[i].Seconds
	}
	return 0
}

func TestAnEstimateGrowsWithTheWorkAndCountsSharedWorkOnce(t *testing.T) {
	t.Parallel()
	const content = `game = "blokus"
		records.a.games = 1000
		records.b.games = 500
		model.fit = { learner = "sigmoid_mse", records = "a", rollouts = 10 }
		model.other = { learner = "least_squares", label = "stone_diff", records = "a", rollouts = 10 }
		model.online = { episodes = 100, rollouts = 10, checkpoints = 1 }
		model.twin = { like = "online" }
		player.one = { kind = "monte_carlo", rollouts = 1 }
		player.two = { kind = "random" }
		match.m = { players = ["one", "two"], games = 10 }
		match.same = { players = ["one", "two"], games = 4 }`
	probers := fakeProbers{}
	base := probers.estimate(t, loadText(t, content))
	for set, factors := range map[string]map[string]float64{
		"match.m.games=20":        {"matches": 2, "records": 1},
		"match.same.games=10":     {"matches": 1},
		"repeats=3":               {"matches": 3, "records": 3, "labels": 3, "fitting": 3, "training": 3, "report": 1},
		"records.a.games=2000":    {"records": 2, "labels": 2},
		"records.b.games=100":     {"records": 1.1}, // which is less than a unit of a
		"model.other.rollouts=11": {"labels": 2.1},
	} {
		changed := probers.estimate(t, loadText(t, content, set))
		for step, want := range factors {
			if got := changed.step(step) / base.step(step); !(math.Abs(got-want) < 1e-9) {
				t.Errorf("with %s, %s takes %v times as long, want %v", set, step, got, want)
			}
		}
	}
	if apart := probers.estimate(t, loadText(t, content, "model.twin.rollouts=9")); apart.step("training") <= base.step("training") {
		t.Errorf("training takes %v with shared rollouts, and %v without", base.step("training"), apart.step("training"))
	}
}

func TestAnEstimateTrainsFurtherSeedsOnlyForAPrecisionTarget(t *testing.T) {
	t.Parallel()
	const content = `game = "othello"
		repeats = 2
		records.a.games = 100
		model.fit = { features = "classic", learner = "least_squares", records = "a" }
		model.idle = { features = "classic", episodes = 100 }
		player.r.kind = "random"
		match.m = { players = ["fit", "r"], depth = 1, games = 10 }`
	probers := fakeProbers{}
	base := probers.estimate(t, loadText(t, content))
	// The budget is too small for the target, and so is all spent on seeds.
	precise := probers.estimate(t, loadText(t, content, "match.m.precision={ elo = 1, max_games = 80 }"))
	for step, want := range map[string]float64{"matches": 4, "records": 4, "fitting": 4, "training": 1} {
		if got := precise.step(step) / base.step(step); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s takes %v times as long, want %v", step, got, want)
		}
	}
	if loose := probers.estimate(t, loadText(t, content, "match.m.precision.elo=100")); base.Longest != 0 || loose.Longest < 2*loose.Seconds || !strings.Contains(loose.String(), "whole budget") {
		t.Errorf("got %v with a precision, and %v without", loose, base)
	}
}

func TestAnEstimateTakesAnEnginesTimeFromItsLimitsAndStartsNone(t *testing.T) {
	t.Parallel()
	folder, probers := t.TempDir(), fakeProbers{}
	estimate := func(limit string) Estimate {
		return probers.estimate(t, loadText(t, fmt.Sprintf(`game = "othello"
			player.a = { %s%s }
			player.b.like = "a"
			match.m = { players = ["a", "b"], games = 10, random_plies = 0, max_plies = 20, sprt.elo1 = 10 }`, mockCommand("othello", "plain", folder), limit)))
	}
	byMoveTime, byClock := estimate(`, movetime = "3s"`), estimate(`, clock = "60s+1s"`)
	unknown := estimate("")
	if line := unknown.String(); !strings.HasPrefix(line, "at most ") || !strings.Contains(line, "leaves out the engine a, which has no movetime or clock") {
		t.Errorf("without a limit the estimate is %q", line)
	}
	for game, timed := range map[float64]Estimate{20 * 3: byMoveTime, 2*60 + 20: byClock} {
		if got := timed.step("matches") - unknown.step("matches"); math.Abs(got-10*game) > 1e-6 || timed.LeftOut != nil {
			t.Errorf("the engines take %v s and %q is left out, want %v s", got, timed.LeftOut, 10*game)
		}
	}
	if started, _ := mockengine.Survivors(folder); started != 0 {
		t.Errorf("%d engines were started", started)
	}
}

func TestCoresShareOnlyTheWorkThatSpreads(t *testing.T) {
	var w workload
	w.add(3, probe.Cost{Step: "spread", Seconds: 8}, probe.Cost{Step: "in turn", Seconds: 8, Cores: 2, Alone: true})
	w.add(2, probe.Cost{Step: "serial", Seconds: 8, Cores: 1}, probe.Cost{Step: "once", Seconds: 8, Once: true}, probe.Cost{Step: "free"})
	w.add(1, probe.Cost{Step: "shared", Key: "k", Seconds: 1})
	w.add(4, probe.Cost{Step: "shared", Key: "k", Seconds: 1})
	want := []StepEstimate{{"in turn", 12}, {"serial", 8}, {"spread", 6}, {"once", 2}, {"shared", 1}}
	if got := w.steps(4); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnEstimateIsWrittenRoughly(t *testing.T) {
	e := Estimate{Seconds: 40.4, Cores: 2, Steps: []StepEstimate{{"training", 30}, {"matches", 10}, {"report", 0.4}}}
	if got, want := e.String(), "about 40 s on 2 cores of this machine (training 74%, matches 25%)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	for seconds, want := range map[float64]string{0.01: "1 s", 114: "110 s", 200: "3 min", 5000: "83 min", 36000: "10 h", 1e6: "12 days", 1e30: "over a year"} {
		if got := strings.TrimPrefix(roughly(seconds), "about "); got != want {
			t.Errorf("%v s is %q, want %q", seconds, got, want)
		}
	}
}

func TestAnEstimateStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := loadText(t, rivals+`match.m = { players = ["good", "bad"], depth = 60 }`).Estimate(ctx, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// expectEstimate checks that every sample of a plan's work can be taken.
func (f fakeProbers) expectEstimate(t *testing.T, plan *Plan) {
	t.Helper()
	e := f.estimate(t, plan)
	if !(e.Seconds > 0) || math.IsInf(e.Seconds, 0) || slices.ContainsFunc(e.LeftOut, func(what string) bool { return !strings.HasPrefix(what, "the engine ") }) {
		t.Errorf("%s has the estimate %+v", plan.name, e)
	}
}

// BenchmarkEstimate reports how far the estimates of the quick configs are from their runs. It needs an idle machine.
func BenchmarkEstimate(b *testing.B) {
	paths, _ := filepath.Glob("../configs/*-quick.toml")
	for _, path := range paths {
		b.Run(filepath.Base(path), func(b *testing.B) {
			plan, err := Load(path, Overrides{})
			if err != nil {
				b.Fatal(err)
			}
			estimate, err := plan.Estimate(b.Context(), 0)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				if _, err := plan.Run(b.Context(), Options{Out: b.TempDir()}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(estimate.Seconds*float64(b.N)/b.Elapsed().Seconds(), "estimate/real")
		})
	}
}
