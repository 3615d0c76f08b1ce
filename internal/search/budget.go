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

	// The limits are checked when nodes reaches nextCheck, which is interval nodes after lastCheck.
	nextCheck, interval int
	lastCheck           time.Time
}

const (
	// maxInterval is the most nodes between two checks.
	maxInterval = 64
	// checkPeriod is about how late a search with slow nodes may notice its deadline.
	checkPeriod = 200 * time.Microsecond
)

func newBudget(cancelled <-chan struct{}, limits Limits) budget {
	b := budget{maxNodes: math.MaxInt, cancelled: cancelled, interval: maxInterval}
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
func (b *budget) take() bool {
	if b.nodes == b.nextCheck && !b.extend() {
		return false
	}
	b.nodes++
	return true
}

// extend allows more nodes, unless a limit is reached.
func (b *budget) extend() bool {
	b.spent = b.spent || b.nodes == b.maxNodes || b.interrupted()
	if !b.spent {
		b.nextCheck += min(b.interval, b.maxNodes-b.nodes)
	}
	return !b.spent
}

// interrupted also fits the interval to the speed of the nodes.
func (b *budget) interrupted() bool {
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
