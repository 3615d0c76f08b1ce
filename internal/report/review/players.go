package review

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/search/analysis"
)

// blunder is the least win rate that one loses.
const blunder = 0.2

// players sums up the moves under each name.
type players map[string]*player

type player struct {
	games   int
	results game.Tally
	// moves leaves out the forced ones, and withLoss counts those whose loss is known.
	moves, best, blunders, withLoss int
	winRateLoss, loss               float64
}

func (all players) add(g analysis.Game) {
	ending, known := g.Record.Ending()
	outcome := game.Outcome{Result: ending.Result}
	for _, name := range g.Record.Players {
		p := cmp.Or(all[name], new(player))
		all[name] = p
		if p.games++; known {
			p.results.Add(outcome)
		}
		outcome = outcome.Other()
	}
	mover := g.Record.Start.Mover()
	for _, m := range g.Moves {
		if !m.Forced {
			all[g.Record.Players[mover]].add(m)
		}
		mover = mover.Other()
	}
}

func (p *player) add(m analysis.Move) {
	p.moves++
	p.winRateLoss += m.WinRateLoss()
	if !loses(m) {
		p.best++
	} else if m.WinRateLoss() >= blunder {
		p.blunders++
	}
	if !math.IsNaN(m.Loss()) {
		p.withLoss++
		p.loss += m.Loss()
	}
}

// table starts with those who have the most games.
func (all players) table(unit string) report.Table {
	t := report.Table{
		Name: "players", Title: "Players",
		Note: fmt.Sprintf("The result is wins, draws and losses. Forced moves are left out. A best move loses nothing, and a blunder %.0f%% of win rate or more. "+
			"The losses are means for a move, and loss is in %s.", 100*blunder, unit),
		Columns: report.Columns{}.Text("player").Count("games").Number(report.Games, "result").Count("moves").
			Number(report.Percent, "best_moves", "win_rate_loss").Optional(report.Columns{}.Number(report.Tenths, "loss")).Count("blunders"),
	}
	names := slices.Sorted(maps.Keys(all))
	slices.SortStableFunc(names, func(a, b string) int { return all[b].games - all[a].games })
	for _, name := range names {
		p := all[name]
		t.Add(report.Word(name), report.Whole(p.games), report.Tally(p.results.Wins, p.results.Draws, p.results.Losses), report.Whole(p.moves),
			report.Number(float64(p.best)/float64(p.moves)), report.Number(p.winRateLoss/float64(p.moves)),
			report.Number(p.loss/float64(p.withLoss)), report.Whole(p.blunders))
	}
	return t
}
