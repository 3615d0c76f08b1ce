package pvs

import (
	"math"
	"time"

	"github.com/evallab/evallab/internal/search"
)

// budget counts nodes after they are visited, since a game visits them in batches.
type budget struct {
	nodes, maxNodes int
	deadline        time.Time
	cancelled       <-chan struct{}
	spent           bool

	// The limits are checked when nodes reaches nextCheck, which is interval nodes after lastCheck.
	nextCheck, interval int
	lastCheck           time.Time
}

func newBudget(cancelled <-chan struct{}, limits search.Limits) budget {
	b := budget{maxNodes: math.MaxInt, cancelled: cancelled, interval: maxInterval}
	if limits.Nodes > 0 {
		b.maxNodes = limits.Nodes
	}
	if limits.Time > 0 {
		b.lastCheck = time.Now()
		b.deadline, b.interval = b.lastCheck.Add(limits.Time), 1
	}
	return b
}

const maxInterval, checkPeriod = 1024, 200 * time.Microsecond

func (b *budget) spend(nodes int) {
	if b.nodes += nodes; b.nodes >= b.nextCheck {
		b.check()
	}
}

func (b *budget) check() {
	select {
	case <-b.cancelled:
		b.spent = true
	default:
	}
	if !b.deadline.IsZero() {
		now := time.Now()
		if now.Sub(b.lastCheck) > checkPeriod {
			b.interval = max(1, b.interval/2)
		} else {
			b.interval = min(maxInterval, 2*b.interval)
		}
		b.lastCheck, b.spent = now, b.spent || !now.Before(b.deadline)
	}
	b.spent = b.spent || b.nodes >= b.maxNodes
	b.nextCheck = min(b.maxNodes, b.nodes+b.interval)
}
