package console

import (
	"context"
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/analysis"
)

// Explanation says what to show of a position.
type Explanation struct {
	*analysis.Analyser
	// Moves is how many of the best are listed.
	Moves  int
	Colour bool
}

// Of returns the board at the end of a record, its value, the main line, the best moves and the groups of features.
func (e Explanation) Of(ctx context.Context, record game.Record) (string, error) {
	var out strings.Builder
	p := record.End()
	out.WriteString(drawBoard(e.Game, record, e.Colour, false) + "\n")
	if _, over := p.Outcome(); over {
		return out.String() + describeEnd(p) + "\n", nil
	}
	ranking, err := e.Rank(ctx, p, e.Moves)
	if err != nil {
		return "", err
	}
	unit, scale := e.unit(p)
	output := e.Model.Evaluator().Evaluate(p)
	fmt.Fprintf(&out, "%s is to move, and all values are for that side.\n", sideName(p, p.Mover()))
	fmt.Fprintf(&out, "Win rate %.1f%%, from an output of %+.2f %s.\n", 100*e.Model.WinRate(p, output), float64(scale*output)+0, unit)
	out.WriteString(describeLine(p, ranking.Main, e.Unit(), "win rate") + "\n\n")

	fmt.Fprintf(&out, "Best of %d moves, %v:\n", len(p.AppendMoves(nil)), ranking.Effort)
	out.WriteString(lineUp(e.moveRows(p, ranking.Lines)) + "\nWhat each group of features adds:\n")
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

// describeLine gives a main line, with what its win rate is called.
func describeLine(p game.Position, line analysis.Line, unit, winRate string) string {
	value := fmt.Sprintf("%s %.1f%%", winRate, 100*line.WinRate)
	if !math.IsNaN(line.Lead) {
		value += fmt.Sprintf(", %+.1f %s", line.Lead+0, unit)
	}
	return wrap(strings.Fields(fmt.Sprintf("Main line %v (%s): %s", line.Effort, value, analysis.FormatMoves(p, line.Moves))))
}

// moveColumn is a column of the table of moves.
type moveColumn struct {
	name  string
	shown bool
	cell  func(analysis.Line) string
}

func (e Explanation) moveRows(p game.Position, best []analysis.Line) []string {
	// The main line is shown whole above, and Blokus's moves are long.
	const maxReplies = 3
	unit, _ := e.unit(p)
	priors := e.priors(p)
	columns := []moveColumn{
		{"move", true, func(l analysis.Line) string { return p.FormatMove(l.Moves[0]) }},
		{"win rate", true, func(l analysis.Line) string { return fmt.Sprintf("%.1f%%", 100*l.WinRate) }},
		{unit, true, func(l analysis.Line) string { return e.formatOutput(p, l) }},
		{"policy", priors != nil, func(l analysis.Line) string { return fmt.Sprintf("%.1f%%", 100*priors[l.Moves[0]]) }},
		{e.Unit(), e.Unit() != unit && !math.IsNaN(best[0].Lead), func(l analysis.Line) string { return signed(l.Lead) }},
		{"visits", best[0].Effort.Simulations > 0, func(l analysis.Line) string { return fmt.Sprint(l.Effort.Simulations) }},
		{"then", true, func(l analysis.Line) string {
			return analysis.FormatMoves(game.Record{Start: p, Moves: l.Moves[:1]}.End(), l.Moves[1:min(1+maxReplies, len(l.Moves))])
		}},
	}
	rows := make([]string, 1+len(best))
	for _, column := range columns {
		if !column.shown {
			continue
		}
		rows[0] += column.name + "\t"
		for i, line := range best {
			rows[1+i] += column.cell(line) + "\t"
		}
	}
	for i, row := range rows {
		rows[i] = strings.TrimSuffix(row, "\t")
	}
	return rows
}

// formatOutput gives a line's value in the unit of the model's output.
func (e Explanation) formatOutput(p game.Position, line analysis.Line) string {
	const end = "the end"
	switch unit, scale := e.unit(p); {
	case line.Effort.Depth > 0 && search.Decided(line.Score):
		return end
	case line.Effort.Depth > 0:
		return signed(scale * line.Score)
	case unit == e.Unit():
		return signed(line.Lead)
	case line.Effort.Exact || line.WinRate == 0 || line.WinRate == 1:
		return end
	case e.Model.Target == eval.WinRate:
		return signed(strictmath.Log(line.WinRate / (1 - line.WinRate)))
	default:
		return ""
	}
}

// signed is blank for NaN.
func signed(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return fmt.Sprintf("%+.2f", float64(x)+0)
}

// priors returns the policy's probability of each move, or nil if the model has none.
func (e Explanation) priors(p game.Position) map[game.Move]float32 {
	if !e.Model.HasPolicy() {
		return nil
	}
	moves, byMove := p.AppendMoves(nil), map[game.Move]float32{}
	priors := e.Model.Evaluator().(eval.Forecaster).AppendLogits(nil, p, moves)
	nn.Softmax(priors)
	for i, m := range moves {
		byMove[m] = priors[i]
	}
	return byMove
}

// lineUp indents rows whose cells have tabs between them.
func lineUp(rows []string) string {
	var out strings.Builder
	columns := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(columns, "  "+strings.Join(rows, "\n  ")) // a builder never fails
	_ = columns.Flush()
	return out.String()
}
