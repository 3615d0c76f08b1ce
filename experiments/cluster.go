package experiments

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/evallab/evallab/internal/cluster"
	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/storage/store"
)

// How many jobs wait for the cluster at once. Each that fits a model holds its games meanwhile.
const (
	mostJobsOnACluster = 20_000
	mostFitsOnACluster = 8
)

// link is a run's way to its cluster.
type link struct {
	*cluster.Dispatcher
	// here keeps the thousands of waiting jobs from all reading and writing files at once.
	here *semaphore.Weighted
}

func (r *run) connect(ctx context.Context, program string) (err error) {
	s := cluster.Settings{
		Site: cluster.Site{Game: r.game.Name()}, Queue: slurm.Queue{Resources: r.slurm.Resources},
		Program: program, ArraySize: r.slurm.arraySize, Retries: r.slurm.retries, Say: r.say, Warn: r.warn,
	}
	if s.Program == "" {
		if s.Program, err = os.Executable(); err != nil {
			return err
		}
	}
	if s.Dir, err = os.Getwd(); err != nil {
		return err
	}
	if s.Folder, err = filepath.Abs(r.folder.Private("slurm")); err != nil {
		return err
	}
	if s.Units, err = filepath.Abs(r.store.Folder); err != nil {
		return err
	}
	// The name is the folder's alone, so it also finds the jobs of a run that was killed there.
	resolved, err := filepath.EvalSymlinks(filepath.Dir(s.Folder))
	if err != nil {
		return err
	}
	hash := sha256.Sum256([]byte(resolved))
	s.Queue.Name = fmt.Sprintf("evallab-%x", hash[:6])

	dispatcher, err := cluster.Start(ctx, s)
	if err == nil {
		r.cluster, r.width, r.fitWidth = &link{dispatcher, semaphore.NewWeighted(int64(r.workers))}, mostJobsOnACluster, mostFitsOnACluster
	}
	return err
}

// send returns what the errand gives from stored units, once a task has stored those that are missing.
func (e errand[In, Out]) send(ctx context.Context, l *link, w *workshop, in In) (out Out, err error) {
	// A network's file system can take a minute to show a new file.
	const mostOrders, lag = 4, 20 * time.Second
	order := cluster.Order{Operation: e.name, Wide: e.wide}
	if order.Input, err = json.Marshal(in); err != nil {
		return out, err
	}
	finding, reused := *w, 0
	for orders := 0; orders <= mostOrders; orders++ {
		var supplies []string
		var unpublished error
		if err := l.here.Acquire(ctx, 1); err != nil {
			return out, err
		}
		finding.store = w.store.Finder()
		if out, err = e.do(ctx, &finding, in); errors.Is(err, store.ErrMissing) {
			supplies, unpublished = w.supplies.publish(l.Artifact)
		}
		l.here.Release(1)
		_, found := finding.store.Counts()
		if orders == 0 {
			reused, finding.meter = found, progress.Silent{}
		}
		switch {
		case !errors.Is(err, store.ErrMissing):
			w.store.Count(found-reused, reused)
			w.meter.Add(1)
			return out, err
		case unpublished != nil:
			return out, unpublished
		case orders < mostOrders:
			if err := l.await(ctx, time.Duration(min(1, orders))*lag, order, supplies, w); err != nil {
				return out, err
			}
		}
	}
	return out, fmt.Errorf("tasks say that they stored a unit of %s in %s, and it cannot be read here", e.name, w.store.Folder)
}

func (l *link) await(ctx context.Context, delay time.Duration, order cluster.Order, supplies []string, w *workshop) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(delay):
	}
	note, err := l.Do(ctx, order, supplies, w.meter)
	if err != nil {
		return err
	}
	return json.Unmarshal(note, w.notes)
}
