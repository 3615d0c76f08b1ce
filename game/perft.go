package game

// Counter is a [Position] of a game whose programs have their own convention for perft.
type Counter interface {
	Perft(depth int) uint64
}

// Perft counts the move sequences of the given length from p. Unless p is a
// [Counter], a pass is a move, and a game that ends sooner counts once.
func Perft(p Position, depth int) uint64 {
	if counter, ok := p.(Counter); ok {
		return counter.Perft(depth)
	}
	return perft(p, depth, nil)
}

// perft stacks each level's moves on top of its parent's, so that deeper
// levels seldom allocate.
func perft(p Position, depth int, spare []Move) uint64 {
	if depth <= 0 {
		return 1
	}
	moves := p.AppendMoves(spare)
	if len(moves) == 0 {
		return 1
	}
	if depth == 1 {
		return uint64(len(moves))
	}
	const room = 1 << 11
	if spare = moves[len(moves):]; cap(spare) < room {
		spare = make([]Move, 0, 16*room)
	}
	var count uint64
	for _, m := range moves {
		p.Play(m)
		count += perft(p, depth-1, spare)
		p.Undo()
	}
	return count
}
