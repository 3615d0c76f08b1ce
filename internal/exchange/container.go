package exchange

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nlpodyssey/safetensors"

	"github.com/evallab/evallab/internal/input/text"
)

const (
	// lengthSize is the bytes that give the header's length.
	lengthSize = 8
	// maxHeader is a thousand times what a model needs. Parsing takes many times a header's size.
	maxHeader = 1 << 20
)

// open checks a safetensors file. The library would refuse the same claims, but not say which.
func open(file []byte) (tensors safetensors.SafeTensors, values map[string]string, err error) {
	if err := refuseOtherFormats(file); err != nil {
		return tensors, nil, err
	}
	length, rest := binary.LittleEndian.Uint64(file), file[lengthSize:]
	switch {
	case length > uint64(len(rest)):
		return tensors, nil, fmt.Errorf("the header claims %d bytes, and the file holds only %d: it is cut short or damaged", length, len(file))
	case length > maxHeader:
		return tensors, nil, fmt.Errorf("the header has %d bytes, and may have %d", length, maxHeader)
	}
	var header safetensors.Metadata
	if err := json.Unmarshal(rest[:length], &header); err != nil {
		return tensors, nil, fmt.Errorf("the header is malformed: %.300s", err.Error())
	}
	if err := checkClaims(header.Tensors(), uint64(len(rest))-length); err != nil {
		return tensors, nil, err
	}
	if tensors, err = safetensors.Deserialize(file); err != nil {
		return tensors, nil, fmt.Errorf("the header is malformed: %w", err)
	}
	return tensors, header.Metadata(), nil
}

func refuseOtherFormats(file []byte) error {
	switch {
	case bytes.HasPrefix(file, []byte("evallab model ")):
		return errors.New("the file is an evallab model already, and needs no import")
	case bytes.HasPrefix(file, []byte("PK\x03\x04")), bytes.HasPrefix(file, []byte("\x93NUMPY")):
		return errors.New("the file is NumPy's, PyTorch's or another archive; save the weights with safetensors")
	case len(file) <= lengthSize || file[lengthSize] != '{':
		return errors.New("not a safetensors file: it must start with the length of its header, and then the header")
	default:
		return nil
	}
}

// checkClaims compares each tensor's shape with its bytes, and those with the bytes after the header.
func checkClaims(tensors map[string]*safetensors.TensorInfo, held uint64) error {
	var last uint64
	for _, name := range slices.Sorted(maps.Keys(tensors)) {
		t := tensors[name]
		start, end := t.DataOffsets[0], t.DataOffsets[1]
		claimed := float64(t.DType.Size()) // since a product of integers could overflow
		for _, length := range t.Shape {
			claimed *= float64(length)
		}
		if end > held {
			return fmt.Errorf("the header claims that the tensor %s ends at byte %d of the data, and the file holds only %d: it is cut short or damaged", text.Quote(name), end, held)
		} else if start > end || claimed != float64(end-start) {
			return fmt.Errorf("the tensor %s has the shape %.60s and the type %v, which do not fit its bytes %d to %d", text.Quote(name), formatShape(t.Shape), t.DType, start, end)
		}
		last = max(last, end)
	}
	if last < held {
		return fmt.Errorf("the file has %d bytes after its last tensor", held-last)
	}
	return nil
}

func formatShape(shape []uint64) string {
	return string(bytes.ReplaceAll(fmt.Append(nil, shape), []byte(" "), []byte(", ")))
}
