package npy

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// An Array is one of real numbers that another program has written, with its data still to be read.
type Array struct {
	// Shape has up to two elements.
	Shape     []int
	byColumns bool
	size      int
	decode    func([]byte) float64
	data      *bufio.Reader
}

var (
	anyShapeField = regexp.MustCompile(`'shape': *\(([\d, L]*)\)`)
	orderField    = regexp.MustCompile(`'fortran_order': *True`)
	// A pickled array ends with the list of its elements. This is a list of just None, in protocols 2 to 5.
	pickledNone = regexp.MustCompile(`(?s)\](?:q.|\x{FFFD})Nat(?:q.|\x{FFFD})b\.$`)
)

// Open reads the header of an array of any real type, in any version of the format. It
// returns nil for Python's None, which it knows by its bytes. Nothing is unpickled.
func Open(file io.Reader) (*Array, error) {
	r := bufio.NewReader(file)
	dict, err := readDict(r)
	if err != nil {
		return nil, err
	}
	descr, shape := descrField.FindSubmatch(dict), anyShapeField.FindSubmatch(dict)
	if descr == nil || shape == nil {
		return nil, fmt.Errorf("its header is %.100q, want a type and a shape", bytes.TrimSpace(dict))
	}
	if bytes.Contains(descr[1], []byte("O")) {
		pickle, err := io.ReadAll(io.LimitReader(r, 512))
		if err == nil && (len(shape[1]) > 0 || !pickledNone.Match(pickle)) {
			err = errors.New("it is a pickled Python object, such as a sparse matrix, and nothing is ever unpickled; save it as a dense array")
		}
		return nil, err
	}
	a := &Array{byColumns: orderField.Match(dict), data: r}
	for word := range strings.FieldsFuncSeq(string(shape[1]), func(c rune) bool { return c < '0' || c > '9' }) {
		length, err := strconv.ParseInt(word, 10, 32)
		if a.Shape = append(a.Shape, int(length)); err != nil || len(a.Shape) > 2 {
			return nil, fmt.Errorf("its shape is (%.60s), want a vector or a matrix", shape[1])
		}
	}
	if a.size, a.decode = decoder(string(descr[1])); a.decode == nil {
		return nil, fmt.Errorf("its type is %.40q, want float64, float32 or integers", descr[1])
	}
	return a, nil
}

// readDict reads up to the data. From version 2 the length of the header has four bytes.
func readDict(r io.Reader) ([]byte, error) {
	start := make([]byte, len(magic)+6)
	if _, err := io.ReadFull(r, start[:len(magic)+4]); err != nil {
		return nil, err
	}
	version := start[len(magic)]
	if string(start[:len(magic)]) != magic || version < 1 || version > 3 {
		return nil, errors.New("it is not an array in the .npy format")
	}
	if version > 1 {
		if _, err := io.ReadFull(r, start[len(magic)+4:]); err != nil {
			return nil, err
		}
	}
	dict := make([]byte, min(1<<16, binary.LittleEndian.Uint32(start[len(magic)+2:])))
	_, err := io.ReadFull(r, dict)
	return dict, err
}

func decoder(descr string) (size int, decode func([]byte) float64) {
	if len(descr) != 3 || !strings.Contains("1248", descr[2:]) {
		return 0, nil
	}
	size, bigEndian := int(descr[2]-'0'), descr[0] == '>'
	bits := func(b []byte) (v uint64) {
		for k := range b {
			if !bigEndian {
				k = size - 1 - k
			}
			v = v<<8 | uint64(b[k])
		}
		return v
	}
	switch unused := 64 - 8*size; {
	case descr[1:] == "f8":
		return size, func(b []byte) float64 { return math.Float64frombits(bits(b)) }
	case descr[1:] == "f4":
		return size, func(b []byte) float64 { return float64(math.Float32frombits(uint32(bits(b)))) }
	case descr[1] == 'i':
		return size, func(b []byte) float64 { return float64(int64(bits(b)<<unused) >> unused) }
	case descr[1] == 'u' || descr[1] == 'b':
		return size, func(b []byte) float64 { return float64(bits(b)) }
	}
	return 0, nil
}

// Dims returns the shape as that of a matrix. A vector is one row.
func (a *Array) Dims() (rows, cols int) {
	shape := append([]int{1, 1}, a.Shape...)
	return shape[len(shape)-2], shape[len(shape)-1]
}

// Each reads the elements, in the order of the file, and then the rest of it.
func (a *Array) Each(do func(i, j int, v float64)) error {
	rows, cols := a.Dims()
	element := make([]byte, a.size)
	for k := range rows * cols {
		if _, err := io.ReadFull(a.data, element); err != nil {
			return err
		}
		if a.byColumns {
			do(k%rows, k/rows, a.decode(element))
		} else {
			do(k/cols, k%cols, a.decode(element))
		}
	}
	// A checksum is compared only at the end.
	if _, err := a.data.ReadByte(); err == nil {
		return errors.New("it holds more than its shape says")
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}
