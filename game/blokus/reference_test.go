package blokus_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/testutil"
)

func TestReferencePositions(t *testing.T) {
	const theirRollouts, ourRollouts = 100_000, 20_000
	rows := testutil.DataTable(t, "blokus/positions.tsv")
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	onEveryKernel(t, func(t *testing.T) {
		for i, row := range rows {
			record := mustParse(t, row["position"])
			p := record.End()
			got := map[string]string{
				"position":        duo.FormatLine(record),
				"legal_moves":     fmt.Sprint(game.Perft(p, 1)),
				"mover_planes":    strings.Trim(fmt.Sprint(blokus.PlaneSizes(p, p.Mover())), "[]"),
				"opponent_planes": strings.Trim(fmt.Sprint(blokus.PlaneSizes(p, p.Mover().Other())), "[]"),
			}
			for column, value := range got {
				if value != row[column] {
					t.Errorf("row %d: %s is %s, want %s", i+1, column, value, row[column])
				}
			}

			// Four standard errors, and the rounding of the file. Stone differences
			// spread by at most 11.
			spread := 4 * math.Sqrt(1.0/theirRollouts+1.0/ourRollouts)
			tally, winRate, margin := p.(game.Roller).Rollouts(uint64(i), 0, ourRollouts), number(row["win_rate"]), number(row["margin"])
			if math.Abs(tally.WinRate()-winRate) > spread*math.Sqrt(winRate*(1-winRate))+1e-4 ||
				math.Abs(tally.StoneDiff()-margin) > spread*11+0.005 {
				t.Errorf("row %d: win rate %v and margin %v, want %v and %v", i+1, tally.WinRate(), tally.StoneDiff(), winRate, margin)
			}
		}
	})
}
