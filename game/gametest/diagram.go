package gametest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
)

func checkDiagrams(g game.Game, records []game.Record) error {
	start, ok := g.Start().(game.Drawable)
	if !ok {
		return nil
	}
	first := start.Diagram()
	if !slices.Contains([]game.Look{game.Discs, game.Tiles, game.Pieces}, first.Look) {
		return fmt.Errorf("the diagram has the unknown look %q", first.Look)
	}
	for _, p := range append(records[0].Positions(), records[0].End()) {
		if err := checkDiagram(p.(game.Drawable).Diagram(), first); err != nil {
			return fmt.Errorf("the diagram at ply %d: %w", p.Ply(), err)
		}
	}
	if records[0].End().(game.Drawable).Diagram().Changes(first) == nil {
		return errors.New("the diagram at the end of a game is that of the start")
	}
	return nil
}

func checkDiagram(d, first game.Diagram) error {
	if !slices.Equal(d.Rows, first.Rows) || !slices.Equal(d.Columns, first.Columns) || len(d.Cells) != len(d.Rows)*len(d.Columns) {
		return errors.New("it must have the rows and columns of the start, and a cell for each row and column")
	}
	meanings := map[string]game.Cell{}
	for _, cell := range d.Cells {
		if other, seen := meanings[cell.Symbol]; seen && other != cell || len(cell.Symbol) < 1 || len(cell.Symbol) > 2 {
			return fmt.Errorf("the symbol %q must be one or two characters, and stand for one thing", cell.Symbol)
		}
		meanings[cell.Symbol] = cell
	}
	return nil
}
