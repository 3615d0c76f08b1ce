// Package slurm submits, watches and cancels job arrays by Slurm's own commands. Its
// limits, states and reasons are those of the manuals of sbatch, squeue and slurm.conf.
package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/evallab/evallab/internal/input/text"
)

// Resources is what each task asks for. An empty field leaves the choice to the cluster.
type Resources struct {
	Partition string
	CPUs      int
	// Memory and Time are as [ParseMemory] and [ParseTime] return them.
	Memory, Time string
	// Options are more of sbatch's, which have passed [CheckOption].
	Options []string
}

// Queue is this user's jobs of one name. It touches no others.
type Queue struct {
	Name string
	Resources
}

func (q Queue) ours() []string {
	return []string{"--name=" + q.Name, fmt.Sprint("--user=", os.Getuid())}
}

// LargestArray returns the cluster's limit on the tasks in one array.
func LargestArray(ctx context.Context) (int, error) {
	config, err := run(ctx, "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	return largestArrayIn(config)
}

var arrayLimit = regexp.MustCompile(`(?im)(?:^MaxArraySize\s*=\s*|^SchedulerParameters\s*=.*\bmax_array_tasks=)(\d{1,9})`)

func largestArrayIn(config string) (int, error) {
	const slurmDefault = 1001
	var limits []int
	for _, found := range arrayLimit.FindAllStringSubmatch(config, -1) {
		limit, _ := strconv.Atoi(found[1])
		limits = append(limits, limit)
	}
	if slices.Contains(limits, 0) {
		return 0, errors.New("the cluster allows no job arrays: its MaxArraySize is 0")
	} else if limits == nil {
		return slurmDefault, nil
	}
	return slices.Min(limits), nil
}

var jobNumber = regexp.MustCompile(`(?m)^(\d+)(;\S+)?\s*$`)

// Submit starts an array whose tasks count from 0 and each run a script with its
// arguments. They write their output to N.log in a folder, whose path is absolute.
func (q Queue) Submit(ctx context.Context, tasks int, logs string, script ...string) (job string, err error) {
	if strings.Contains(logs, `\`) {
		return "", fmt.Errorf("sbatch cannot write to %s, whose path has a backslash", logs)
	}
	// We resubmit what a lost task had left, so Slurm must not run it a second time.
	arguments := append(slices.Clone(q.Options), "--parsable", "--no-requeue", "--export=ALL", "--nodes=1", "--ntasks=1",
		"--job-name="+q.Name, fmt.Sprint("--array=0-", tasks-1), fmt.Sprint("--cpus-per-task=", q.CPUs),
		"--output="+filepath.Join(strings.ReplaceAll(logs, "%", "%%"), "%a.log"))
	for _, option := range [][2]string{{"--partition=", q.Partition}, {"--mem=", q.Memory}, {"--time=", q.Time}} {
		if option[1] != "" {
			arguments = append(arguments, option[0]+option[1])
		}
	}
	// Cut short, sbatch might leave a job that a cancellation just misses.
	answer, err := run(context.WithoutCancel(ctx), "sbatch", append(arguments, script...)...)
	if found := jobNumber.FindStringSubmatch(answer); found != nil {
		return found[1], err
	}
	return "", cmp.Or(err, fmt.Errorf("sbatch answered %s, and no job's number", text.Quote(answer)))
}

// Tasks returns those of a job that Slurm still lists, by their numbers.
func (q Queue) Tasks(ctx context.Context, job string) (map[int]Task, error) {
	// Asking by the job's number would fail once Slurm has forgotten it.
	listing, err := run(ctx, "squeue", append(q.ours(), "--all", "--array", "--noheader", "--states=all", "--format=%F|%K|%T|%r")...)
	if err != nil {
		return nil, err
	}
	return tasksIn(listing, job)
}

// Cancel ends all the queue's jobs.
func (q Queue) Cancel(ctx context.Context) error {
	_, err := run(ctx, "scancel", append(q.ours(), "--quiet")...)
	return err
}

// optionVariable matches the environment variables that would change what a command does.
var optionVariable = regexp.MustCompile(`^(SQUEUE_\w+|SCANCEL_\w+|SBATCH_(WAIT|CLUSTERS|ERROR|INPUT))=`)

func run(ctx context.Context, program string, arguments ...string) (string, error) {
	const patience = 3 * time.Minute
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	command := exec.CommandContext(ctx, program, arguments...)
	command.Env, command.WaitDelay = slices.DeleteFunc(os.Environ(), optionVariable.MatchString), time.Second
	out, err := command.Output()
	switch exit, failed := errors.AsType[*exec.ExitError](err); {
	case errors.Is(err, exec.ErrNotFound):
		err = fmt.Errorf("%s is not on the PATH; run this where Slurm takes jobs", program)
	case err != nil && ctx.Err() != nil:
		err = fmt.Errorf("%s gave no answer: %w", program, ctx.Err())
	case failed:
		err = fmt.Errorf("%s failed: %s", program, cmp.Or(strings.Join(strings.Fields(string(exit.Stderr)), " "), exit.String()))
	}
	return string(out), err
}

// Task is how one task of an array stands. Its zero value is a task that Slurm has
// forgotten, as it does some minutes after the end.
type Task struct{ State, Reason string }

// Any other state, such as SUSPENDED, COMPLETING or REQUEUED, may yet lead on.
var finalStates = []string{"", "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// Ended reports whether the task will do no more.
func (t Task) Ended() bool { return slices.Contains(finalStates, t.State) }

// Pending reports whether the task waits in the queue.
func (t Task) Pending() bool { return t.State == "PENDING" }

// These reasons keep a task pending for good.
var permanentReasons = map[string]string{
	"PartitionTimeLimit":              "time",
	"QOSMaxWallDurationPerJobLimit":   "time",
	"AssocMaxWallDurationPerJobLimit": "time",
	"PartitionConfig":                 "cpus, memory or partition",
	"BadConstraints":                  "options",
}

// BadSettings names the settings with which a pending task can never start, or else nothing.
func (t Task) BadSettings() string {
	if !t.Pending() {
		return ""
	}
	return permanentReasons[t.Reason]
}

// tasksIn refuses a line that it cannot read, since a task that is missing counts as lost.
func tasksIn(listing, job string) (map[int]Task, error) {
	tasks := map[int]Task{}
	for line := range strings.Lines(listing) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 4)
		if fields[0] != job {
			continue
		}
		number, err := strconv.Atoi(fields[min(1, len(fields)-1)])
		if err != nil || len(fields) < 4 || fields[2] == "" {
			return nil, fmt.Errorf("squeue lists %s, which is not one task", text.Quote(strings.TrimSpace(line)))
		}
		tasks[number] = Task{fields[2], fields[3]}
	}
	return tasks, nil
}
