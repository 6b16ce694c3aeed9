package foreign

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/qpkit/qpkit/internal/testenv"
)

func archive(members map[string][]byte) []byte {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for name, data := range members {
		must(must(z.CreateHeader(&zip.FileHeader{Name: name})).Write(data))
	}
	_ = z.Close()
	return b.Bytes()
}

func array(descr, shape string, data any) []byte {
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	header := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(dict))), dict...)
	return must(binary.Append(header, binary.LittleEndian, data))
}

func dense() map[string][]byte {
	return map[string][]byte{
		"P.npy": array("<f8", "2, 2", []float64{2, 1, 1, 4}), "q.npy": array("<i8", "2,", []int64{-1, 3}),
		"G.npy": array("<f4", "2, 2", []float32{1, 0.5, 7, 7}), "h.npy": array("<f8", "2, 1", []float64{5, math.Inf(1)}),
		"A.npy": array("|i1", "2,", []int8{1, -1}), "b.npy": array("<f8", "", 2.0),
		"lb.npy": array("|O", "", []byte("\x80\x03...]q\x0cNatq\rb.")), "ub.npy": array("<f8", "2,", []float64{math.Inf(1), 9}),
	}
}

var denseStatement = []string{"G [[2 1] [1 4]]", "q [-1 3]", "-Inf <=  <= 9", "-Inf <= h[0] [1 0.5] <= 5", "2 <= b[0] [1 -1] <= 2"}

func wantDense(t *testing.T, path string) {
	t.Helper()
	if p, _, err := Load(path); err != nil {
		t.Error(err)
	} else if diff := cmp.Diff(denseStatement, statement(p)); diff != "" {
		t.Error(path, diff)
	}
}

func TestQPSolvers(t *testing.T) {
	wantDense(t, saved(t, "a.npz", archive(dense())))
	for want, changes := range map[string]map[string][]byte{
		"P.npy: it is a pickled Python object": {"P.npy": array("|O", "", []byte("cscipy.sparse\ncsc_matrix\n."))},
		"P is not symmetric":                   {"P.npy": array("<f8", "2, 2", []float64{2, 1, 0, 4})},
		"P.npy: element (0, 1) is NaN":         {"P.npy": array("<f8", "2, 2", []float64{2, math.NaN(), 0, 4})},
		"P.npy: it ends early":                 {"P.npy": array("<f8", "2, 2", []float64{2})},
		"holds more than its shape":            {"b.npy": array("<f8", "1,", []float64{2, 3})},
		`its type is "<c16"`:                   {"q.npy": array("<c16", "1,", []float64{2, 3})},
		"G.npy: it is 2×2, but by the length":  {"h.npy": dense()["lb.npy"]},
		"A is absent or None":                  {"A.npy": dense()["lb.npy"]},
		"ub has 1 elements":                    {"ub.npy": array("<f8", "1,", 1.0)},
		"QPKIT_MAX_SIZE":                       {"q.npy": array("<f8", "2000000000,", 1.0)},
		`it holds "l.npy"`:                     {"l.npy": array("<f8", "1,", 1.0)},
	} {
		members := dense()
		maps.Copy(members, changes)
		_, _, err := Load(saved(t, "a.npz", archive(members)))
		wantError(t, want, err, want)
	}
}

func TestQPSolversAsNumPyWritesIt(t *testing.T) {
	const python = "/usr/bin/python3"
	testenv.Need(t, "NumPy", python, "-c", "import numpy")
	dir := t.TempDir()
	testenv.Output(t, python, "-c", strings.Join([]string{
		"import numpy as np, sys",
		"G = np.asfortranarray([[1, .5], [7, 7]], '>f8')",
		"np.savez_compressed(sys.argv[1], P=[[2, 1], [1, 4]], q=[-1., 3], G=G, h=[5, np.inf], A=[[1, -1]], b=[2], lb=None, ub=[np.inf, 9])",
	}, "\n"), filepath.Join(dir, "a.npz"))
	wantDense(t, filepath.Join(dir, "a.npz"))
}

func FuzzQPSolvers(f *testing.F) {
	for name, data := range dense() {
		f.Add(name, data)
	}
	path := filepath.Join(f.TempDir(), "a.npz")
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		members := dense()
		if members[name] == nil {
			return
		}
		members[name] = data
		if err := os.WriteFile(path, archive(members), 0o666); err != nil {
			t.Fatal(err)
		}
		if p, _, err := Load(path); err == nil && p.Validate() != nil {
			t.Fatal(p.Validate())
		}
	})
}
