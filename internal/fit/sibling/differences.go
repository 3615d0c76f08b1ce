package sibling

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// differences holds each pair as the played leaf's features minus the sibling's. It
// suits any feature set.
type differences struct {
	features    eval.FeatureSet
	games       []differenceList
	lossWorkers []*differenceWorker
}

// differenceList holds a game's distinct differences end to end.
type differenceList struct {
	features []eval.Feature
	pairs    []difference
}

type difference struct{ length, copies int32 }

func (d *differences) add(number int, record game.Record, leaves Leaves) (count int, err error) {
	var list differenceList
	var played, sibling []eval.Feature
	var key []byte
	first, seen := false, map[string]int{}
	err = leaves.visit(record, func(game.Position) { first = true }, func(p game.Position, sign float32) {
		if first {
			played, first = d.sorted(played, p, sign), false
			return
		}
		sibling, count = d.sorted(sibling, p, sign), count+1
		start := len(list.features)
		list.features = appendDifference(list.features, played, sibling)
		// With few features, most pairs are alike.
		const short = 16
		if added := list.features[start:]; len(added) <= short {
			key = key[:0]
			for _, f := range added {
				key = binary.LittleEndian.AppendUint64(key, uint64(f.Index)<<32|uint64(math.Float32bits(f.Value)))
			}
			if i, found := seen[string(key)]; found {
				list.features = list.features[:start]
				list.pairs[i].copies++
				return
			}
			seen[string(key)] = len(list.pairs)
		}
		list.pairs = append(list.pairs, difference{int32(len(list.features) - start), 1})
	})
	d.games[number] = differenceList{slices.Clone(list.features), slices.Clone(list.pairs)}
	return count, err
}

func (d *differences) sorted(room []eval.Feature, p game.Position, sign float32) []eval.Feature {
	features := d.features.AppendFeatures(room[:0], p)
	for i := range features {
		features[i].Value *= sign
	}
	slices.SortFunc(features, func(a, b eval.Feature) int { return cmp.Compare(a.Index, b.Index) })
	return features
}

func appendDifference(out, a, b []eval.Feature) []eval.Feature {
	for len(a)+len(b) > 0 {
		var f eval.Feature
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Index < b[0].Index:
			f, a = a[0], a[1:]
		case len(a) == 0 || b[0].Index < a[0].Index:
			f, b = eval.Feature{Index: b[0].Index, Value: -b[0].Value}, b[1:]
		default:
			f, a, b = eval.Feature{Index: a[0].Index, Value: a[0].Value - b[0].Value}, a[1:], b[1:]
		}
		if f.Value != 0 {
			out = append(out, f)
		}
	}
	return out
}

func (d *differences) prepare(weights []float64, workers int) (all []lossWorker) {
	for len(d.lossWorkers) < workers {
		d.lossWorkers = append(d.lossWorkers, &differenceWorker{games: d.games, gradients: make([]int64, len(weights))})
	}
	for _, r := range d.lossWorkers[:workers] {
		clear(r.gradients)
		r.weights = weights
		all = append(all, r)
	}
	return all
}

type differenceWorker struct {
	games     []differenceList
	weights   []float64
	gradients []int64
}

func (r *differenceWorker) lossAndGradient(number int, function func(float64) (float64, float64)) (sum float64) {
	rest := r.games[number].features
	for _, pair := range r.games[number].pairs {
		features := rest[:pair.length]
		loss, gradient := function(eval.Dot(r.weights, features))
		copies := float64(pair.copies)
		sum += float64(loss * copies)
		gradient, rest = gradient*copies*resolution, rest[pair.length:]
		for _, f := range features {
			r.gradients[f.Index] += int64(gradient * float64(f.Value))
		}
	}
	return sum
}

func (r *differenceWorker) addGradients(gradients []int64) {
	for i, gradient := range r.gradients {
		gradients[i] += gradient
	}
}
