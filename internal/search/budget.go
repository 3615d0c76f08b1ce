package search

import (
	"math"
	"time"
)

// budget counts nodes and says when a search must stop.
type budget struct {
	nodes, maxNodes int
	deadline        time.Time
	cancelled       <-chan struct{}
	spent           bool
}

// clockInterval is the number of nodes between two checks of the clock.
const clockInterval = 64

func newBudget(cancelled <-chan struct{}, limits Limits) budget {
	b := budget{maxNodes: math.MaxInt, cancelled: cancelled}
	if limits.Nodes > 0 {
		b.maxNodes = limits.Nodes
	}
	if limits.Time > 0 {
		b.deadline = time.Now().Add(limits.Time)
	}
	return b
}

// take reports whether another node may be visited, and counts it if so.
func (b *budget) take() bool {
	if b.spent || b.nodes == b.maxNodes || b.nodes%clockInterval == clockInterval-1 && b.interrupted() {
		b.spent = true
		return false
	}
	b.nodes++
	return true
}

func (b *budget) interrupted() bool {
	select {
	case <-b.cancelled:
		return true
	default:
		return !b.deadline.IsZero() && time.Now().After(b.deadline)
	}
}
