package data

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Positions is a [positions.NAME] section: what prediction error is measured on.
type Positions struct {
	config.Variant
	games, rollouts   int
	firstPly, lastPly int

	// model, unless nil, plays epsilon-greedily after randomPlies random moves.
	model       Model
	epsilon     float64
	randomPlies int

	// Records, unless nil, gives the games instead, from one of its parts.
	Records *Records
	part    dataset.Part
	label   testLabel
	// Empties, unless 0, picks one position from each game instead of the plies.
	Empties int
}

// testLabel is what the positions of records are labelled by.
type testLabel string

const (
	rolloutsTest testLabel = "rollouts"
	exactTest    testLabel = "exact"
	resultTest   testLabel = "result"
)

// PositionsKeys lists the keys of [ReadPositions].
var PositionsKeys = []string{"games", "plies", "rollouts", "model", "epsilon", "random_plies", "records", "split", "label", "empties"}

// ReadPositions reads a section.
func ReadPositions(v config.Variant, t *config.Table, s *Scope) *Positions {
	plies := config.Get(t, "plies", config.Where(config.List(config.Int(0, section.MaxPly)), func(plies []int) error {
		if len(plies) != 2 || plies[0] > plies[1] {
			return errors.New("must be the first ply and the last, such as [1, 18]")
		}
		return nil
	}), []int{1, 18})
	p := &Positions{
		Variant: v, firstPly: plies[0], lastPly: plies[1],
		games:       config.Get(t, "games", config.Int(1, section.MaxGames), 200),
		rollouts:    config.Get(t, "rollouts", config.Int(1, section.MaxRollouts), 1000),
		model:       s.SelectModel(t, "model"),
		epsilon:     config.Get(t, "epsilon", config.Between(0, 1), 0),
		randomPlies: config.Get(t, "random_plies", config.Int(0, section.MaxPly), 2),
		Records:     s.SelectRecords(t, "records"),
		Empties:     s.ReadEmpties(t, "empties"),
		part:        config.Get(t, "split", config.OneOf(dataset.Parts()...), dataset.Test),
		label:       config.Get(t, "label", config.OneOf(rolloutsTest, exactTest, resultTest), rolloutsTest),
	}
	// Better players last longer than random ones, so only a start far beyond is refused.
	if longest := slices.Max(s.GameLengths); float64(p.firstPly) > 1.5*longest {
		t.Fail("plies", "starts at ply %d, but random games of %s are over by about ply %v", p.firstPly, s.Game.Name(), longest)
	}
	if p.model == nil {
		t.Ignore("without a model, since all moves are random", "model", "epsilon", "random_plies")
	}
	switch {
	case p.Records != nil:
		p.checkHeldOut(t)
	case p.label != rolloutsTest || p.Empties > 0:
		t.Fail("", "a label other than rollouts, or a number of empties, needs records: set records to a [records.NAME] section")
	default:
		t.Ignore("without records", "records", "split", "label", "empties")
	}
	return p
}

func (p *Positions) checkHeldOut(t *config.Table) {
	t.Ignore("because the games come from records", "model", "epsilon", "random_plies")
	if p.Empties > 0 {
		t.Ignore("because empties picks the positions", "plies")
	}
	if p.label != rolloutsTest {
		p.rollouts = 0
		t.Ignore("with the label "+string(p.label), "rollouts")
	}
	if p.label == exactTest && p.Empties == 0 {
		t.Fail("label", "exact values need empties, which bounds the time that solving takes")
	}
	if p.Records.Lacks(p.part) {
		t.Fail("records", "%s keeps no games for %s", p.Records, p.part)
	}
}

// Needs returns the sections that must be made first. Any may be nil.
func (p *Positions) Needs() []config.Named {
	if p.Records != nil {
		return []config.Named{p.Records}
	}
	return []config.Named{p.model}
}

// ByRollouts reports whether the labels are win rates of rollouts.
func (p *Positions) ByRollouts() bool { return p.label == rolloutsTest }

// Describe says which positions are taken, and about how many.
func (p *Positions) Describe(s *section.Scope) (string, section.Cost) {
	how, size := p.describeGames(), float64(p.games)
	if p.Records == nil {
		how = fmt.Sprintf("plies %d to %d of %s, %s each", p.firstPly, p.lastPly, how, section.Count(p.rollouts, "rollout"))
	} else {
		size = min(size, float64(p.Records.Size())*p.Records.Share(p.part))
	}
	if p.Empties == 0 {
		size *= max(0, min(float64(p.lastPly+1), s.MeanLength())-float64(p.firstPly))
	}
	return how, section.Cost{Positions: int(size), Rollouts: size * float64(p.rollouts)}
}

func (p *Positions) describeGames() string {
	if p.Records != nil {
		where := fmt.Sprintf("plies %d to %d", p.firstPly, p.lastPly)
		if p.Empties > 0 {
			where = fmt.Sprint(p.Empties, " empties")
		}
		label := map[testLabel]string{rolloutsTest: section.Count(p.rollouts, "rollout"), exactTest: "the solver", resultTest: "the records"}[p.label]
		return fmt.Sprintf("%s of up to %s of %s, labelled by %s", where, section.Count(p.games, string(p.part)+" game"), p.Records, label)
	}
	if p.model == nil {
		return section.Count(p.games, "random game")
	}
	return fmt.Sprintf("%s by %s at epsilon %v", section.Count(p.games, "game"), p.model, p.epsilon)
}

// Table counts the positions of some sets.
func (l TestSets) Table(sets []*Positions) report.Table {
	t := report.Table{
		Name: "positions", Title: "Test positions",
		Note:    "Count is over all repeats. Baseline error is the mean error of always predicting 0.5.",
		Columns: report.Columns{}.Text("positions", "games").Count("count", "rollouts").Estimate(report.Decimal, "baseline_error"),
	}
	for _, set := range sets {
		size := 0
		baseline := stats.MeanOf(l[set], func(positions []TestPosition) float64 {
			size += len(positions)
			return stats.MeanOf(positions, func(p TestPosition) float64 { return math.Abs(p.WinRate - 0.5) }).Mean
		})
		t.Add(report.Name(set), report.Word(set.describeGames()), report.Whole(size), report.Whole(set.rollouts), report.Estimate(baseline.Clamp(0, 1)))
	}
	return t
}
