package present

import (
	"bytes"
	"math"
	"runtime"
	"time"

	"github.com/BurntSushi/toml"
	"github.com/klauspost/cpuid/v2"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/program"
	"github.com/evallab/evallab/internal/report/findings"
)

const manifestVersion = 1

// Manifest records how a run came about. It is the one result that holds what differs between two runs of a config.
type Manifest struct {
	Format  int       `toml:"format"`
	Command string    `toml:"command"`
	Version string    `toml:"version"`
	Started time.Time `toml:"started"`
	Machine machine   `toml:"machine"`
	// Executor is left out for a local run.
	Executor string `toml:"executor,omitempty"`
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

// AddTimings adds those of the matches, and of each model's first repeat.
func (m *Manifest) AddTimings(r Results) {
	m.SecondsAMove, m.CoreSeconds = r.Matches.SecondsAMove(), map[string][]float64{}
	for _, model := range r.Models.Models {
		for _, seconds := range r.Models.Of(model)[0].CoreSeconds {
			m.CoreSeconds[model.String()] = append(m.CoreSeconds[model.String()], math.Round(1000*seconds)/1000)
		}
	}
}

// writeManifest fills in what the runner and the folder know.
func (f *Folder) writeManifest(r *work.Runner, m Manifest) error {
	m.Format, m.Version, m.Seconds, m.Outputs = manifestVersion, program.Version(), r.Seconds, f.Written()
	m.Machine = machine{cpuid.CPU.BrandName, runtime.GOOS + "/" + runtime.GOARCH, runtime.Version(), kernel.Active().String(), r.Cores}
	m.Units.Computed, m.Units.Reused = r.Store.Counts()
	if r.ClusterCores() > 0 {
		m.Executor = work.SlurmTable
	}
	var out bytes.Buffer
	encoder := toml.NewEncoder(&out)
	encoder.Indent = ""
	if err := encoder.Encode(m); err != nil {
		return err
	}
	return f.Write(findings.ManifestFile, out.Bytes())
}
