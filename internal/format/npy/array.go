package npy

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"
)

// An Array is one of real numbers, with its data still to be read.
type Array struct {
	header
	size   int
	decode func([]byte) float64
	data   *bufio.Reader
}

// A pickled array ends with the list of its elements. This is a list of just None, in protocols 2 to 5.
var pickledNone = regexp.MustCompile(`(?s)\](?:q.|\x{FFFD})Nat(?:q.|\x{FFFD})b\.$`)

// Open reads the header of an array of any real type. It returns nil for
// Python's None, which it knows by its bytes. Nothing is unpickled.
func Open(file io.Reader) (*Array, error) {
	r := bufio.NewReader(file)
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	if strings.Contains(h.descr, "O") {
		pickle, err := io.ReadAll(io.LimitReader(r, 512))
		if err == nil && (len(h.shape) > 0 || !pickledNone.Match(pickle)) {
			err = errors.New("it is a pickled Python object, such as a sparse matrix, and nothing is ever unpickled; save it as a dense array")
		}
		return nil, err
	}
	a := &Array{header: h, data: r}
	if a.size, a.decode = decoder(h.descr); a.decode == nil {
		return nil, fmt.Errorf("its type is %.40q, want float64, float32 or integers", h.descr)
	}
	return a, nil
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
	return a.end()
}

// end reads past the elements, since an archive compares a checksum only then.
func (a *Array) end() error {
	if _, err := a.data.ReadByte(); err == nil {
		return errors.New("it holds more than its shape says")
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// OpenVector is Open for a file of total bytes, which its count elements must fill exactly.
func OpenVector(file io.Reader, total int64) (a *Array, count int, err error) {
	if a, err = Open(file); a == nil {
		return nil, 0, cmp.Or(err, errors.New("it is None, want a vector"))
	}
	rows, cols := a.Dims()
	if min(rows, cols) > 1 {
		return nil, 0, fmt.Errorf("it is %d×%d, want a vector", rows, cols)
	}
	if held := total - a.length; int64(rows*cols)*int64(a.size) != held {
		return nil, 0, fmt.Errorf("its header claims %d elements of %d bytes, but it holds %d bytes", rows*cols, a.size, held)
	}
	return a, rows * cols, nil
}

// Vector reads the elements, each of which must have an equal in T, and then the rest of the file. It allocates
// for at most trusted of them in advance, and for the others only as they arrive. The result is not nil.
func Vector[T Element](a *Array, trusted int) ([]T, error) {
	rows, cols := a.Dims()
	count := rows * cols
	v, buf := make([]T, 0, min(count, trusted)), make([]byte, a.size*min(chunk, count))
	for len(v) < count {
		have, more := len(v), min(chunk, count-len(v))
		if _, err := io.ReadFull(a.data, buf[:a.size*more]); err != nil {
			return nil, err
		}
		if have+more > cap(v) {
			v = append(make([]T, 0, have+min(count-have, 3*have+more)), v...)
		}
		v = v[:have+more]
		if err := convert(v[have:], a, buf); err != nil {
			return nil, err
		}
	}
	return v, a.end()
}

func convert[T Element](to []T, a *Array, buf []byte) error {
	if own, _ := typeOf[T](); a.descr != own {
		for i := range to {
			x := a.decode(buf[a.size*i:][:a.size])
			if to[i] = T(x); float64(to[i]) != x {
				return fmt.Errorf("it holds %v, which the type %s cannot", x, own)
			}
		}
		return nil
	}
	switch to := any(to).(type) {
	case []int32:
		for i := range to {
			to[i] = int32(binary.LittleEndian.Uint32(buf[4*i:]))
		}
	case []float64:
		for i := range to {
			to[i] = math.Float64frombits(binary.LittleEndian.Uint64(buf[8*i:]))
		}
	}
	return nil
}
