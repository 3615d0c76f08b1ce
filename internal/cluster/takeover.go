package cluster

import (
	"context"
	"os"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/evallab/evallab/internal/storage/netfs"
)

var folderInCommand = regexp.MustCompile(`^(.*?/` + arrayPrefix + `\d+)/` + regexp.QuoteMeta(scriptFile))

// takeOver cancels what an earlier run left in the queue. It then reads the journals of that
// run's tasks to their ends, since what they stored last may not be seen yet.
func (d *Dispatcher) takeOver(ctx context.Context) error {
	if err := d.retry(ctx, func() error { return d.Queue.Cancel(ctx) }); err != nil {
		return err
	}
	if left, _ := os.ReadDir(d.Folder); len(left) == 0 { // a run that ends well leaves nothing
		return nil
	}
	listed, err := d.list(ctx)
	if err != nil {
		return err
	}
	began := time.Now()
	explain := sync.OnceFunc(func() { d.Say("slurm: waiting up to %v for the last files of an earlier run's tasks", d.Lag) })
	for _, t := range listed {
		found := folderInCommand.FindStringSubmatch(t.Command)
		if t.Node == "" || found == nil || !exists(taskFile(found[1], t.Number, ordersEnding)) {
			continue
		}
		journal := journalReader{path: taskFile(found[1], t.Number, journalEnding)}
		err := netfs.Await(ctx, journal.path, began.Add(d.Lag), func() bool {
			entries := journal.readNew()
			for _, e := range entries {
				d.expect(e)
			}
			if time.Since(began) > 2*time.Second {
				explain()
			}
			return slices.ContainsFunc(entries, func(e entry) bool { return e.Last })
		})
		if err != nil {
			return err
		}
	}
	return nil
}
