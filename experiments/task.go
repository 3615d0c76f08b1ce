package experiments

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/evallab/evallab/internal/cluster"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/store"
)

var errands = []order{
	selfPlayErrand, engineGameErrand, correctionErrand, labelErrand, positionsErrand, onlineErrand, tuningErrand,
	fitErrand, leavesErrand, agreementErrand, comparisonErrand, pairErrand, batchErrand, lessonsErrand, networkErrand,
}

// RunTask does one task of a run on Slurm. Such a run has its [Options.Program] started on
// the nodes with the arguments "task" and a file, and that program must then call this.
func RunTask(ctx context.Context, file string, log io.Writer) error {
	task, err := cluster.OpenTask(file)
	if err != nil {
		return err
	}
	g, err := registry.Find(task.Game)
	if err != nil {
		return err
	}
	warn := func(message string) { _, _ = fmt.Fprintln(log, "warning:", message) }
	units := &store.Store{Folder: task.Units, Warn: warn, CheckpointInterval: draftInterval, Saved: task.Saved}
	fetched := fetchedSupplies(g, task.Artifact)
	fetched.checkEngine = checkingEngines()
	return task.Work(ctx, func(ctx context.Context, a cluster.Assignment) (json.RawMessage, error) {
		i := slices.IndexFunc(errands, func(e order) bool { return e.errandName() == a.Operation })
		if i < 0 {
			return nil, fmt.Errorf("%s: there is no errand %q", file, a.Operation)
		}
		w := &workshop{game: g, store: units, supplies: fetched, meter: progress.NewPart(a.Meter, 1), workers: a.Workers, notes: new(notes)}
		if err := errands[i].carryOut(ctx, w, a.Input); err != nil {
			return nil, err
		}
		return json.Marshal(w.notes)
	})
}

// checkingEngines returns a check that a node has the very program that a unit's key names.
func checkingEngines() func(*outsideEngine) error {
	var checksums sync.Map
	return func(e *outsideEngine) error {
		checksum, known := checksums.Load(e.Command[0])
		if !known {
			checksum, _ = storage.ChecksumOfFile(e.Command[0])
			checksums.Store(e.Command[0], checksum)
		}
		if len(e.Files) > 0 && checksum != e.Files[0] {
			return fmt.Errorf("the engine %s is missing on this node, or is not the one that the run started with", e.Command[0])
		}
		return nil
	}
}
