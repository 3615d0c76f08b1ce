package slurm

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/internal/input/text"
)

var (
	memoryForm    = regexp.MustCompile(`(?i)^([1-9]\d{0,8}) ?(?:([KMGT])(?:i?B)?)?$`)
	timeForm      = regexp.MustCompile(`^(\d{1,4}-)?\d{1,6}(:\d{1,2}){0,2}$`)
	partitionForm = regexp.MustCompile(`^\w[\w.,+-]*$`)
	optionForm    = regexp.MustCompile(`^--([a-z][a-z-]*)(=[[:print:]]*)?$`)
)

// ParseMemory reads an amount such as "4G", in which no unit means megabytes.
func ParseMemory(written string) (string, error) {
	found := memoryForm.FindStringSubmatch(written)
	if found == nil {
		return "", fmt.Errorf(`must be a whole amount such as "4G" or "500M", not %s`, text.Quote(written))
	}
	return found[1] + strings.ToUpper(found[2]), nil
}

// ParseTime reads a limit as sbatch does, in which a bare number means minutes, or one such as "2h".
func ParseTime(written string) (string, error) {
	const longest = 10_000 * time.Hour
	if limit, err := time.ParseDuration(written); err == nil && limit > 0 && limit <= longest {
		return fmt.Sprint(int64((limit + time.Minute - 1) / time.Minute)), nil
	}
	if !timeForm.MatchString(written) || !strings.ContainsAny(written, "123456789") {
		return "", fmt.Errorf(`must be a time above 0 such as "30m", "2:00:00" or "1-12", not %s`, text.Quote(written))
	}
	return written, nil
}

// CheckPartition takes a name, or several with commas between.
func CheckPartition(name string) error {
	if !partitionForm.MatchString(name) {
		return fmt.Errorf("%s is not the name of a partition", text.Quote(name))
	}
	return nil
}

var (
	// keyFor names the setting that stands for an option.
	keyFor = map[string]string{"partition": "partition", "cpus-per-task": "cpus", "mem": "memory", "time": "time", "array": "array_size"}
	// reserved options are ours, or would put the tasks out of our sight.
	reserved = []string{
		"job-name", "output", "error", "input", "export", "nodes", "ntasks", "requeue", "no-requeue", "parsable",
		"clusters", "cluster", "wait", "wrap", "test-only", "quiet", "uid", "help", "usage", "version",
	}
)

// CheckOption takes one of sbatch's long options, unless it would undo ours.
func CheckOption(option string) error {
	switch found := optionForm.FindStringSubmatch(option); {
	case found == nil:
		return errors.New(`must be one long option of sbatch with its value, such as "--account=lab"`)
	case keyFor[found[1]] != "":
		return fmt.Errorf("--%s is set by the key %s", found[1], keyFor[found[1]])
	case slices.Contains(reserved, found[1]):
		return fmt.Errorf("--%s would keep evallab from following its jobs", found[1])
	default:
		return nil
	}
}
