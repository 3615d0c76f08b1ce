package exchange

import (
	"cmp"
	"context"
	"io"
	"iter"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/exchange/npz"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// Sample is some rows of a matrix, which are all from one game.
type Sample struct {
	// Game counts from 1.
	Game int
	// Count is the number of Rows. A row's position is valid until the next is yielded.
	Count int
	Rows  iter.Seq[dataset.Row]
}

// Matrix is positions' features as SciPy's compressed sparse rows (CSR), with their stages and
// labels. It grows on disk.
type Matrix struct {
	set     eval.FeatureSet
	archive *npz.Archive

	data, winRate, stoneDiff  *npz.Vector[float32]
	indices, stage, game, ply *npz.Vector[int32]
	indptr                    *npz.Vector[int64]
	split                     *npz.Vector[int8]
	// grids is nil unless the features describe one.
	grids *grids

	hasWinRates, hasStoneDiffs, hasSplits bool
}

// NewMatrix keeps its temporary files within a folder, until it is closed.
func NewMatrix(set eval.FeatureSet, folder string) (*Matrix, error) {
	a, err := npz.New(folder)
	if err != nil {
		return nil, err
	}
	m := &Matrix{
		set: set, archive: a,
		data: npz.Add[float32](a, "data"), indices: npz.Add[int32](a, "indices"), indptr: npz.Add[int64](a, "indptr"),
		stage: npz.Add[int32](a, "stage"), game: npz.Add[int32](a, "game"), ply: npz.Add[int32](a, "ply"),
		winRate: npz.Add[float32](a, "win_rate"), stoneDiff: npz.Add[float32](a, "stone_diff"), split: npz.Add[int8](a, "split"),
	}
	m.indptr.Append(0)
	if describer, ok := set.(grid.Describer); ok {
		m.grids = newGrids(a, describer.GridShape())
	}
	if sides, ok := set.(eval.TwoSided); ok {
		opposite := npz.Add[int32](a, "opposite")
		for index := range set.Size() {
			opposite.Append(int32(sides.Opposite(index)))
		}
	}
	return m, nil
}

// Close removes the temporary files.
func (m *Matrix) Close() error { return m.archive.Close() }

// Rows returns how many the matrix has.
func (m *Matrix) Rows() int { return m.stage.Len() }

// block is the rows of some samples, in memory.
type block struct {
	data                      []float32
	winRate, stoneDiff        dataset.Column
	indices, stage, game, ply []int32
	ends                      []int64
	split                     []int8
	grids                     gridBlock
}

// Add appends the samples' rows in order, and reports its progress in shares of 1.
func (m *Matrix) Add(ctx context.Context, samples []Sample, workers int, meter progress.Meter) error {
	const blocksPerWorker = 8
	blocks := make([]block, blocksPerWorker*parallel.Workers(workers))
	for jobs := range slices.Chunk(cutIntoBlocks(samples), len(blocks)) {
		err := parallel.For(ctx, workers, len(jobs), func(_ context.Context, i int) error {
			blocks[i].fill(m.set, jobs[i])
			return nil
		})
		if err != nil {
			return err
		}
		for i, job := range jobs {
			m.append(&blocks[i])
			meter.Add(float64(len(job)) / float64(len(samples)))
		}
		if err := m.archive.Err(); err != nil {
			return err
		}
	}
	return nil
}

// cutIntoBlocks keeps them short, since a row of shogi's relations has thousands of features.
func cutIntoBlocks(samples []Sample) (blocks [][]Sample) {
	const enoughRows = 256
	start, rows := 0, 0
	for i, sample := range samples {
		if rows += sample.Count; rows >= enoughRows || i == len(samples)-1 {
			blocks, start, rows = append(blocks, samples[start:i+1]), i+1, 0
		}
	}
	return blocks
}

func (b *block) fill(set eval.FeatureSet, samples []Sample) {
	*b = block{data: b.data[:0], indices: b.indices[:0]}
	var features []eval.Feature
	for _, sample := range samples {
		for row := range sample.Rows {
			features = set.AppendFeatures(features[:0], row.Position)
			slices.SortFunc(features, func(a, b eval.Feature) int { return cmp.Compare(a.Index, b.Index) })
			for _, f := range features {
				if f.Value != 0 {
					b.indices, b.data = append(b.indices, f.Index), append(b.data, f.Value)
				}
			}
			b.ends = append(b.ends, int64(len(b.data)))
			b.stage = append(b.stage, int32(set.Stage(row.Position)))
			b.game = append(b.game, int32(sample.Game))
			b.ply = append(b.ply, int32(row.Position.Ply()))
			b.winRate = append(b.winRate, float32(row.WinRate))
			b.stoneDiff = append(b.stoneDiff, float32(row.StoneDiff))
			b.split = append(b.split, int8(slices.Index(dataset.Parts(), row.Part)))
			if describer, ok := set.(grid.Describer); ok {
				b.grids.add(describer, row.Position)
			}
		}
	}
}

func (m *Matrix) append(b *block) {
	for i := range b.ends {
		b.ends[i] += int64(m.data.Len())
	}
	m.indptr.Append(b.ends...)
	m.data.Append(b.data...)
	m.indices.Append(b.indices...)
	m.stage.Append(b.stage...)
	m.game.Append(b.game...)
	m.ply.Append(b.ply...)
	m.winRate.Append(b.winRate...)
	m.stoneDiff.Append(b.stoneDiff...)
	m.split.Append(b.split...)
	if m.grids != nil {
		m.grids.append(&b.grids)
	}

	m.hasWinRates = m.hasWinRates || b.winRate.Any()
	m.hasStoneDiffs = m.hasStoneDiffs || b.stoneDiff.Any()
	m.hasSplits = m.hasSplits || slices.Max(b.split) >= 0
}

// Write writes the .npz file, once. It leaves out the labels that no row has.
func (m *Matrix) Write(w io.Writer) error {
	if !m.hasWinRates {
		m.winRate.Omit()
	}
	if !m.hasStoneDiffs {
		m.stoneDiff.Omit()
	}
	if !m.hasSplits {
		m.split.Omit()
	}
	npz.Add[int64](m.archive, "shape").Append(int64(m.Rows()), int64(m.set.Size()))
	npz.Add[int32](m.archive, "format_version").Append(matrixVersion)
	m.archive.AddBytes("format", "csr")
	return m.archive.Write(w)
}

// matrixVersion is that of the arrays' names and meanings.
const matrixVersion = 1
