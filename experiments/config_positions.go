package experiments

import (
	"errors"
	"slices"

	"github.com/evallab/evallab/internal/config"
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
}

var positionsKeys = []string{"games", "plies", "rollouts", "model", "epsilon", "random_plies"}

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
	p.sets = append(p.sets, set)
}
