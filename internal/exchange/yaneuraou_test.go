package exchange

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/nn/nnue"
	"github.com/evallab/evallab/internal/program/registry"
)

// noisyNNUE has weights that any mistake in their order shows in.
func noisyNNUE(t failer) *eval.Model {
	layout := nnue.LayoutOf(nnBinInputs)
	weights, random := make([]float64, layout.Size()), stream.ForRollout(1, 0)
	for i, tensor := range layout {
		spread := []int{60, 12, 3000, 8, 3000, 40, 3000, 128}[i]
		for k := range tensor.Size() {
			weights[tensor.Offset+k] = float64(random.Below(2*spread) - spread)
		}
	}
	features := must(eval.NewFeatureSet(shogi.Game{}, eval.FeatureSpec{Name: nnBinFeatures, Planes: []string{nnBinPlane}}))(t)
	return eval.NewNNUE(shogi.Game{}, features, eval.DefaultNNUEScale, weights)
}

// knownEvaluations are what YaneuraOu 33ccf1f says with the exported noisyNNUE.
var knownEvaluations = map[string]float64{
	game.StartLine:                   97,
	"startpos moves 7g7f 3c3d 8h2b+": -103,
	"sfen l6nl/5+P1gk/2np1S3/p1p4Pp/3P2Sp1/1PPb2P1P/P5GS1/R8/LN4bKL w RGgsn5p 1": -321,
	"sfen +L+N+S5k/9/4+R4/9/9/9/4+b4/9/K5+s+n+l b RB2G2SN2L9P2gn9p 1":            92,
	"sfen lnsgkgsnl/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1":           43,
}

func TestAnNNBinComesBackAndEvaluatesAsInYaneuraOu(t *testing.T) {
	file := must(ExportYaneuraOu(noisyNNUE(t)))(t)
	if len(file) != 893_917 {
		t.Errorf("the file has %d bytes", len(file))
	}
	m := must(registry.DecodeModel(must(ImportYaneuraOu(file, eval.DefaultNNUEScale))(t), nil))(t)
	if !slices.Equal(m.Weights, noisyNNUE(t).Weights) {
		t.Error("the weights come back changed")
	}
	for line, want := range knownEvaluations {
		if got := m.Evaluator().Evaluate(must(shogi.Game{}.ParseLine(line))(t).End()); got != want {
			t.Errorf("%s: got %v, want %v", line, got, want)
		}
	}
}

func TestAnNNUEComesBackFromSafetensors(t *testing.T) {
	m := noisyNNUE(t)
	m.NNUE.Scale = 24
	if back, warnings := imported(t, must(Export(m))(t)); !slices.Equal(back.Weights, m.Weights) || back.NNUE.Scale != 24 || warnings != nil {
		t.Errorf("it comes back as %+v, with %v", back.NNUE, warnings)
	}
}

func TestABadNNBinIsRefusedWithItsCause(t *testing.T) {
	good := must(ExportYaneuraOu(noisyNNUE(t)))(t)
	changed := func(at int, word uint32) []byte {
		file := bytes.Clone(good)
		binary.LittleEndian.PutUint32(file[at:], word)
		return file
	}
	header := 12 + len(nnBinDescription)
	for want, file := range map[string][]byte{
		"ends within its header":                             changed(8, 1<<31),
		`this network describes itself as "Features=K+P`:     changed(4, 1),
		"has 893916 bytes, and this network takes 893917":    good[:len(good)-1],
		"has 893918 bytes":                                   append(bytes.Clone(good), 0),
		fmt.Sprintf("byte %d: the hash before feat", header): changed(header, 7),
		"the hash before hidden1.bias is 0x7":                changed(header+4+2*256*1711, 7),
		"no nn.bin":                                          nil,
	} {
		if _, err := ImportYaneuraOu(file, 16); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := ExportYaneuraOu(must(shogi.Game{}.DefaultModel())(t)); err == nil || !strings.Contains(err.Error(), "of shogi over relations") {
		t.Errorf("another model gives %v", err)
	}
}

func FuzzImportYaneuraOu(f *testing.F) {
	good := must(ExportYaneuraOu(noisyNNUE(f)))(f)
	f.Add(good[:200], 200)
	f.Add(good[:9], len(good))
	f.Fuzz(func(t *testing.T, head []byte, skipped int) {
		file := slices.Concat(head, good[min(len(good), max(0, skipped)):])
		if content, err := ImportYaneuraOu(file, 16); err == nil {
			const weights = 893_917 - 12 - len(nnBinDescription)
			if back := must(ExportYaneuraOu(must(registry.DecodeModel(content, nil))(t)))(t); !bytes.HasSuffix(file, back[len(back)-weights:]) {
				t.Error("the weights come back changed")
			}
		}
	})
}
