package engine

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/analysis"
)

// usiSettings holds the options of a [USIServer], besides its limits.
type usiSettings struct {
	// evalFile is empty for the model that the server started with.
	evalFile    string
	ponders     bool
	overhead    time.Duration
	resignValue int
	// hash is in megabytes, or 0 for the size that matches use.
	hash int
}

const (
	// emptyValue is how USI writes the empty string.
	emptyValue = "<empty>"
	// maxResignValue stands for never.
	maxResignValue = 99_999
)

// servedOption is an option with what sets it.
type servedOption struct {
	name, declaration string
	set               func(value string) error
}

func (s *USIServer) options() []servedOption {
	return []servedOption{
		{"EvalFile", "filename default " + emptyValue, func(path string) error {
			s.evalFile = strings.TrimSuffix(path, emptyValue)
			return nil
		}},
		{"USI_Ponder", "check default false", func(value string) error {
			if value != "true" && value != "false" {
				return errors.New("must be true or false")
			}
			s.ponders = value == "true"
			return nil
		}},
		spin("USI_Hash", 3, 1, 65_536, func(n int) { s.hash, s.stale = n, true }),
		spin("Threads", 1, 1, 1, func(int) {}), // which referees set without asking
		spin("DepthLimit", s.Limits.Depth, 0, search.MaxDepth, func(n int) { s.Limits.Depth = n }),
		spin("NodesLimit", s.Limits.Nodes, 0, 2_000_000_000, func(n int) { s.Limits.Nodes = n }),
		spin("MoveOverhead", 0, 0, 60_000, func(n int) { s.overhead = time.Duration(n) * time.Millisecond }),
		spin("ResignValue", maxResignValue, 1, maxResignValue, func(n int) { s.resignValue = n }),
	}
}

func spin(name string, initial, lowest, highest int, set func(int)) servedOption {
	return servedOption{name, fmt.Sprintf("spin default %d min %d max %d", initial, lowest, highest), func(value string) error {
		n, err := strconv.Atoi(value)
		if err != nil || n < lowest || n > highest {
			return fmt.Errorf("must be a whole number from %d to %d", lowest, highest)
		}
		set(n)
		return nil
	}}
}

func (s *USIServer) listOptions() {
	for _, o := range s.options() {
		s.send("option name " + o.name + " type " + o.declaration)
	}
}

// setOption passes over the USI_ options that it lacks, which GUIs send to every engine.
func (s *USIServer) setOption(command string) error {
	name, value, _ := ReadSetOption(command)
	for _, o := range s.options() {
		if !strings.EqualFold(o.name, name) {
			continue
		}
		if err := o.set(value); err != nil {
			return fmt.Errorf("%s %w, not %s", o.name, err, text.Quote(value))
		}
		return nil
	}
	if strings.HasPrefix(name, "USI_") {
		return nil
	}
	return fmt.Errorf("there is no option %s", text.Quote(name))
}

// loadEvalFile changes the model if the option has changed.
func (s *USIServer) loadEvalFile() (err error) {
	if s.evalFile == s.loaded {
		return nil
	}
	model := s.Model
	if s.evalFile != "" {
		if model, err = s.LoadModel(s.evalFile); err != nil {
			return fmt.Errorf("EvalFile: %w", err)
		}
	}
	s.loaded = s.evalFile
	s.use(model)
	return nil
}

func (s *USIServer) use(model *eval.Model) {
	s.model, s.searchers = model, analysis.Settings{Game: s.Game, Model: model}.Searchers()
	s.stale = true
}

// renewSearcher is best done before a clock runs, since a large table takes a while to clear.
func (s *USIServer) renewSearcher() {
	if s.searcher != nil {
		s.searcher.Release()
	}
	s.searcher, s.stale, s.searched = s.searchers(), false, false
	if s.hash > 0 {
		s.searcher.SetTableSize(s.hash)
	}
}
