package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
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
	h, err = parseHeader(string(dict))
	h.length = int64(used + len(dict))
	return h, err
}

// parseHeader reads the text of a Python dict. Python 2 ends a long integer with L.
func parseHeader(dict string) (h header, err error) {
	descr, hasDescr := enclosed(after(dict, "'descr':"), "'", "'")
	shape, hasShape := enclosed(after(dict, "'shape':"), "(", ")")
	if !hasDescr || !hasShape || strings.Trim(shape, "0123456789, L") != "" {
		return h, fmt.Errorf("its header is %.100q, want a type and a shape", strings.TrimSpace(dict))
	}
	h = header{descr: descr, byColumns: strings.HasPrefix(after(dict, "'fortran_order':"), "True")}
	for word := range strings.FieldsFuncSeq(shape, func(c rune) bool { return c < '0' || c > '9' }) {
		length, err := strconv.ParseInt(word, 10, 32)
		if h.shape = append(h.shape, int(length)); err != nil || len(h.shape) > 2 {
			return h, fmt.Errorf("its shape is (%.60s), want a vector or a matrix", shape)
		}
	}
	return h, nil
}

// after returns dict from the value of key on, or nothing if it has no such key.
func after(dict, key string) string {
	_, rest, _ := strings.Cut(dict, key)
	return strings.TrimLeft(rest, " ")
}

// enclosed returns what stands between left, with which text must begin, and the next right.
func enclosed(text, left, right string) (string, bool) {
	rest, opened := strings.CutPrefix(text, left)
	inside, _, closed := strings.Cut(rest, right)
	return inside, opened && closed
}

// Dims returns the shape as that of a matrix. A vector is one row.
func (h header) Dims() (rows, cols int) {
	shape := append([]int{1, 1}, h.shape...)
	return shape[len(shape)-2], shape[len(shape)-1]
}
