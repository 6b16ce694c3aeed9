// Package npy writes one-dimensional little-endian arrays in NumPy's .npy format, as the
// documentation of numpy.lib.format describes it, and reads any real vector, matrix or text.
package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// An Element is a type that an array can hold.
type Element interface{ int32 | float64 }

const (
	magic = "\x93NUMPY"
	// chunk is the number of elements converted at a time; they stay in cache.
	chunk = 1 << 13
)

// typeOf returns NumPy's name for T, and its size in bytes.
func typeOf[T Element]() (name string, size int) {
	if _, ok := any(T(0)).(int32); ok {
		return "<i4", 4
	}
	return "<f8", 8
}

// Header returns what precedes the data of count elements, in version 1.0.
func Header[T Element](count int) []byte {
	name, _ := typeOf[T]()
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d,), }", name, count)
	// The data start at a multiple of 64 bytes.
	dict += strings.Repeat(" ", 63-(len(magic)+4+len(dict))%64) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(dict))), dict...)
}

// WriteData writes the elements of v.
func WriteData[T Element](w io.Writer, v []T) error {
	_, size := typeOf[T]()
	buf := make([]byte, size*min(chunk, len(v)))
	for part := range slices.Chunk(v, chunk) {
		switch part := any(part).(type) {
		case []int32:
			for i, x := range part {
				binary.LittleEndian.PutUint32(buf[4*i:], uint32(x))
			}
		case []float64:
			for i, x := range part {
				binary.LittleEndian.PutUint64(buf[8*i:], math.Float64bits(x))
			}
		}
		if _, err := w.Write(buf[:size*len(part)]); err != nil {
			return err
		}
	}
	return nil
}
