package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/storage"
)

// A task's files are named by its number and these.
const (
	ordersEnding  = ".orders"
	journalEnding = ".journal"
	logEnding     = ".log"
)

// array is a job that is being followed.
type array struct {
	*Dispatcher
	job, folder string
	submitted   time.Time
	// tasks holds those that have work left, and have not ended.
	tasks []*task
	// lastAnswer is when squeue last gave one.
	lastAnswer time.Time
	// reason is the last that was told for the whole array waiting.
	reason string
	// failed is set once an order has.
	failed bool
}

type task struct {
	number int
	// tickets has nil in the place of those that are done.
	tickets []*ticket
	left    int
	journal journalReader
	// saved is set once the task has stored some work.
	saved bool
}

// deal shares orders out in turn, so that each task gets some of every sort. A task
// has an order for each of its cores, or one that is wide, before another is added.
func deal(tickets []*ticket, cpus, mostTasks int) [][]*ticket {
	wide := slices.DeleteFunc(slices.Clone(tickets), func(t *ticket) bool { return !t.Wide })
	narrow := slices.DeleteFunc(slices.Clone(tickets), func(t *ticket) bool { return t.Wide })
	hands := make([][]*ticket, min(mostTasks, len(wide)+(len(narrow)+cpus-1)/cpus))
	for i, t := range wide {
		hands[i%len(hands)] = append(hands[i%len(hands)], t)
	}
	rest := hands
	if len(wide) < len(hands) && len(hands) < mostTasks {
		rest = hands[len(wide):]
	}
	for i, t := range narrow {
		hand := &rest[len(rest)-1-i%len(rest)]
		*hand = append(*hand, t)
	}
	return hands
}

// send submits one array and follows it to its end. What lost tasks had left stays open.
func (d *Dispatcher) send(ctx context.Context, tickets []*ticket) (goOn bool, err error) {
	d.arrays++
	d.shelf.keepOnlyFor(tickets)
	a := &array{Dispatcher: d, folder: d.shelf.path(fmt.Sprint("array-", d.arrays))}
	for number, hand := range deal(tickets, d.Queue.CPUs, d.ArraySize) {
		t := &task{number: number, tickets: hand, left: len(hand), journal: journalReader{path: a.fileOf(number, journalEnding)}}
		if err := a.writeOrders(t); err != nil {
			return false, err
		}
		a.tasks = append(a.tasks, t)
	}
	if a.job, err = d.Queue.Submit(ctx, len(a.tasks), a.folder, d.shelf.path(scriptFile), d.shelf.path(programFile), a.folder); err != nil {
		return false, err
	}
	a.submitted, a.lastAnswer = time.Now(), time.Now()
	d.Say("slurm: submitted job %s, with tasks 0 to %d", a.job, len(a.tasks)-1)
	err = a.follow(ctx)
	return err == nil && !a.failed, err
}

func (a *array) fileOf(task int, ending string) string {
	return filepath.Join(a.folder, fmt.Sprint(task, ending))
}

func (a *array) writeOrders(t *task) error {
	file := ordersFile{Site: a.Site, Shelf: a.shelf.folder, CPUs: a.Queue.CPUs}
	for _, ticket := range t.tickets {
		file.Orders = append(file.Orders, ticket.Order)
	}
	data, err := json.Marshal(file)
	if err != nil {
		return err
	}
	return storage.WriteFile(a.fileOf(t.number, ordersEnding), a.folder, data)
}

// follow asks less often the longer an array takes, and Slurm far less often than the
// folder, since every question costs the cluster's controller.
func (a *array) follow(ctx context.Context) error {
	pause := func(least, most time.Duration) time.Duration {
		return min(most, max(least, time.Since(a.submitted)/10))
	}
	for asked := time.Now(); len(a.tasks) > 0 && !a.failed; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause(100*time.Millisecond, 2*time.Second)):
		}
		if time.Since(asked) < pause(2*time.Second, time.Minute) {
			a.readJournals()
			continue
		}
		if err := a.checkQueue(ctx); err != nil {
			return err
		}
		asked = time.Now()
	}
	return nil
}

func (a *array) readJournals() {
	for _, t := range a.tasks {
		for _, e := range t.journal.readNew() {
			a.apply(t, e)
		}
	}
	a.tasks = slices.DeleteFunc(a.tasks, func(t *task) bool { return t.left == 0 })
}

func (a *array) apply(t *task, e entry) {
	if t.saved = t.saved || e.Saved; e.Order < 0 || e.Order >= len(t.tickets) || t.tickets[e.Order] == nil {
		return
	}
	switch ticket := t.tickets[e.Order]; {
	case e.Error != "":
		a.finish(ticket, nil, fmt.Errorf("task %s_%d: %s", a.job, t.number, e.Error))
		t.tickets[e.Order], a.failed = nil, true
	case e.Done:
		a.finish(ticket, e.Note, nil)
		t.tickets[e.Order], t.left = nil, t.left-1
	case e.Share > 0:
		a.report(ticket, e.Share)
	}
}

// checkQueue reads the journals after the queue, so that a task that has ended has had its say.
func (a *array) checkQueue(ctx context.Context) (err error) {
	const longestOutage = 30 * time.Minute
	listed, unanswered := a.Queue.Tasks(ctx, a.job)
	switch a.readJournals(); {
	case a.failed:
		return nil
	case unanswered != nil && time.Since(a.lastAnswer) > longestOutage:
		return unanswered
	case unanswered != nil:
		a.tell(unanswered.Error() + "; trying again")
		return nil
	}
	a.lastAnswer = time.Now()
	a.tasks = slices.DeleteFunc(a.tasks, func(t *task) bool {
		state := listed[t.number]
		if state.Ended() && err == nil {
			err = a.lose(t, state)
		} else if state.Misfit() != "" && err == nil {
			err = fmt.Errorf("job %s can never start, for the reason %s; change %s under [slurm]", a.job, state.Reason, state.Misfit())
		}
		return state.Ended()
	})
	const patience = 20 * time.Second
	if len(a.tasks) > 0 && time.Since(a.submitted) > patience && !slices.ContainsFunc(a.tasks, func(t *task) bool { return !listed[t.number].Pending() }) {
		a.tell(fmt.Sprintf("job %s waits in the queue: %s", a.job, listed[a.tasks[0].number].Reason))
	}
	return err
}

// tell does not repeat itself.
func (a *array) tell(reason string) {
	if reason != a.reason {
		a.Say("slurm: %s", reason)
	}
	a.reason = reason
}

var advice = map[string]string{"TIMEOUT": "; raise time under [slurm]", "OUT_OF_MEMORY": "; raise memory under [slurm]"}

// lose counts no loss against a task that stored work, since such tasks run out by themselves.
func (a *array) lose(t *task, state slurm.Task) error {
	what := fmt.Sprintf("task %s_%d ended with work left (%s)", a.job, t.number, cmp.Or(state.State, "no longer listed"))
	for _, ticket := range t.tickets {
		if ticket == nil {
			continue
		}
		if ticket.losses++; t.saved {
			ticket.losses = 0
		}
		if ticket.losses > a.Retries {
			return fmt.Errorf("%s, and the %d retries are used up%s. %s", what, a.Retries, advice[state.State], describeLog(a.fileOf(t.number, logEnding)))
		}
	}
	a.Warn(what + ", which will be submitted again")
	return nil
}

func describeLog(path string) string {
	log, err := os.ReadFile(path)
	switch first, _, _ := strings.Cut(strings.TrimSpace(string(log)), "\n"); {
	case err != nil:
		return "It wrote no log; do the nodes share the folder " + filepath.Dir(path) + "?"
	case first == "":
		return "Its log is empty"
	default:
		return fmt.Sprintf("Its log starts with %s; see %s", text.Quote(first), path)
	}
}
