package experiments

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/match/player"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/input/config"
)

// Estimate is about how long a run takes on this machine, from an empty folder and with no other load.
type Estimate struct {
	// Seconds is the wall time on Cores cores.
	Seconds float64
	Cores   int
	// Steps holds the parts of that time, the longest first.
	Steps []StepEstimate
	// AtMost is set if an SPRT may end some matches sooner.
	AtMost bool
	// Longest is the wall time if every precision target spends its whole budget, or 0 if the plan has none.
	Longest float64
	// LeftOut names the work whose time is not known, such as an engine's without a movetime or clock.
	LeftOut []string
}

// StepEstimate is a part of an [Estimate].
type StepEstimate struct {
	Name    string
	Seconds float64
}

// Estimate times samples of the plan's work for some seconds, and scales them up to a local run with
// some workers, or 0 for one on each core. It writes nothing and starts no engine. Other work in
// this process meanwhile makes the estimate too long.
func (p *Plan) Estimate(ctx context.Context, workers int) (Estimate, error) {
	estimate := p.estimate(probe.New(ctx, p.scope, probe.ProcessTime), min(parallel.Workers(workers), runtime.GOMAXPROCS(0)))
	if err := ctx.Err(); err != nil {
		return Estimate{}, err
	}
	return estimate, nil
}

func (p *Plan) estimate(prober *probe.Prober, cores int) Estimate {
	e := Estimate{Cores: cores}
	var pairings []match.Workload
	for _, m := range slices.Concat(p.sections.Matches, p.sections.Scans) {
		pairings = append(pairings, m.Workloads(p.seeds.Repeats)...)
	}
	e.AtMost = slices.ContainsFunc(pairings, func(w match.Workload) bool { return w.MayStop })
	e.Steps, e.LeftOut = p.workload(prober, pairings).steps(cores), prober.LeftOut()
	e.Seconds = totalSeconds(e.Steps)
	if slices.ContainsFunc(pairings, func(w match.Workload) bool { return w.Size != w.Largest }) {
		for i := range pairings {
			pairings[i].Size = pairings[i].Largest
		}
		e.Longest = totalSeconds(p.workload(prober, pairings).steps(cores))
	}
	return e
}

func totalSeconds(steps []StepEstimate) (seconds float64) {
	for _, step := range steps {
		seconds += step.Seconds
	}
	return seconds
}

// workload is the one place that says how often each section's work is done.
func (p *Plan) workload(prober *probe.Prober, pairings []match.Workload) *workload {
	total, s, repeats := new(workload), p.sections, p.seeds.Repeats
	further := map[learn.Ref]int{}
	for _, w := range config.Filter(pairings, func(w match.Workload) bool { return w.Size.Repeats > repeats }) {
		for _, ref := range p.trainer().Only(w.Needs).Refs() {
			further[ref] = max(further[ref], w.Size.Repeats)
		}
	}
	for _, r := range s.Records {
		total.add(max(repeats, further[r]), r.Cost().Estimate(prober)...)
	}
	for _, m := range s.Models {
		total.add(max(repeats, further[m]), m.Estimate(prober)...)
	}
	for _, x := range p.exports {
		total.add(1, x.Cost().Export(prober)...)
	}
	for _, set := range s.Sets {
		positions := set.Cost()
		total.add(repeats, positions.Estimate(prober)...)
		for _, m := range s.Models {
			total.add(repeats, measure.Estimate(prober, m, positions))
		}
	}
	for _, w := range pairings {
		total.add(w.Size.Repeats, pairingCosts(prober, w)...)
	}
	total.add(1, s.Estimate(prober))
	return total
}

// pairingCosts returns those of one repeat, and of tuning any engines for it.
func pairingCosts(prober *probe.Prober, w match.Workload) (costs []probe.Cost) {
	players, games := w.Players, w.Size.Games
	for _, p := range players {
		if p.Tuning != nil {
			costs = append(costs, p.Tuning.Estimate(prober))
		}
	}
	return append(costs, probe.Cost{
		Step: "matches", Key: fmt.Sprintln(w.Key, players[0].Key(), players[1].Key()),
		Seconds: float64(games) * player.EstimateGame(prober, players[0], players[1], w.Span), Cores: games / 2,
	})
}

// workload is the costs of a run, with those that sections share counted once.
type workload struct {
	costs []repeatedCost
	byKey map[string]int
}

type repeatedCost struct {
	probe.Cost
	repeats int
}

func (c repeatedCost) coreSeconds() float64 { return float64(float64(c.repeats) * c.Seconds) }

func (w *workload) add(repeats int, costs ...probe.Cost) {
	if w.byKey == nil {
		w.byKey = map[string]int{}
	}
	for _, cost := range costs {
		c := repeatedCost{cost, repeats}
		if c.Once {
			c.repeats = 1
		}
		if i, shared := w.byKey[c.Key]; c.Key == "" || !shared {
			w.byKey[c.Key], w.costs = len(w.costs), append(w.costs, c)
		} else if c.coreSeconds() > w.costs[i].coreSeconds() {
			w.costs[i] = c
		}
	}
}

// steps returns their wall times. Pieces that run side by side share the cores evenly, but take at least as long as the slowest.
func (w *workload) steps(cores int) (steps []StepEstimate) {
	alone, shared, slowest := map[string]float64{}, map[string]float64{}, map[string]float64{}
	for _, c := range w.costs {
		if !slices.Contains(steps, StepEstimate{Name: c.Step}) && c.Seconds > 0 {
			steps = append(steps, StepEstimate{Name: c.Step})
		}
		usable := float64(min(cores, cmp.Or(c.Cores, cores)))
		if c.Alone {
			alone[c.Step] += c.coreSeconds() / usable
		} else {
			shared[c.Step] += c.coreSeconds() / float64(cores)
			slowest[c.Step] = max(slowest[c.Step], c.Seconds/usable)
		}
	}
	for i, step := range steps {
		steps[i].Seconds = alone[step.Name] + max(shared[step.Name], slowest[step.Name])
	}
	slices.SortStableFunc(steps, func(a, b StepEstimate) int { return cmp.Compare(b.Seconds, a.Seconds) })
	return steps
}

// String is a line such as "about 40 s on 2 cores of this machine (training 60%, matches 35%)".
func (e Estimate) String() string {
	const minShare = 0.05
	line := fmt.Sprintf("%s on %s of this machine", roughly(e.Seconds), section.Count(e.Cores, "core"))
	if e.AtMost {
		line = "at most " + line
	}
	var shares section.Phrases
	for _, step := range e.Steps {
		shares.AddIf(step.Seconds >= minShare*e.Seconds, "%s %.0f%%", step.Name, 100*step.Seconds/e.Seconds)
	}
	if shares != nil {
		line += " (" + shares.String() + ")"
	}
	if e.Longest > 0 {
		line += "; " + roughly(e.Longest) + " if the precision takes its whole budget"
	}
	if len(e.LeftOut) > 0 {
		line += "; this leaves out " + strings.Join(e.LeftOut, "; and ")
	}
	return line
}

// roughly writes a time in at most two significant digits.
func roughly(seconds float64) string {
	const minute, hour, day, year = 60, 60 * 60, 24 * 60 * 60, 365 * 24 * 60 * 60
	amount, unit := max(1, seconds), "s"
	switch {
	case seconds >= year:
		return "over a year"
	case seconds >= 2*day:
		amount, unit = seconds/day, "days"
	case seconds >= 2*hour:
		amount, unit = seconds/hour, "h"
	case seconds >= 2*minute:
		amount, unit = seconds/minute, "min"
	}
	step := 1.0
	for amount >= 100*step {
		step *= 10
	}
	return section.Sprintf("about %.0f %s", math.Round(amount/step)*step, unit)
}
