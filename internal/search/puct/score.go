package puct

// WinRate returns the mover's after the move that was last chosen, unless that took no search.
func (t *Player) WinRate() (winRate float64, known bool) {
	if len(t.nodes) == 0 || t.nodes[0].untried == 0 {
		return 0, false
	}
	return float64(t.nodes[t.best(&t.nodes[0]).child].Other().WinRate), true
}
