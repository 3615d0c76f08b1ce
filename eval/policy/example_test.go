package policy_test

import (
	"fmt"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
)

// cells is for a game whose moves are the cells 0 to 8, and a pass. A feature set would have these methods.
type cells struct{}

const passOutput = 9

// PolicySize counts pattern 0, which stands for none.
func (cells) PolicySize() (outputs, patterns int) { return passOutput + 1, 1 }

func (cells) Describe(d *policy.Description, _ game.Position, moves []game.Move) {
	for i, m := range moves {
		output := uint16(m)
		if m == game.Pass {
			output = passOutput
		}
		d.AddMove(policy.Place{ID: uint16(i), Output: output})
	}
}

// The simplest policy has one output for each move.
func Example() {
	var d policy.Description
	cells{}.Describe(&d, nil, []game.Move{4, 8, game.Pass})
	for _, footprint := range d.Moves {
		fmt.Println("output", d.Places[footprint.Own/policy.Roles].Output)
	}
	// Output:
	// output 4
	// output 8
	// output 9
}

// Where moves are too many for an output each, they share places. Here a piece goes from one cell to another.
func ExampleFootprint() {
	const source, destination = 0, 1 // roles
	var d policy.Description
	for cell := range uint16(64) {
		d.Places = append(d.Places, policy.Place{ID: cell, Output: cell})
	}
	from, to := uint16(12), uint16(28)
	d.Moves = append(d.Moves, policy.Footprint{Own: policy.Roles*from + source, Base: policy.Roles * to, Offsets: []uint16{destination}})
	fmt.Println("slots", d.Moves[0].Own, "and", d.Moves[0].Base+d.Moves[0].Offsets[0])
	// Output: slots 36 and 85
}
