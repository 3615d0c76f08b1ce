package gametest_test

import (
	"context"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/gametest"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

func TestEveryGameConformsOnEveryKernel(t *testing.T) {
	for _, g := range append(registry.Games(), tictactoe.Game{}) {
		for _, k := range kernel.Supported() {
			if g.Name() == "shogi" && k != kernel.Active() { // it has no kernels, and long games
				continue
			}
			t.Run(g.Name()+"/"+k.String(), func(t *testing.T) {
				defer kernel.Use(k)()
				if err := gametest.Check(g); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

// faulty is tic-tac-toe with one fault, named by the complaint that it should draw.
type faulty struct {
	tictactoe.Game
	fault string
}

type faultyPosition struct {
	game.Position
	fault string
}

func (g faulty) Start() game.Position { return faultyPosition{g.Game.Start(), g.fault} }

func (g faulty) ParseLine(line string) (game.Record, error) {
	record, err := g.Game.ParseLine(line)
	if g.fault == "ParseLine does not read" && len(record.Moves) > 0 {
		record.Moves = record.Moves[1:]
	}
	return record, err
}

func (p faultyPosition) Clone() game.Position {
	if p.fault == "playing on a clone" {
		return p
	}
	return faultyPosition{p.Position.Clone(), p.fault}
}

func (p faultyPosition) AppendMoves(moves []game.Move) []game.Move {
	if p.fault == "listed twice" {
		moves = p.Position.AppendMoves(moves)
	}
	return p.Position.AppendMoves(moves)
}

func (p faultyPosition) Legal(m game.Move) bool {
	return p.fault == "Legal and AppendMoves disagree" || p.Position.Legal(m)
}

func (p faultyPosition) Hash() uint64 {
	if p.fault == "hash of another position" {
		return uint64(p.Ply())
	}
	return p.Position.Hash()
}

func (p faultyPosition) Undo() {
	if p.fault != "Undo does not bring" {
		p.Position.Undo()
	}
}

func (p faultyPosition) Rollouts(_ uint64, _, n int) game.Tally {
	if p.fault == "splitting a batch" {
		return game.Tally{Wins: n / 2, Losses: n - n/2}
	}
	return game.Tally{Draws: n}
}

func TestFaultsAreFound(t *testing.T) {
	for _, fault := range []string{
		"listed twice", "Legal and AppendMoves disagree", "playing on a clone", "hash of another position",
		"Undo does not bring", "ParseLine does not read", "splitting a batch", "by uniform choice",
	} {
		// Hiding the features keeps the suite from handing them a wrapped position.
		g := struct{ game.Game }{faulty{fault: fault}}
		if err := gametest.Check(g); err == nil || !strings.Contains(err.Error(), fault) {
			t.Errorf("want a complaint with %q, got %v", fault, err)
		}
	}
}

// blindSolver looks no move ahead.
type blindSolver struct{ tictactoe.Game }

func (g blindSolver) NewSolver() game.Solver { return g }

func (blindSolver) Value(_ context.Context, p game.Position) (int, error) {
	outcome, _ := p.Outcome()
	return outcome.StoneDiff, nil
}

func (blindSolver) Solve(_ context.Context, p game.Position) (game.Solution, error) {
	return game.Solution{Move: p.AppendMoves(nil)[0]}, nil
}

func TestAWrongSolverIsFound(t *testing.T) {
	if err := gametest.Check(blindSolver{}); err == nil || !strings.Contains(err.Error(), "by its children") {
		t.Errorf("got %v", err)
	}
}

// hopefulSolver is right about the stones, but always claims a win.
type hopefulSolver struct {
	tictactoe.Game
	game.Solver
}

func (g hopefulSolver) NewSolver() game.Solver { return g }

func (g hopefulSolver) SolveWin(ctx context.Context, p game.Position) (game.Solution, error) {
	solution, err := g.Solve(ctx, p)
	return game.Solution{Move: solution.Move, StoneDiff: 1}, err
}

func TestAWrongWinSolverIsFound(t *testing.T) {
	g := hopefulSolver{Solver: search.NewSolver(tictactoe.Game{})}
	if err := gametest.Check(g); err == nil || !strings.Contains(err.Error(), "for the win") {
		t.Errorf("got %v", err)
	}
}

// frozen is tic-tac-toe that always draws the same diagram.
type frozen struct {
	tictactoe.Game
	diagram game.Diagram
}

type frozenPosition struct {
	game.Position
	diagram game.Diagram
}

func (g frozen) Start() game.Position           { return frozenPosition{g.Game.Start(), g.diagram} }
func (p frozenPosition) Clone() game.Position   { return frozenPosition{p.Position.Clone(), p.diagram} }
func (p frozenPosition) Diagram() game.Diagram  { return p.diagram }
func (frozen) FeatureSpecs() []eval.FeatureSpec { return nil }

func TestFaultyDiagramsAreFound(t *testing.T) {
	rows, columns := []string{"1"}, []string{"a", "b"}
	for fault, d := range map[string]game.Diagram{
		"unknown look":         {},
		"a cell for each":      {Look: game.Discs, Rows: rows, Columns: columns},
		"stand for one thing":  {Look: game.Discs, Rows: rows, Columns: columns, Cells: []game.Cell{{Symbol: "X"}, {Symbol: "X", Taken: true}}},
		"is that of the start": {Look: game.Discs, Rows: rows, Columns: columns, Cells: []game.Cell{{Symbol: "."}, {Symbol: "."}}},
	} {
		if err := gametest.Check(frozen{diagram: d}); err == nil || !strings.Contains(err.Error(), fault) {
			t.Errorf("want %q, got %v", fault, err)
		}
	}
}
