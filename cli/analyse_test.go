package cli

import (
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/testutil"
)

func output(t *testing.T, stdin string, arguments ...string) string {
	t.Helper()
	var out strings.Builder
	root := newRootCommand()
	root.SetArgs(append(arguments, "--quiet"))
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	if err := root.ExecuteContext(t.Context()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// rowsOf leaves out the header.
func rowsOf(t *testing.T, table string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func TestLateLossesInWTHORAreThoseOfSolve(t *testing.T) {
	const games, empties = 20, 14
	g := othello.Game{}
	lines := strings.Fields(output(t, "", "records", "--game", "othello", testutil.DataPath(t, "othello/formats/WTH_2025.wtb")))[:games]
	rows := rowsOf(t, output(t, strings.Join(lines, "\n"), "analyse", "--game", "othello", "--depth", "1", "--solve-empties", fmt.Sprint(empties), "-"))
	var late [][]string
	var positions strings.Builder
	for _, row := range rows {
		number, _ := strconv.Atoi(row[0])
		ply, _ := strconv.Atoi(row[1])
		before, _ := g.ParseLine(lines[number-1])
		after := before
		before.Moves, after.Moves = before.Moves[:ply-1], after.Moves[:ply]
		if exact := search.Empties(before.End()) <= empties; row[7] != strconv.FormatBool(exact) {
			t.Fatalf("%v should have exact %v", row, exact)
		} else if exact {
			late = append(late, row)
			fmt.Fprintf(&positions, "%s\n%s\n", g.FormatLine(before), g.FormatLine(after))
		}
	}
	solved, mistakes := rowsOf(t, output(t, positions.String(), "solve", "--game", "othello", "-")), 0
	for i, row := range late {
		best, _ := strconv.Atoi(solved[2*i][2])
		reply, _ := strconv.Atoi(solved[2*i+1][2])
		bestMove := row[2]
		if best+reply > 0 {
			bestMove = solved[2*i][1]
			mistakes++
		}
		if row[6] != strconv.Itoa(best+reply) || row[3] != bestMove {
			t.Errorf("%v, but solve gives %v and then %v", row, solved[2*i], solved[2*i+1])
		}
	}
	if t.Logf("%d late moves, of which %d lose stones", len(late), mistakes); len(late) < games*(empties-1) || mistakes == 0 {
		t.Fail()
	}
}

func TestExplainAndPlayChooseTheEnginesMove(t *testing.T) {
	for _, c := range []struct{ game, position, commands, answer string }{
		{"othello", "f5d6c3", "play b f5\nplay w d6\nplay b c3\ngenmove w\n", "= %s\n"},
		{"blokus", "e10", "play b e10\ngenmove w\n", "= %s\n"},
		{"shogi", "startpos moves 7g7f", "position startpos moves 7g7f\ngo\n", "bestmove %s\n"},
	} {
		flags := []string{"--game", c.game, "--nodes", "700"}
		_, line, _ := strings.Cut(output(t, "", append([]string{"explain", c.position}, flags...)...), "):")
		move := strings.Fields(line)[0]
		side := output(t, "", append([]string{"play", "--side", "first", c.position}, flags...)...)
		engine := strings.ToLower(output(t, c.commands, append([]string{"engine"}, flags...)...))
		if !strings.Contains(engine, fmt.Sprintf(c.answer, move)) || !strings.Contains(side, "The model plays "+move+".\nMain line") {
			t.Errorf("%s: explain has %s, the engine\n%s\nand play\n%s", c.game, move, engine, side)
		}
	}
}
