package search

import (
	"math"
	"time"
)

// Budget counts nodes and says when a search must stop. A search either takes each node before
// it visits it, or spends them afterwards in batches.
type Budget struct {
	Nodes int
	Spent bool

	maxNodes  int
	deadline  time.Time
	cancelled <-chan struct{}

	// The limits are checked when Nodes reaches nextCheck, which is interval nodes after lastCheck.
	nextCheck, interval int
	lastCheck           time.Time
}

const (
	// maxInterval is the most nodes between two checks.
	maxInterval = 256
	// checkPeriod is about how late a search with slow nodes may notice its deadline.
	checkPeriod = 200 * time.Microsecond
)

// NewBudget starts the clock. It leaves the depth to its caller.
func NewBudget(cancelled <-chan struct{}, limits Limits) Budget {
	b := Budget{maxNodes: math.MaxInt, cancelled: cancelled, interval: maxInterval}
	if limits.Nodes > 0 {
		b.maxNodes = limits.Nodes
	}
	if limits.Time > 0 {
		b.lastCheck = time.Now()
		b.deadline, b.interval = b.lastCheck.Add(limits.Time), 1
	}
	b.nextCheck = min(b.maxNodes, b.interval)
	return b
}

// take reports whether another node may be visited, and counts it if so.
func (b *Budget) take() bool {
	if b.Nodes == b.nextCheck && !b.extend() {
		return false
	}
	b.Nodes++
	return true
}

// Spend counts nodes that have been visited.
func (b *Budget) Spend(nodes int) {
	if b.Nodes += nodes; b.Nodes >= b.nextCheck {
		b.extend()
	}
}

// extend allows more nodes, unless a limit is reached.
func (b *Budget) extend() bool {
	b.Spent = b.Spent || b.Nodes >= b.maxNodes || b.interrupted()
	if !b.Spent {
		b.nextCheck = b.Nodes + min(b.interval, b.maxNodes-b.Nodes)
	}
	return !b.Spent
}

// interrupted also fits the interval to the speed of the nodes.
func (b *Budget) interrupted() bool {
	select {
	case <-b.cancelled:
		return true
	default:
	}
	if b.deadline.IsZero() {
		return false
	}
	now := time.Now()
	if now.Sub(b.lastCheck) > checkPeriod {
		b.interval = max(1, b.interval/2)
	} else {
		b.interval = min(maxInterval, 2*b.interval)
	}
	b.lastCheck = now
	return !now.Before(b.deadline)
}
