package nnue

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/nnuefit"
	"github.com/evallab/evallab/internal/fit/teacher"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/storage"
)

// packedFile is a file of a game's packed positions. Its JSON is part of the keys of stored units.
type packedFile struct {
	Path      string `json:"path"`
	Checksum  string `json:"checksum"`
	Positions int    `json:"positions"`
}

func positionsIn(files []packedFile) (positions int) {
	for _, f := range files {
		positions += f.Positions
	}
	return positions
}

func checkPacker(t *config.Table, key string, g game.Game) bool {
	_, packs := g.(game.Packer)
	if !packs {
		t.Fail(key, "%s has no format of packed positions", g.Name())
	}
	return packs
}

func readFiles(t *config.Table, s learn.Scope) (files []packedFile) {
	if !t.Has("files") || !checkPacker(t, "files", s.Game) {
		return nil
	}
	for _, pattern := range t.Paths("files") {
		paths, err := input.Glob(pattern)
		for i := 0; i < len(paths) && err == nil; i++ {
			var f packedFile
			f, err = inspect(s.Game, paths[i], s.Inputs[paths[i]])
			files, s.Inputs[f.Path] = append(files, f), f.Checksum
		}
		if err != nil {
			t.Fail("files", "%v", err)
			return nil
		}
	}
	return files
}

// inspect checks a file's size and its first position. It takes its checksum, unless that is known.
func inspect(g game.Game, path, checksum string) (packedFile, error) {
	size, _ := g.(game.Packer).PackedFormat()
	f := packedFile{Path: path, Checksum: checksum}
	switch info, err := os.Stat(path); {
	case err != nil:
		return f, input.Named(path, err)
	case !info.Mode().IsRegular():
		return f, fmt.Errorf("%s: packed positions are read many times, so they must be in a plain file; name files, or a glob", path)
	case info.Size() == 0 || info.Size()%int64(size) != 0:
		return f, fmt.Errorf("%s: its %d bytes are no whole number of packed positions, which have %d each", path, info.Size(), size)
	default:
		f.Positions = int(info.Size() / int64(size))
	}
	if err := f.each(g, 0, 1, func(int, game.Scored) {}); err != nil {
		return f, err
	}
	if checksum != "" {
		return f, nil
	}
	var readable bool
	if f.Checksum, readable = storage.ChecksumOfFile(path); !readable {
		return f, fmt.Errorf("%s cannot be read to its end", path)
	}
	return f, nil
}

func (f packedFile) checkOnNode() error {
	if checksum, _ := storage.ChecksumOfFile(f.Path); checksum != f.Checksum {
		return fmt.Errorf("%s is missing on this node, or has changed since the run started", f.Path)
	}
	return nil
}

// each unpacks up to count positions, from the given one on.
func (f packedFile) each(g game.Game, first, count int, yield func(number int, s game.Scored)) error {
	packer := g.(game.Packer)
	size, _ := packer.PackedFormat()
	file, err := os.Open(f.Path)
	if err != nil {
		return input.Named(f.Path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	records := make([]byte, size*min(count, f.Positions-first))
	if _, err := file.ReadAt(records, int64(first)*int64(size)); err != nil {
		return input.Named(f.Path, err)
	}
	for i := range len(records) / size {
		s, err := packer.Unpack(records[i*size:][:size])
		if err != nil {
			return fmt.Errorf("%s: position %d, at byte %d: %w", f.Path, first+i+1, int64(first+i)*int64(size), err)
		}
		yield(first+i, s)
	}
	return nil
}

// Positions are held out in runs, since a file that is not shuffled has those of one game side by side.
const (
	positionsARun   = 256
	positionsAChunk = heldOutEvery * positionsARun
)

// read adds the quiet positions of a chunk.
func (f packedFile) read(g game.Game, first int, features eval.FeatureSet, blend teacher.Blend, into *nnuefit.Chunk) error {
	return f.each(g, first, positionsAChunk, func(number int, s game.Scored) {
		if teacher.Quiet(s.Position, s.Move) {
			partOf(into, number/positionsARun).Add(features, s.Position, blend.WithResult(blend.Value(float64(s.Score), teacher.OwnSlope), s.Result))
		}
	})
}

// dataset returns the quiet positions of all the generations, with their scores on the scale of an NNUE.
func (t *trainer) dataset() *learn.Dataset {
	packer := t.Game.(game.Packer)
	_, extension := packer.PackedFormat()
	return &learn.Dataset{Name: t.Model.FileName() + extension, Write: func(ctx context.Context, to io.Writer) error {
		w := t.Worker(t.artifacts(len(t.played)), progress.Silent{}, 1)
		for _, generation := range t.played {
			for _, unit := range generation.units() {
				var records []byte
				var unpackable error
				err := generation.eachExample(ctx, w, unit, t.blend, func(_ int, e teacher.Example) {
					if e.Score = teacher.Rescale(e.Score, generation.Slope); unpackable == nil {
						records, unpackable = packer.AppendPacked(records, e.Scored)
					}
				})
				if err = cmp.Or(err, unpackable, ctx.Err()); err == nil {
					_, err = to.Write(records)
				}
				if err != nil {
					return err
				}
			}
		}
		return nil
	}}
}
