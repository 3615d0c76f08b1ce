// Package console is what a person sees at a terminal: boards, a game against a model, and
// the explanation of a position by its best moves and by ablating groups of features. It
// knows no game. Subpackage progress shows progress bars.
package console

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
)

// WantsColour is true of a terminal that shows colours, unless NO_COLOR is set.
func WantsColour(out io.Writer) bool {
	file, _ := out.(*os.File)
	return isTerminal(file) && allowsColour(os.Getenv, runtime.GOOS)
}

func allowsColour(variable func(string) string, system string) bool {
	return variable("NO_COLOR") == "" && allowsEscapes(variable, system)
}

// allowsEscapes trusts only Windows Terminal on Windows, whose older consoles print the codes.
func allowsEscapes(variable func(string) string, system string) bool {
	return variable("TERM") != "dumb" && (system != "windows" || variable("WT_SESSION") != "")
}

var sideColours = [2]string{"1;36", "1;33"}

// openMark is for an empty cell that a legal move would take.
const openMark = "*"

// drawBoard draws the end of a record with the hands, or gives its line if the game has no
// diagram. In colour, what the last move changed stands out.
func drawBoard(g game.Game, record game.Record, colour, markOpen bool) string {
	p := record.End()
	drawable, ok := p.(game.Drawable)
	if !ok {
		return g.FormatLine(record) + "\n"
	}
	d := drawable.Diagram()
	var changed []int
	if len(record.Moves) > 0 {
		p.Undo()
		changed = d.Changes(drawable.Diagram())
		p.Play(record.Moves[len(record.Moves)-1])
	}
	// Where pieces move, nearly every empty cell can be reached.
	if markOpen && d.Look != game.Pieces {
		for _, cell := range openCells(p, d) {
			d.Cells[cell].Symbol = openMark
		}
	}
	drawing := d.Draw(func(i int, symbol string) string {
		switch cell := d.Cells[i]; {
		case !colour || !cell.Taken:
			return symbol
		case slices.Contains(changed, i):
			return "\x1b[7;" + sideColours[cell.Owner] + "m" + symbol + "\x1b[0m"
		default:
			return "\x1b[" + sideColours[cell.Owner] + "m" + symbol + "\x1b[0m"
		}
	})
	lines := []string{drawing}
	for side, hand := range d.Hands {
		if len(hand) > 0 {
			lines = append(lines, sideName(p, game.Side(side))+" holds "+strings.Join(hand, " "))
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

func openCells(p game.Position, now game.Diagram) (cells []int) {
	for _, m := range p.AppendMoves(nil) {
		p.Play(m)
		cells = append(cells, slices.DeleteFunc(p.(game.Drawable).Diagram().Changes(now), func(cell int) bool { return now.Cells[cell].Taken })...)
		p.Undo()
	}
	return cells
}

func sideName(p game.Position, side game.Side) string {
	var name string
	if drawable, ok := p.(game.Drawable); ok {
		name = drawable.Diagram().Sides[side]
	}
	return cmp.Or(name, [2]string{"The first player", "The second player"}[side])
}

func describeEnd(p game.Position) string {
	winner := game.First
	outcome, _ := game.OutcomeFor(p, winner)
	switch outcome.Result {
	case 0.5:
		return "The game is over: a draw."
	case 0:
		winner, outcome = game.Second, outcome.Other()
	}
	if _, tactical := p.(game.Tactical); tactical { // where the stones decide nothing
		return fmt.Sprintf("The game is over. %s wins.", sideName(p, winner))
	}
	return fmt.Sprintf("The game is over. %s wins, with a stone difference of %+d.", sideName(p, winner), outcome.StoneDiff)
}
