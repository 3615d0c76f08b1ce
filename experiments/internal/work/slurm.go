package work

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/cluster"
	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/storage/store"
)

// Slurm is the [slurm] table, which changes no result.
type Slurm struct {
	slurm.Resources
	arraySize, retries int
	latencyWait        time.Duration
}

// SlurmTable is the name of that table.
const SlurmTable = "slurm"

// SlurmKeys lists its keys.
var SlurmKeys = []string{"partition", "cpus", "memory", "time", "array_size", "retries", "latency_wait", "options"}

// ReadSlurm reads it from the top of a config.
func ReadSlurm(root *config.Table) Slurm {
	s := Slurm{Resources: slurm.Resources{CPUs: 1}, arraySize: 32, retries: 3, latencyWait: 2 * time.Minute}
	if !root.Has(SlurmTable) {
		return s
	}
	t := root.Inner(SlurmTable, SlurmKeys)
	s.Partition = config.Get(t, "partition", config.Where(config.String, slurm.CheckPartition), "")
	s.CPUs = config.Get(t, "cpus", config.Int(1, 4096), s.CPUs)
	s.Memory = config.Get(t, "memory", config.Parsed(slurm.ParseMemory), "")
	s.Time = config.Get(t, "time", config.Parsed(slurm.ParseTime), "")
	s.Options = config.Get(t, "options", config.List(config.Where(config.String, slurm.CheckOption)), nil)
	s.arraySize = config.Get(t, "array_size", config.Int(1, 100_000), s.arraySize)
	s.retries = config.Get(t, "retries", config.Int(0, 100), s.retries)
	s.latencyWait = config.Get(t, "latency_wait", config.Duration, s.latencyWait)
	return s
}

// link is a run's way to its cluster.
type link struct {
	*cluster.Dispatcher
	// here keeps the thousands of waiting jobs from all reading and writing files at once.
	here *semaphore.Weighted
}

// Connect has all later operations done by Slurm's tasks, which start program, or else this one.
func (r *Runner) Connect(ctx context.Context, table Slurm, program string) (disconnect func(), err error) {
	s := cluster.Settings{
		Site: cluster.Site{Game: r.Game.Name()}, CPUs: table.CPUs, Lag: table.latencyWait,
		Program: program, ArraySize: table.arraySize, Retries: table.retries, Say: r.Say, Warn: r.Warn,
	}
	queue := slurm.Queue{Resources: table.Resources}
	var errs [5]error
	if s.Program == "" {
		s.Program, errs[0] = os.Executable()
	}
	s.Dir, errs[1] = os.Getwd()
	s.Folder, errs[2] = filepath.Abs(r.folder.Private("slurm"))
	s.Units, errs[3] = filepath.Abs(r.Store.Folder)
	// The name is the folder's alone, so it also finds the jobs of a run that was killed there.
	queue.Name, errs[4] = filepath.EvalSymlinks(filepath.Dir(s.Folder))
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	queue.Name = fmt.Sprintf("evallab-%.6x", sha256.Sum256([]byte(queue.Name)))
	s.Queue = queue
	dispatcher, err := cluster.Start(ctx, s)
	if err != nil {
		return nil, err
	}
	r.cluster = &link{dispatcher, semaphore.NewWeighted(int64(r.Cores))}
	// Jobs only wait here, but each that fits a model holds its games meanwhile.
	r.Width, r.WideWidth = 20_000, 8
	return func() {
		if err := dispatcher.Close(ctx); err != nil {
			r.Warn(fmt.Sprintf("%v; to end the tasks, run: scancel --name=%s", err, queue.Name))
		}
	}, nil
}

// ClusterCores returns how many cores a job array has, which is 0 in a local run.
func (r *Runner) ClusterCores() int {
	if r.cluster == nil {
		return 0
	}
	return r.cluster.ArraySize * r.cluster.CPUs
}

// send returns what the operation gives from stored units, once a task has stored those that are missing.
func (o Op[In, Out]) send(ctx context.Context, w *Worker, in In) (out Out, err error) {
	// A second order makes up for a file that was damaged or deleted meanwhile.
	const maxOrders = 2
	order := cluster.Order{Operation: o.Name, Wide: o.wide}
	if order.Input, err = json.Marshal(in); err != nil {
		return out, err
	}
	finder := *w
	// Once a task has done the order, a unit that is missing is only late, until this time.
	var due time.Time
	for orders := 0; orders <= maxOrders; orders++ {
		var artifacts []string
		var unpublished error
		if err := w.cluster.here.Acquire(ctx, 1); err != nil {
			return out, err
		}
		finder.store = w.store.Finder()
		finder.store.ReadFile = w.cluster.Reader(ctx, due)
		if out, err = o.Do(ctx, &finder, in); errors.Is(err, store.ErrMissing) {
			artifacts, unpublished = w.publish(w.cluster.Artifact)
		}
		w.cluster.here.Release(1)
		_, found := finder.store.Counts()
		if orders == 0 {
			w.store.Count(0, found)
			finder.Meter = progress.Silent{}
		} else {
			w.store.Count(found, 0)
		}
		switch {
		case !errors.Is(err, store.ErrMissing):
			w.Meter.Add(1)
			return out, err
		case unpublished != nil:
			return out, unpublished
		case orders < maxOrders:
			note, err := w.cluster.Do(ctx, order, artifacts, w.Meter)
			if err != nil {
				return out, err
			}
			if note != nil {
				*w.Note = note
			}
			due = time.Now().Add(w.cluster.Lag)
		}
	}
	return out, fmt.Errorf("tasks say that they stored a unit of %s in %s, and it cannot be read here; "+
		"if the file system is slow to show new files, raise latency_wait under [slurm]", o.Name, w.store.Folder)
}

// RunTask does the orders of one task on a node, given every kind of operation.
func RunTask(ctx context.Context, file string, kinds []Kind, log *Log) error {
	task, err := cluster.OpenTask(ctx, file)
	if err != nil {
		return err
	}
	g, unusable := gameOf(task)
	units := task.Store(ctx)
	units.Warn, units.CheckpointInterval = log.Warn, checkpointInterval
	fetched := fetchedArtifacts(g, func(name string) ([]byte, error) { return task.Artifact(ctx, name) })
	return task.Work(ctx, func(ctx context.Context, a cluster.Assignment) (note json.RawMessage, err error) {
		i := slices.IndexFunc(kinds, func(k Kind) bool { return k.name() == a.Operation })
		if unusable != nil || i < 0 { // told as an order's error, which ends the run at once
			return nil, cmp.Or(unusable, fmt.Errorf("%s: there is no operation %q", file, a.Operation))
		}
		w := &Worker{Game: g, Artifacts: fetched, Meter: progress.NewPart(a.Meter, 1), Cores: a.Workers, Status: log.Status, InTask: true, Note: &note, store: units}
		err = kinds[i].doJSON(ctx, w, a.Input)
		return note, err
	})
}

func gameOf(task *cluster.Task) (game.Game, error) {
	g, err := registry.Find(task.Game)
	if err != nil {
		return nil, err
	}
	fingerprint, err := fingerprintOf(g)
	if fingerprint != "" && fingerprint != filepath.Base(task.Units) {
		err = fmt.Errorf("the task's program has another %s than the run's; start the same program, or see game.Versioned", g.Name())
	}
	return g, err
}
