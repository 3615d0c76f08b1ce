package experiments

import (
	"errors"
	"slices"

	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
)

// positionSet is a [positions.NAME] section: what prediction error is measured on.
type positionSet struct {
	section
	games, rollouts   int
	firstPly, lastPly int

	// model, unless nil, plays epsilon-greedily after randomPlies random moves.
	model       *model
	epsilon     float64
	randomPlies int

	// records, unless nil, gives the games instead, from one of its parts.
	records *recordSet
	part    dataset.Part
	label   testLabel
	// empties, unless 0, picks one position from each game instead of the plies.
	empties int
}

// testLabel is what the positions of records are labelled by.
type testLabel string

const (
	rolloutsTest testLabel = "rollouts"
	exactTest    testLabel = "exact"
	resultTest   testLabel = "result"
)

var positionsKeys = []string{"games", "plies", "rollouts", "model", "epsilon", "random_plies", "records", "split", "label", "empties"}

func (p *Plan) readPositions(v config.Variant, t *config.Table) {
	plies := config.Get(t, "plies", config.Where(config.List(config.Int(0, maxPly)), func(plies []int) error {
		if len(plies) != 2 || plies[0] > plies[1] {
			return errors.New("must be the first ply and the last, such as [1, 18]")
		}
		return nil
	}), []int{1, 18})
	set := &positionSet{
		section: section{v}, firstPly: plies[0], lastPly: plies[1],
		games:       config.Get(t, "games", config.Int(1, maxGames), 200),
		rollouts:    config.Get(t, "rollouts", config.Int(1, maxRollouts), 1000),
		model:       p.selectModel(t),
		epsilon:     config.Get(t, "epsilon", config.Between(0, 1), 0),
		randomPlies: config.Get(t, "random_plies", config.Int(0, maxPly), 2),
	}
	// Better players last longer than random ones, so only a start far beyond is refused.
	if longest := slices.Max(p.sampleLengths); float64(set.firstPly) > 1.5*longest {
		t.Fail("plies", "starts at ply %d, but random games of %s are over by about ply %v", set.firstPly, p.game.Name(), longest)
	}
	if set.model == nil {
		t.Ignore("without a model, since all moves are random", "model", "epsilon", "random_plies")
	}
	p.readHeldOut(set, t)
	p.sets = append(p.sets, set)
}

func (p *Plan) readHeldOut(set *positionSet, t *config.Table) {
	set.records, set.empties = p.selectRecords(t, "records"), p.readEmpties(t, "empties")
	set.part = config.Get(t, "split", config.OneOf(dataset.Parts()...), dataset.Test)
	set.label = config.Get(t, "label", config.OneOf(rolloutsTest, exactTest, resultTest), rolloutsTest)
	if set.records == nil {
		if set.label != rolloutsTest || set.empties > 0 {
			t.Fail("", "a label other than rollouts, or a number of empties, needs records: set records to a [records.NAME] section")
		}
		t.Ignore("without records", "records", "split", "label", "empties")
		return
	}
	t.Ignore("because the games come from records", "model", "epsilon", "random_plies")
	if set.empties > 0 {
		t.Ignore("because empties picks the positions", "plies")
	}
	if set.label != rolloutsTest {
		set.rollouts = 0
		t.Ignore("with the label "+string(set.label), "rollouts")
	}
	if set.label == exactTest && set.empties == 0 {
		t.Fail("label", "exact values need empties, which bounds the time that solving takes")
	}
	if set.records.share(set.part) == 0 && !set.records.labelled() {
		t.Fail("records", "%s keeps no games for %s", set.records, set.part)
	}
}
