// Package npz writes NumPy's .npz archives, with arrays that grow side by side and need not fit
// in memory. The libraries want each array whole. Nothing is compressed, so the bytes are the same
// with any release of Go.
package npz

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Archive holds its arrays in temporary files until it is written.
type Archive struct {
	folder string
	arrays []*array
}

type array struct {
	name, dtype string
	// length is -1 for a scalar.
	length int
	// file is nil for an array that is given whole.
	file    *os.File
	buffer  *bufio.Writer
	content string
	omitted bool
	err     error
}

// New makes a temporary folder within another. Close removes it.
func New(within string) (*Archive, error) {
	folder, err := os.MkdirTemp(within, "evallab-*.partial")
	return &Archive{folder: folder}, err
}

// Close removes the temporary files.
func (a *Archive) Close() error {
	for _, array := range a.arrays {
		_ = array.file.Close() // it may be nil or closed, and is removed next
	}
	return os.RemoveAll(a.folder)
}

// AddBytes adds a scalar string of bytes.
func (a *Archive) AddBytes(name, content string) {
	a.arrays = append(a.arrays, &array{name: name, dtype: fmt.Sprint("|S", len(content)), length: -1, content: content})
}

// Element is what a vector can hold.
type Element interface {
	int8 | uint8 | int32 | int64 | float32
}

// Vector is an array of one dimension.
type Vector[T Element] struct {
	*array
	encoded []byte
}

// Add adds an empty vector.
func Add[T Element](a *Archive, name string) *Vector[T] {
	goType := fmt.Sprintf("%T", T(0))
	v := &array{name: name, dtype: map[string]string{"int8": "|i1", "uint8": "|u1", "int32": "<i4", "int64": "<i8", "float32": "<f4"}[goType]}
	v.file, v.err = os.Create(filepath.Join(a.folder, name))
	v.buffer = bufio.NewWriterSize(v.file, 1<<16)
	a.arrays = append(a.arrays, v)
	return &Vector[T]{array: v}
}

// Append leaves any error to [Archive.Err].
func (v *Vector[T]) Append(values ...T) {
	if v.err == nil {
		v.encoded, v.err = binary.Append(v.encoded[:0], binary.LittleEndian, values)
	}
	if v.err == nil {
		_, v.err = v.buffer.Write(v.encoded)
	}
	v.length += len(values)
}

// Len returns the number of values.
func (v *Vector[T]) Len() int { return v.length }

// Omit leaves the vector out of the archive.
func (v *Vector[T]) Omit() { v.omitted = true }

// Err returns the first error in adding to any vector.
func (a *Archive) Err() (err error) {
	for _, array := range a.arrays {
		err = cmp.Or(err, array.err)
	}
	return err
}

// Write writes the archive. It can do so once, since it frees each temporary file as it goes.
func (a *Archive) Write(w io.Writer) error {
	if err := a.Err(); err != nil {
		return err
	}
	archive := zip.NewWriter(w)
	for _, array := range a.arrays {
		if array.omitted {
			continue
		}
		// ZIP's earliest date keeps the bytes the same from day to day.
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: array.name + ".npy", Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)})
		if err == nil {
			err = array.write(entry)
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

func (a *array) write(w io.Writer) error {
	if _, err := io.WriteString(w, a.header()+a.content); err != nil || a.file == nil {
		return err
	}
	if err := a.buffer.Flush(); err != nil {
		return err
	}
	if _, err := a.file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	_, err := io.Copy(w, a.file)
	return cmp.Or(err, a.file.Close(), os.Remove(a.file.Name()))
}

// header is that of version 1.0 of the .npy format.
func (a *array) header() string {
	const magic, lengthSize, alignment = "\x93NUMPY\x01\x00", 2, 64
	shape := "()"
	if a.length >= 0 {
		shape = fmt.Sprintf("(%d,)", a.length)
	}
	fields := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", a.dtype, shape)
	fields += strings.Repeat(" ", alignment-1-(len(magic)+lengthSize+len(fields))%alignment) + "\n"
	return string(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(fields)))) + fields
}
