package puct

import "slices"

// descendant returns the node with a key among those up to some plies below another, or 0.
func (t *tree) descendant(of int32, key uint64, plies int) int32 {
	n := &t.nodes[of]
	for _, e := range t.edges[n.first:n.untried] {
		if t.nodes[e.child].key == key {
			return e.child
		}
	}
	for i := n.first; i < n.untried && plies > 1; i++ {
		if found := t.descendant(t.edges[i].child, key, plies-1); found != 0 {
			return found
		}
	}
	return 0
}

// graft copies what an old tree has below one of its nodes to a new root of the same position.
func (t *tree) graft(oldNodes []node, oldEdges []edge, from int32) {
	old, root := oldNodes[from], &t.nodes[0]
	root.Value, root.visits = old.Value, old.visits
	for _, e := range oldEdges[old.first:old.untried] {
		// The root has more moves than the old node, and so other priors.
		at := slices.IndexFunc(t.edges, func(own edge) bool { return own.move == e.move })
		if at < int(root.untried) {
			continue // since two positions share a key
		}
		e.prior, t.edges[at] = t.edges[at].prior, t.edges[root.untried]
		t.edges[root.untried] = e
		root.untried++
	}

	// Breadth first, as a copying garbage collector does.
	copies := make([]int32, len(oldNodes))
	for at := 0; at != len(t.nodes); at++ { // which grows as it goes
		for i, end := t.nodes[at].first, t.nodes[at].untried; i < end; i++ {
			child := t.edges[i].child
			if copies[child] == 0 {
				copies[child] = t.addCopy(oldNodes[child], oldEdges)
			}
			t.edges[i].child = copies[child]
		}
	}
}

func (t *tree) addCopy(n node, oldEdges []edge) int32 {
	if n.end > 0 {
		shift := int32(len(t.edges)) - n.first
		t.edges = append(t.edges, oldEdges[n.first:n.end]...)
		n.first, n.untried, n.end = n.first+shift, n.untried+shift, n.end+shift
	}
	at := int32(len(t.nodes))
	if t.nodes = append(t.nodes, n); t.Transpositions {
		t.table.add(t.nodes, at)
	}
	return at
}
