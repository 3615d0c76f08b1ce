package experiments

import (
	"runtime"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
	"github.com/klauspost/cpuid/v2"

	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/program"
	"github.com/evallab/evallab/internal/report/findings"
)

const (
	manifestFile    = findings.ManifestFile
	manifestVersion = 1
)

// manifest records how a run came about. It is the one result that holds what
// differs between two runs of a config.
type manifest struct {
	Format  int       `toml:"format"`
	Command string    `toml:"command"`
	Version string    `toml:"version"`
	Started time.Time `toml:"started"`
	Machine machine   `toml:"machine"`
	// Executor is left out for a local run.
	Executor Executor `toml:"executor,omitempty"`
	Units    struct {
		Computed int `toml:"computed"`
		Reused   int `toml:"reused"`
	} `toml:"units"`
	Seconds map[string]float64 `toml:"seconds"`
	// SecondsAMove is by match and player, over the games that this run played.
	SecondsAMove map[string]map[string]float64 `toml:"seconds_a_move,omitempty"`
	// CoreSeconds is by ladder and generation, in this run and earlier ones.
	CoreSeconds map[string][]float64 `toml:"core_seconds,omitempty"`
	Inputs      map[string]string    `toml:"inputs"`
	Outputs     map[string]string    `toml:"outputs"`
	Config      map[string]any       `toml:"config"`
}

type machine struct {
	CPU      string `toml:"cpu"`
	Platform string `toml:"platform"`
	Go       string `toml:"go"`
	Kernel   string `toml:"kernel"`
	Workers  int    `toml:"workers"`
}

func (r *run) writeManifest() error {
	m := manifest{
		Format: manifestVersion, Command: r.command, Version: program.Version(), Started: r.started.UTC().Truncate(time.Second),
		Machine: machine{cpuid.CPU.BrandName, runtime.GOOS + "/" + runtime.GOARCH, runtime.Version(), kernel.Active().String(), r.workers},
		Seconds: r.seconds, SecondsAMove: r.stopwatch.secondsAMove(), CoreSeconds: r.coreSeconds(),
		Inputs: r.inputs, Outputs: r.folder.Written(), Config: r.resolved,
	}
	if r.cluster != nil {
		m.Executor = Slurm
	}
	m.Units.Computed, m.Units.Reused = r.store.Counts()
	var out strings.Builder
	encoder := toml.NewEncoder(&out)
	encoder.Indent = ""
	if err := encoder.Encode(m); err != nil {
		return err
	}
	return r.folder.Write(manifestFile, []byte(out.String()))
}
