// Package npy reads and writes one-dimensional little-endian arrays in NumPy's
// .npy format, as the documentation of numpy.lib.format describes it.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// An Element is a type that an array can hold.
type Element interface{ int32 | float64 }

const (
	magic = "\x93NUMPY"
	// chunk is the number of elements converted at a time; they stay in cache.
	chunk = 1 << 13
)

// Type returns NumPy's name for T, and its size in bytes.
func Type[T Element]() (name string, size int) {
	if _, ok := any(T(0)).(int32); ok {
		return "<i4", 4
	}
	return "<f8", 8
}

// Header returns what precedes the data of count elements, in version 1.0.
func Header[T Element](count int) []byte {
	name, _ := Type[T]()
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d,), }", name, count)
	// The data start at a multiple of 64 bytes.
	dict += strings.Repeat(" ", 63-(len(magic)+4+len(dict))%64) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(dict))), dict...)
}

// WriteData writes the elements of v.
func WriteData[T Element](w io.Writer, v []T) error {
	_, size := Type[T]()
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

var (
	descrField = regexp.MustCompile(`'descr': *'([^']*)'`)
	shapeField = regexp.MustCompile(`'shape': *\( *(\d+) *, *\)`)
)

// ReadHeader reads the header of a file of total bytes, and returns the number
// of elements. They must be of type T and fill the rest of the file exactly.
func ReadHeader[T Element](r io.Reader, total int64) (count int64, err error) {
	var start [len(magic) + 4]byte
	if _, err := io.ReadFull(r, start[:]); err != nil {
		return 0, err
	}
	if string(start[:len(magic)+2]) != magic+"\x01\x00" {
		return 0, errors.New("it is not an array in version 1.0 of the .npy format")
	}
	dict := make([]byte, binary.LittleEndian.Uint16(start[len(magic)+2:]))
	if _, err := io.ReadFull(r, dict); err != nil {
		return 0, err
	}
	name, size := Type[T]()
	descr, shape := descrField.FindSubmatch(dict), shapeField.FindSubmatch(dict)
	if descr == nil || shape == nil || string(descr[1]) != name {
		return 0, fmt.Errorf("its header is %.100q, want one dimension of type %s", strings.TrimSpace(string(dict)), name)
	}
	held := total - int64(len(start)+len(dict))
	count, err = strconv.ParseInt(string(shape[1]), 10, 64)
	if err != nil || held%int64(size) != 0 || count != held/int64(size) {
		return 0, fmt.Errorf("its header claims %.30s elements of %d bytes, but it holds %d bytes", shape[1], size, held)
	}
	return count, nil
}

// ReadData reads count elements. It allocates for at most trusted of them in
// advance, and for the rest only as they arrive. The result is not nil.
func ReadData[T Element](r io.Reader, count, trusted int) ([]T, error) {
	_, size := Type[T]()
	v, buf := make([]T, 0, min(count, trusted)), make([]byte, size*min(chunk, count))
	for len(v) < count {
		have, more := len(v), min(chunk, count-len(v))
		if _, err := io.ReadFull(r, buf[:size*more]); err != nil {
			return nil, err
		}
		if have+more > cap(v) {
			v = append(make([]T, 0, have+min(count-have, 3*have+more)), v...)
		}
		v = v[:have+more]
		switch part := any(v[have:]).(type) {
		case []int32:
			for i := range part {
				part[i] = int32(binary.LittleEndian.Uint32(buf[4*i:]))
			}
		case []float64:
			for i := range part {
				part[i] = math.Float64frombits(binary.LittleEndian.Uint64(buf[8*i:]))
			}
		}
	}
	return v, nil
}
