package exchange

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/nn/nnue"
	"github.com/evallab/evallab/internal/program/registry"
)

// An nn.bin is a header, and then each tensor in the order of [nnue.Layout], in little-endian integers.
// Its hashes name the architecture, and say nothing of the weights. docs/nnue.md has the whole format.
const (
	nnBinVersion     = 0x7af32f16
	featuresHash     = 0x3f5715ff
	layersHash       = 0x63337156
	nnBinDescription = "Features=K+P[1710->256x2],Network=AffineTransform[1<-32](ClippedReLU[32](AffineTransform[32<-32]" +
		"(ClippedReLU[32](AffineTransform[32<-512](InputSlice[512(0:512)])))))"

	nnBinGame, nnBinFeatures, nnBinPlane, nnBinInputs = "shogi", "king_piece", "pieces", 1710
)

// hashBefore holds the hash that comes before each of two tensors.
var hashBefore = map[int]uint32{nnue.FeatureBias: featuresHash, nnue.FirstBias: layersHash}

// ExportYaneuraOu returns a model as an nn.bin for YaneuraOu's edition K-P 256x2-32-32. The file cannot hold the scale.
func ExportYaneuraOu(m *eval.Model) ([]byte, error) {
	if m.NNUE == nil || m.Game != nnBinGame || m.Features.Spec().Name != nnBinFeatures || m.Features.Size() != nnBinInputs {
		return nil, fmt.Errorf("YaneuraOu loads only a %s NNUE over the features %s without side_to_move, and this is another model, of %s over %s",
			nnBinGame, nnBinFeatures, m.Game, m.Features.Spec().Name)
	}
	var file []byte
	for _, word := range []uint32{nnBinVersion, featuresHash ^ layersHash, uint32(len(nnBinDescription))} {
		file = binary.LittleEndian.AppendUint32(file, word)
	}
	file = append(file, nnBinDescription...)
	for i, t := range nnue.LayoutOf(nnBinInputs) {
		if hash, hashed := hashBefore[i]; hashed {
			file = binary.LittleEndian.AppendUint32(file, hash)
		}
		file = appendIntegers(file, t.Of(m.Weights), t.Bits)
	}
	return file, nil
}

func appendIntegers(data []byte, weights []float64, bits int) []byte {
	for _, w := range weights {
		data = binary.LittleEndian.AppendUint32(data, uint32(int32(w)))[:len(data)+bits/8]
	}
	return data
}

// integerAt returns one of a list of signed integers of some bits.
func integerAt(data []byte, number, bits int) float64 {
	var word [4]byte
	copy(word[4-bits/8:], data[number*bits/8:])
	return float64(int32(binary.LittleEndian.Uint32(word[:])) >> (32 - bits))
}

// IsYaneuraOu reports whether a file starts as an nn.bin of any edition does.
func IsYaneuraOu(file []byte) bool {
	return bytes.HasPrefix(file, binary.LittleEndian.AppendUint32(nil, nnBinVersion))
}

// ImportYaneuraOu turns an nn.bin into the content of a model file, given the FV_SCALE that it is meant for.
func ImportYaneuraOu(file []byte, scale int) (model []byte, err error) {
	rest, err := skipHeader(file)
	if err != nil {
		return nil, err
	}
	layout := nnue.LayoutOf(nnBinInputs)
	size := 4 * len(hashBefore)
	for _, t := range layout {
		size += t.Size() * t.Bits / 8
	}
	if len(rest) != size {
		return nil, fmt.Errorf("the file has %d bytes, and this network takes %d", len(file), len(file)-len(rest)+size)
	}
	weights := make([]float64, layout.Size())
	for i, t := range layout {
		if hash, hashed := hashBefore[i]; hashed {
			if found := binary.LittleEndian.Uint32(rest); found != hash {
				return nil, fmt.Errorf("byte %d: the hash before %s is %#x, and must be %#x", len(file)-len(rest), t.Name, found, hash)
			}
			rest = rest[4:]
		}
		for k := range t.Size() {
			weights[t.Offset+k] = integerAt(rest, k, t.Bits)
		}
		rest = rest[t.Size()*t.Bits/8:]
	}
	g, err := registry.Find(nnBinGame)
	if err != nil {
		return nil, err
	}
	features, err := eval.NewFeatureSet(g, eval.FeatureSpec{Name: nnBinFeatures, Planes: []string{nnBinPlane}})
	if err != nil {
		return nil, err
	}
	return eval.NewNNUE(g, features, scale, weights).Encode()
}

func skipHeader(file []byte) (rest []byte, err error) {
	const fixed = 12
	if !IsYaneuraOu(file) {
		return nil, errors.New("this is no nn.bin")
	} else if len(file) < fixed || uint64(binary.LittleEndian.Uint32(file[8:])) > uint64(len(file)-fixed) {
		return nil, errors.New("the file ends within its header")
	}
	end := fixed + int(binary.LittleEndian.Uint32(file[8:]))
	if binary.LittleEndian.Uint32(file[4:]) != featuresHash^layersHash {
		return nil, fmt.Errorf("evallab reads only the edition K-P 256x2-32-32, and this network describes itself as %s", text.Quote(string(file[fixed:end])))
	}
	return file[end:], nil
}
