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

func (q Queue) ours() []string { return []string{"--name=" + q.Name, thisUser()} }

func thisUser() string { return fmt.Sprint("--user=", os.Getuid()) }

// LargestArray returns the cluster's limit on the tasks in one array.
func (Queue) LargestArray(ctx context.Context) (int, error) {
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

// Batch is an array to submit, whose tasks count from 0.
type Batch struct {
	Tasks int
	// Command is a script's absolute path, and its arguments. Its output is dropped.
	Command []string
	// Options override the queue's.
	Options []string
}

// Submit returns the number of the new job.
func (q Queue) Submit(ctx context.Context, b Batch) (job string, err error) {
	// We resubmit what a lost task had left, so Slurm must not run it a second time.
	arguments := append(slices.Clone(q.Options), "--parsable", "--no-requeue", "--export=ALL", "--nodes=1", "--ntasks=1", "--output=/dev/null",
		"--job-name="+q.Name, fmt.Sprint("--array=0-", b.Tasks-1), fmt.Sprint("--cpus-per-task=", q.CPUs))
	for _, option := range [][2]string{{"--partition=", q.Partition}, {"--mem=", q.Memory}, {"--time=", q.Time}} {
		if option[1] != "" {
			arguments = append(arguments, option[0]+option[1])
		}
	}
	// Cut short, sbatch might leave a job that a cancellation just misses.
	answer, err := run(context.WithoutCancel(ctx), "sbatch", slices.Concat(arguments, b.Options, b.Command)...)
	if found := jobNumber.FindStringSubmatch(answer); found != nil {
		return found[1], nil
	}
	return "", cmp.Or(err, fmt.Errorf("sbatch answered %s, and no job's number", text.Quote(answer)))
}

// Tasks returns those that Slurm still lists. Any failure of squeue is [ErrUnavailable].
func (q Queue) Tasks(ctx context.Context) (tasks []Task, err error) {
	// Asking by a job's number would fail once Slurm has forgotten it.
	listing, err := run(ctx, "squeue", append(q.ours(), "--all", "--array", "--noheader", "--states=all", "--format="+listingFormat)...)
	if err == nil {
		tasks, err = tasksIn(listing)
	}
	if err != nil && !errors.Is(err, exec.ErrNotFound) {
		err = failure{err.Error(), ErrUnavailable}
	}
	return tasks, err
}

// UserHasJobs reports whether this user is known to have any job in the queue, whatever its name.
func (Queue) UserHasJobs(ctx context.Context) bool {
	listing, err := run(ctx, "squeue", thisUser(), "--all", "--noheader", "--format=%F")
	return err == nil && jobNumber.MatchString(listing)
}

// Cancel ends the given jobs of the queue, or else all.
func (q Queue) Cancel(ctx context.Context, jobs ...string) error {
	_, err := run(ctx, "scancel", slices.Concat(q.ours(), []string{"--quiet"}, jobs)...)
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
		err = failure{program + " is not on the PATH; run this where Slurm takes jobs", exec.ErrNotFound}
	case err != nil && ctx.Err() != nil:
		err = failure{fmt.Sprintf("%s gave no answer: %v", program, ctx.Err()), ErrUnavailable}
	case failed && !exit.Exited():
		err = failure{fmt.Sprintf("%s failed: %v", program, exit), ErrUnavailable}
	case failed:
		// scontrol writes some of its errors to the standard output.
		said := strings.Join(strings.Fields(cmp.Or(string(exit.Stderr), string(out))), " ")
		err = failure{fmt.Sprintf("%s failed: %s", program, cmp.Or(said, exit.String())), kindOf(said)}
	}
	return string(out), err
}
