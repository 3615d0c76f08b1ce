package progress

import "sync"

// Meter is told how much work was done, and how much was skipped.
type Meter interface {
	Add(work float64)
	Skip(work float64)
}

// Silent is a meter that shows nothing.
type Silent struct{}

// Add implements [Meter].
func (Silent) Add(float64) {}

// Skip implements [Meter].
func (Silent) Skip(float64) {}

// Part is a meter for some of another's work, which it counts in shares of 1. It passes
// on no more than that, so a last report of 1 stands for whatever is left.
type Part struct {
	whole Meter
	work  float64

	mutex    sync.Mutex
	reported float64
}

// NewPart returns a meter for the given work of a whole.
func NewPart(whole Meter, work float64) *Part { return &Part{whole: whole, work: work} }

// Add implements [Meter].
func (p *Part) Add(share float64) { p.whole.Add(p.take(share)) }

// Skip implements [Meter].
func (p *Part) Skip(share float64) { p.whole.Skip(p.take(share)) }

func (p *Part) take(share float64) (work float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	share = max(0, min(share, 1-p.reported))
	p.reported += share
	return share * p.work
}
