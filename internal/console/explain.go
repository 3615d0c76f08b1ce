package console

import (
	"context"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Explanation says what to show of a position.
type Explanation struct {
	Game  game.Game
	Model *eval.Model
	// Moves is how many of the best are listed, and Depth how far each is searched.
	Moves, Depth int
	Colour       bool
}

// Of returns the board at the end of a record, its value, the best moves and the groups of features.
func (e Explanation) Of(ctx context.Context, record game.Record) (string, error) {
	var out strings.Builder
	p := record.End()
	out.WriteString(drawBoard(e.Game, record, e.Colour, false) + "\n")
	if _, over := p.Outcome(); over {
		return out.String() + describeEnd(p) + "\n", nil
	}
	best, err := bestMoves(ctx, e.Model, p, e.Depth, e.Moves)
	if err != nil {
		return "", err
	}
	unit, scale := e.unit(p)
	output := e.Model.Evaluator().Evaluate(p)
	fmt.Fprintf(&out, "%s is to move, and all values are for that side.\n", sideName(p, p.Mover()))
	fmt.Fprintf(&out, "Win rate %.1f%%, from an output of %+.2f %s.\n\n", 100*e.Model.WinRate(p, output), float64(scale*output)+0, unit)

	fmt.Fprintf(&out, "Best of %d moves, at depth %d:\n", len(p.AppendMoves(nil)), e.Depth)
	out.WriteString(lineUp(e.moveRows(p, best)) + "\nWhat each group of features adds:\n")
	rows := []string{"group\tactive\t" + unit + "\twin rate without it"}
	for _, g := range ablateGroups(e.Model, p) {
		rows = append(rows, fmt.Sprintf("%s\t%d\t%+.2f\t%.1f%%", g.Name, g.Active, float64(scale*g.Adds)+0, 100*g.WinRateWithout))
	}
	if out.WriteString(lineUp(rows)); !e.Model.Linear() {
		out.WriteString("The model is not linear: each figure is what the output loses without that group, and they do not add up.\n")
	}
	return out.String(), nil
}

// unit names that of the model's output, once it is multiplied by scale.
func (e Explanation) unit(p game.Position) (name string, scale float64) {
	switch e.Model.Target {
	case eval.StoneDiff:
		return "stones", 1
	case eval.Score:
		return "points", 1
	default:
		return "logits", e.Model.Sigmoids[e.Model.Features.Stage(p)].Slope
	}
}

func (e Explanation) moveRows(p game.Position, best []candidate) []string {
	unit, scale := e.unit(p)
	rows := []string{"move\twin rate\t" + unit + "\tthen"}
	if e.Model.HasPolicy() {
		rows[0] = "move\twin rate\t" + unit + "\tpolicy\tthen"
	}
	for _, c := range best {
		var words []string
		for i, before := range (game.Record{Start: p, Moves: c.Line}).Positions() {
			words = append(words, before.FormatMove(c.Line[i]))
		}
		cells := []string{words[0], fmt.Sprintf("%.1f%%", 100*c.WinRate), fmt.Sprintf("%+.2f", float64(scale*c.Output)+0)}
		if c.Over {
			cells[2] = "the end"
		}
		if e.Model.HasPolicy() {
			cells = append(cells, fmt.Sprintf("%.1f%%", 100*c.Prior))
		}
		rows = append(rows, strings.Join(append(cells, strings.Join(words[1:], " ")), "\t"))
	}
	return rows
}

// lineUp indents rows whose cells have tabs between them.
func lineUp(rows []string) string {
	var out strings.Builder
	columns := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(columns, "  "+strings.Join(rows, "\n  ")) // a builder never fails
	_ = columns.Flush()
	return out.String()
}
