package game

import "context"

// Endgame is a [Position] of a game that fills up and is won by stones, so that
// its end can be searched exactly.
type Endgame interface {
	// Empties measures how much is left to play, by the places still open to a
	// move. The time to solve a position grows steeply with it.
	Empties() int
	// StoneLead returns the mover's stones minus the opponent's, as they lie now.
	StoneLead() int
}

// Solution is perfect play from a position.
type Solution struct {
	// Move is the first of the best moves, in the order of AppendMoves.
	Move Move
	// StoneDiff is how the game ends if both sides play for the most stones.
	StoneDiff int
}

// Solver searches positions to the end of the game. Its answers depend on the
// position alone. It belongs to one goroutine at a time.
type Solver interface {
	// Value returns the stone difference under perfect play.
	Value(ctx context.Context, p Position) (int, error)
	// Solve also finds a move, in a position that is not over.
	Solve(ctx context.Context, p Position) (Solution, error)
}

// WinSolver is a [Solver] that can also solve for the win alone, which is quicker.
type WinSolver interface {
	// SolveWin takes a position that is not over. The solution's StoneDiff is 1 for a
	// win, 0 for a draw and -1 for a loss, and its Move is the first that keeps that result.
	SolveWin(ctx context.Context, p Position) (Solution, error)
}

// SolverProvider is a [Game] with a solver of its own. Any other game whose
// positions are an [Endgame] is solved through the plain contract.
type SolverProvider interface {
	NewSolver() Solver
}
