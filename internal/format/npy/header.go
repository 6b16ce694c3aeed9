package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// A header is what precedes the data.
type header struct {
	// descr is NumPy's name for the type, such as <f8.
	descr string
	// shape has up to two elements.
	shape     []int
	byColumns bool
	// length counts its own bytes.
	length int64
}

var (
	descrField = regexp.MustCompile(`'descr': *'([^']*)'`)
	shapeField = regexp.MustCompile(`'shape': *\(([\d, L]*)\)`)
	orderField = regexp.MustCompile(`'fortran_order': *True`)
)

// readHeader reads any version of the format. From version 2 the header's length has four bytes.
func readHeader(r io.Reader) (h header, err error) {
	start, used := make([]byte, len(magic)+6), len(magic)+4
	if _, err := io.ReadFull(r, start[:used]); err != nil {
		return h, err
	}
	version := start[len(magic)]
	if string(start[:len(magic)]) != magic || version < 1 || version > 3 {
		return h, errors.New("it is not an array in the .npy format")
	}
	if version > 1 {
		if _, err := io.ReadFull(r, start[used:]); err != nil {
			return h, err
		}
		used = len(start)
	}
	dict := make([]byte, min(1<<16, binary.LittleEndian.Uint32(start[len(magic)+2:])))
	if _, err := io.ReadFull(r, dict); err != nil {
		return h, err
	}
	descr, shape := descrField.FindSubmatch(dict), shapeField.FindSubmatch(dict)
	if descr == nil || shape == nil {
		return h, fmt.Errorf("its header is %.100q, want a type and a shape", bytes.TrimSpace(dict))
	}
	h = header{descr: string(descr[1]), byColumns: orderField.Match(dict), length: int64(used + len(dict))}
	for word := range strings.FieldsFuncSeq(string(shape[1]), func(c rune) bool { return c < '0' || c > '9' }) {
		length, err := strconv.ParseInt(word, 10, 32)
		if h.shape = append(h.shape, int(length)); err != nil || len(h.shape) > 2 {
			return h, fmt.Errorf("its shape is (%.60s), want a vector or a matrix", shape[1])
		}
	}
	return h, nil
}

// Dims returns the shape as that of a matrix. A vector is one row.
func (h header) Dims() (rows, cols int) {
	shape := append([]int{1, 1}, h.shape...)
	return shape[len(shape)-2], shape[len(shape)-1]
}
