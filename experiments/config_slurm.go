package experiments

import (
	"fmt"

	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/input/config"
)

const slurmTable = "slurm"

// slurmSettings is the [slurm] table, which changes no result.
type slurmSettings struct {
	slurm.Resources
	arraySize, retries int
}

var slurmKeys = []string{"partition", "cpus", "memory", "time", "array_size", "retries", "options"}

func readSlurm(root *config.Table) slurmSettings {
	s := slurmSettings{Resources: slurm.Resources{CPUs: 1}, arraySize: 32, retries: 3}
	if !root.Has(slurmTable) {
		return s
	}
	t := root.Inner(slurmTable, slurmKeys)
	s.Partition = config.Get(t, "partition", config.Where(config.String, slurm.CheckPartition), "")
	s.CPUs = config.Get(t, "cpus", config.Int(1, 4096), s.CPUs)
	s.Memory = config.Get(t, "memory", amount(slurm.ParseMemory), "")
	s.Time = config.Get(t, "time", amount(slurm.ParseTime), "")
	s.Options = config.Get(t, "options", config.List(config.Where(config.String, slurm.CheckOption)), nil)
	s.arraySize = config.Get(t, "array_size", config.Int(1, 100_000), s.arraySize)
	s.retries = config.Get(t, "retries", config.Int(0, 100), s.retries)
	return s
}

// amount takes a string, or a whole number in Slurm's usual unit.
func amount(parse func(string) (string, error)) config.Type[string] {
	return func(value any) (string, error) {
		written, err := config.String(value)
		if n, isNumber := value.(int64); isNumber {
			written, err = fmt.Sprint(n), nil
		}
		if err != nil {
			return "", err
		}
		return parse(written)
	}
}
