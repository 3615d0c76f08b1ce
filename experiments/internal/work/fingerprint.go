package work

import (
	"crypto/sha256"
	"fmt"
	"os"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/selfplay"
)

// executableChecksum prefers the link that Linux keeps to the running program, whose path a rebuild may have taken.
var executableChecksum = sync.OnceValues(func() (string, bool) {
	if checksum, readable := storage.ChecksumOfFile("/proc/self/exe"); readable {
		return checksum, true
	}
	path, _ := os.Executable() // without one, nothing is readable
	return storage.ChecksumOfFile(path)
})

// fingerprintOf names the folder for the units of an outside game, and is empty for a built-in one,
// which the units' versions cover. The executable's checksum changes with any code, unless the game
// vouches for its own version. What it does in some random games catches rules that are set at run time.
func fingerprintOf(g game.Game) (string, error) {
	if registry.BuiltIn(g) {
		return "", nil
	}
	digest := sha256.New()
	add := func(values ...any) { _, _ = fmt.Fprintln(digest, values...) } // a hash takes all
	if versioned, ok := g.(game.Versioned); ok {
		add("version", versioned.Version())
	} else if checksum, readable := executableChecksum(); readable {
		add("executable", checksum)
	} else {
		return "", fmt.Errorf("this program cannot read its own file to tell whether %s has changed; implement game.Versioned", g.Name())
	}
	var positions []game.Position
	for i := range 8 {
		record := selfplay.Opening(g, section.MaxPly, stream.New(0, "fingerprint", i))
		outcome, _ := record.End().Outcome()
		add(g.FormatLine(record), outcome)
		positions = append(positions, record.Positions()...)
	}
	for _, p := range positions {
		add(p.Hash(), p.AppendMoves(nil))
	}
	if provider, ok := g.(eval.FeatureProvider); ok {
		for _, spec := range provider.FeatureSpecs() {
			set, err := eval.NewFeatureSet(g, spec)
			if err != nil {
				return "", err
			}
			for _, p := range positions {
				add(set.Size(), set.AppendFeatures(nil, p), describeMoves(set, p))
				if describer, ok := set.(grid.Describer); ok {
					add(describer.GridShape(), describeGrid(describer, p))
				}
			}
		}
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:8]), nil
}

func describeMoves(set eval.FeatureSet, p game.Position) (d policy.Description) {
	moves := p.AppendMoves(nil)
	if describer, ok := set.(policy.Describer); ok && len(moves) > 1 {
		describer.Describe(&d, p, moves)
	}
	return d
}

// describeGrid lists each cell with its categories.
func describeGrid(describer grid.Describer, p game.Position) (numbers []int) {
	var d grid.Description
	d.Read(describer, p)
	for _, cell := range d.Cells {
		numbers = append(numbers, int(cell))
		for plane := range d.Planes {
			numbers = append(numbers, int(d.Planes[plane][cell]))
		}
	}
	return numbers
}
