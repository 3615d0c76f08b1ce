package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/evallab/evallab/game"
)

// pool holds the engines that wait for their next game.
type pool struct {
	mutex sync.Mutex
	idle  map[string][]*process
}

type poolKey struct{}

// WithPool returns a context in whose games an engine with [Settings.KeepAlive] plays on, and
// a function that stops those engines once the games are over. Within another pool it adds none.
func WithPool(ctx context.Context) (_ context.Context, stop func()) {
	if ctx.Value(poolKey{}) != nil {
		return ctx, func() {}
	}
	p := &pool{idle: map[string][]*process{}}
	return context.WithValue(ctx, poolKey{}, p), p.stop
}

func (p *pool) stop() {
	var stopping sync.WaitGroup
	for _, processes := range p.idle {
		for _, idle := range processes {
			stopping.Go(idle.stop)
		}
	}
	stopping.Wait()
}

// take returns nil if no engine of a kind is idle.
func (p *pool) take(kind string) *process {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	last := len(p.idle[kind]) - 1
	if last < 0 {
		return nil
	}
	taken := p.idle[kind][last]
	p.idle[kind] = p.idle[kind][:last]
	return taken
}

func (p *pool) put(kind string, idle *process) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle[kind] = append(p.idle[kind], idle)
}

// session is a client's hold on a process for one game.
type session struct {
	process *process
	// pool is nil unless the engine is kept alive, there under kind.
	pool *pool
	kind string
	// finished is set once the engine has played its game out with no fault.
	finished bool
}

// begin sets up an idle engine, or else a new one. An idle one that fails has lost no game.
func (s *session) begin(ctx context.Context, settings Settings, t timing, setUp func(ctx context.Context, deadline time.Time) error) (err error) {
	if settings.KeepAlive {
		s.pool, _ = ctx.Value(poolKey{}).(*pool)
	}
	if s.pool != nil {
		s.kind = settings.kind(t)
		s.process = s.pool.take(s.kind)
	}
	if s.process != nil {
		if setUp(ctx, time.Now().Add(settings.StartTimeout)) == nil {
			return nil
		}
		s.process.stop()
	}
	if s.process, err = start(settings.Command); err != nil {
		return err
	}
	err = setUp(ctx, time.Now().Add(settings.StartTimeout))
	if forfeit, failed := errors.AsType[*game.Forfeit](err); failed && forfeit.Cause == game.Hang {
		return &game.Forfeit{Cause: game.SlowStart, Detail: fmt.Sprintf("not ready within %v", settings.StartTimeout)}
	}
	return err
}

// End stops the program, or keeps it for another game.
func (s *session) End() {
	if s.pool != nil && s.finished {
		s.pool.put(s.kind, s.process)
	} else {
		s.process.stop()
	}
}

// kind is equal for settings that leave an engine in the same state, but for the
// values of its tuned options, which each game sends anew.
func (s Settings) kind(t timing) string {
	var tuned []string
	for _, command := range s.Tuned {
		tuned = append(tuned, command[:strings.LastIndex(command, " ")+1])
	}
	return fmt.Sprintf("%q %q %q %v", s.Command, s.Setup, tuned, t)
}
