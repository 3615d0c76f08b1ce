package gametest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn/trunk"
)

func checkGrid(set eval.FeatureSet, p game.Position) (err error) {
	describer, ok := set.(grid.Describer)
	if !ok {
		return nil
	}
	shape, before := describer.GridShape(), look(p)
	if err := (trunk.Shape{Shape: shape, Blocks: 1}).Check(); err != nil {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("DescribeGrid panics: %v", cause)
		}
	}()
	// The planes start out different, which shows any category that is left as it was.
	var descriptions [2]grid.Description
	for i := range descriptions {
		stale := grid.Plane(slices.Repeat([]uint8{uint8(i)}, grid.MaxCells))
		descriptions[i].Planes = slices.Repeat([]grid.Plane{stale}, shape.Planes)
		describer.DescribeGrid(&descriptions[i], p)
	}
	d, again := descriptions[0], descriptions[1]
	switch {
	case !look(p).equal(before):
		return errors.New("DescribeGrid changes the position")
	case len(d.Planes) != shape.Planes:
		return fmt.Errorf("DescribeGrid leaves %d planes of %d", len(d.Planes), shape.Planes)
	case !slices.Equal(d.Cells, again.Cells):
		return errors.New("the grid's cells vary between calls")
	}
	listed := make([]bool, shape.Width*shape.Height)
	for _, cell := range d.Cells {
		if int(cell) >= len(listed) || listed[cell] {
			return fmt.Errorf("the grid's cell %d must be listed once, and be below %d", cell, len(listed))
		}
		listed[cell] = true
		for plane := range d.Planes {
			if d.Planes[plane][cell] != again.Planes[plane][cell] {
				return fmt.Errorf("the grid's cell %d is not set on plane %d, or varies between calls", cell, plane)
			}
		}
	}
	return nil
}
