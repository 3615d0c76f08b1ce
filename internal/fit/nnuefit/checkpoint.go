package nnuefit

import (
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/evallab/evallab/internal/nn/nnue"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// checkpoint is the state between two fillings of the shuffle buffer.
type checkpoint struct {
	cursor
	Rounded pack.Weights `json:"rounded"`
	// Floats holds the weights and their moments, as little-endian float32s.
	Floats []byte `json:"floats"`
}

func (t *trainer) checkpoint() checkpoint {
	c := checkpoint{cursor: t.cursor, Rounded: pack.Pack(t.parameters.weights())}
	for _, list := range t.parameters.state() {
		c.Floats, _ = binary.Append(c.Floats, binary.LittleEndian, list) // which takes any list of numbers
	}
	return c
}

func (t *trainer) resume() error {
	c, found := store.Resume[checkpoint](t.Checkpoint)
	if !found {
		return nil
	}
	p, floats := t.parameters, bytes.NewReader(c.Floats)
	rounded, err := c.Rounded.Unpack()
	for _, list := range p.state() {
		err = errors.Join(err, binary.Read(floats, binary.LittleEndian, list))
	}
	if err != nil || floats.Len() > 0 || p.layout.Check(rounded) != nil {
		return errors.New("the checkpoint of an NNUE is malformed")
	}
	t.cursor, p.rounded, p.network = c.cursor, rounded, nnue.Compile(len(p.network.Rows), rounded)
	t.Progress(float64(t.Chunks) / float64(t.Passes*t.Source.Chunks))
	return nil
}
