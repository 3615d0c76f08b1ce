package experiments

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
	"github.com/klauspost/cpuid/v2"

	"github.com/evallab/evallab/internal/envelope"
	"github.com/evallab/evallab/internal/kernel"
	"github.com/evallab/evallab/internal/version"
)

const (
	manifestFile    = "manifest.toml"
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
	Units   struct {
		Computed int `toml:"computed"`
		Reused   int `toml:"reused"`
	} `toml:"units"`
	Seconds map[string]float64 `toml:"seconds"`
	// SecondsAMove is by match and player, over the games that this run played.
	SecondsAMove map[string]map[string]float64 `toml:"seconds_a_move,omitempty"`
	Inputs       map[string]string             `toml:"inputs"`
	Outputs      map[string]string             `toml:"outputs"`
	Config       map[string]any                `toml:"config"`
}

type machine struct {
	CPU      string `toml:"cpu"`
	Platform string `toml:"platform"`
	Go       string `toml:"go"`
	Kernel   string `toml:"kernel"`
	Workers  int    `toml:"workers"`
}

// replaceManifest writes the manifest, given the checksum of each file written.
func (r *run) replaceManifest(outputs map[string]string) error {
	if err := r.removeStale(outputs); err != nil {
		return err
	}
	m := manifest{
		Format: manifestVersion, Command: r.command, Version: version.String(), Started: r.started.UTC().Truncate(time.Second),
		Machine: machine{cpuid.CPU.BrandName, runtime.GOOS + "/" + runtime.GOARCH, runtime.Version(), kernel.Active().String(), r.workers},
		Seconds: r.seconds, SecondsAMove: r.stopwatch.secondsAMove(), Inputs: r.inputs, Outputs: outputs, Config: r.resolved,
	}
	m.Units.Computed, m.Units.Reused = r.store.Counts()
	var out strings.Builder
	encoder := toml.NewEncoder(&out)
	encoder.Indent = ""
	if err := encoder.Encode(m); err != nil {
		return err
	}
	return r.writeFile(manifestFile, []byte(out.String()))
}

// removeStale deletes the files that the last run wrote and this one did not,
// unless someone has changed them since. Models and datasets stay, as configs may
// name them.
func (r *run) removeStale(outputs map[string]string) (err error) {
	var last manifest
	if _, unreadable := toml.DecodeFile(filepath.Join(r.out, manifestFile), &last); unreadable != nil {
		last.Outputs = nil // so no file is known to be ours
	}
	for path, checksum := range last.Outputs {
		if _, current := outputs[path]; current || strings.HasPrefix(path, modelsFolder) || strings.HasPrefix(path, datasetsFolder) || !filepath.IsLocal(path) {
			continue
		}
		path = filepath.Join(r.out, filepath.FromSlash(path))
		if data, missing := os.ReadFile(path); missing == nil && envelope.Checksum(data) == checksum {
			err = errors.Join(err, os.Remove(path))
		}
	}
	return err
}
