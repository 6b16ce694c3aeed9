package export

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/qp"
)

// paperExample has the 3×3 Hessian of the paper's chapter 3, and no rows.
func paperExample() *qp.Problem {
	return &qp.Problem{G: qp.FromRows(3, []float64{3, 0, 2}, []float64{0, 4, 1}, []float64{2, 1, 4}), Q: []float64{1, 2, 3}}
}

func samples(t *testing.T) []*qp.Problem {
	t.Helper()
	extreme := &qp.Problem{
		Name: "extreme", G: qp.FromRows(2, []float64{5e-324, 1e20}, []float64{1e20, 0}), Q: []float64{math.Copysign(0, -1), math.MaxFloat64},
		A: qp.FromRows(2, []float64{0, 0}, []float64{0.1, 1.0 / 3}), B: []float64{1e21, 123456789012345678},
	}
	all := []*qp.Problem{paperExample(), extreme}
	for _, name := range []string{"default", "edge"} {
		dir := filepath.Join("..", "..", "..", "corpus", "frozen", name)
		files, err := golden.List(golden.OS, dir)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range files {
			p, err := golden.Load(golden.OS, filepath.Join(dir, file))
			if err != nil {
				t.Fatal(err)
			}
			if len(p.Q) <= 100 {
				p.Name = name + "-" + p.Name
				all = append(all, p)
			}
		}
	}
	return all
}

type dense struct {
	G, C, A                     [][]float64
	Q, D, B, X, Mu, Lambda, Ray []float64
}

func TestSciPyReadsEveryBit(t *testing.T) {
	testenv.Need(t, "Debian's python3-scipy", "/usr/bin/python3", "-c", "import scipy")
	problems := samples(t)
	sameBits := cmp.Comparer(func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
	for _, format := range []string{"mtx", "json", "test98"} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			command := []string{"/usr/bin/python3", "testdata/read_back.py", format}
			for _, p := range problems {
				if _, err := Write(format, dir, p); err != nil {
					t.Fatal(err)
				}
				command = append(command, filepath.Join(dir, label(p.Name)))
			}
			var got []dense
			if err := json.Unmarshal(testenv.Output(t, command...), &got); err != nil {
				t.Fatal(err)
			}
			for i, p := range problems {
				s := p.Optimum
				if s.X == nil {
					s = p.Certificate
				}
				want := dense{p.G.DenseRows(), sparse.OrNoRows(p.C, len(p.Q)).DenseRows(), sparse.OrNoRows(p.A, len(p.Q)).DenseRows(), p.Q, p.D, p.B, s.X, s.Mu, s.Lambda, s.Ray}
				if diff := cmp.Diff(want, got[i], sameBits, cmpopts.EquateEmpty()); diff != "" {
					t.Errorf("%s (-written +read):\n%s", p.Name, diff)
				}
			}
		})
	}
}

func TestFortranReadsEveryBit(t *testing.T) {
	testenv.Need(t, "gfortran", "gfortran", "--version")
	dir := t.TempDir()
	reader := filepath.Join(dir, "read_back")
	testenv.Output(t, "gfortran", "-fcheck=all", "-o", reader, "testdata/read_back.f90")
	for _, p := range samples(t) {
		files, err := Write("test98", dir, p)
		if err != nil {
			t.Fatal(err)
		}
		var want []any
		p.G.Upper().DoNonZero(func(i, j int, v float64) { want = append(want, i+1, j+1, int64(math.Float64bits(v))) })
		for _, v := range p.Q {
			want = append(want, int64(math.Float64bits(v)))
		}
		got := string(testenv.Output(t, reader, files[0]))
		if diff := cmp.Diff(strings.Fields(fmt.Sprintln(want...)), strings.Fields(got)); diff != "" {
			t.Errorf("%s (-written +read):\n%s", p.Name, diff)
		}
	}
}

func written(t *testing.T, write writer, p *qp.Problem) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := write.validated(&b, p); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func TestTest98HasThePapersRecords(t *testing.T) {
	type triplet struct {
		I, J  int32
		Value float64
	}
	var want bytes.Buffer
	for _, data := range []any{
		[]int32{3, 5},
		[]triplet{{1, 1, 3}, {1, 3, 2}, {2, 2, 4}, {2, 3, 1}},
		[]triplet{{3, 3, 4}},
		[]float64{1, 2, 3},
	} {
		size := int32(binary.Size(data))
		for _, v := range []any{size, data, size} {
			if err := binary.Write(&want, binary.LittleEndian, v); err != nil {
				t.Fatal(err)
			}
		}
	}
	if got := written(t, writeObjective98, paperExample()); !bytes.Equal(got, want.Bytes()) {
		t.Errorf("got\n%x\nwant\n%x", got, want.Bytes())
	}
}

func TestLongRecordsAreSplit(t *testing.T) {
	got := written(t, func(w *bufio.Writer, _ *qp.Problem) { subrecords(w, appendIntegers(nil, 1, 2, 3, 4, 5), 8) }, paperExample())
	if want := appendIntegers(nil, -8, 1, 2, 8, -8, 3, 4, -8, 4, 5, -4); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func TestMarketHoldsTheLowerTriangle(t *testing.T) {
	got := string(written(t, marketParts()[0].write, paperExample()))
	if !strings.HasPrefix(got, "%%MatrixMarket matrix coordinate real symmetric\n") || !strings.HasSuffix(got, "\n3 3 5\n1 1 3.0\n3 1 2.0\n2 2 4.0\n3 2 1.0\n3 3 4.0\n") {
		t.Errorf("got\n%s", got)
	}
}

func TestFloatsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Float64().Draw(t, "v")
		text := setting.AppendFloat(nil, v)
		got, err := strconv.ParseFloat(string(text), 64)
		if err != nil || math.Float64bits(got) != math.Float64bits(v) || !json.Valid(text) {
			t.Fatalf("%v is written as %s", v, text)
		}
	})
}

func TestNamesStayText(t *testing.T) {
	for _, name := range []string{"a b", "x\nENDATA", "\"quoted\" %s", "Größe", strings.Repeat("long", 300)} {
		p := paperExample()
		plain := map[string][]byte{"qps": written(t, writeQPS, p), "mtx": written(t, marketParts()[0].write, p)}
		p.Name = name
		for format, got := range map[string][]byte{"qps": written(t, writeQPS, p), "mtx": written(t, marketParts()[0].write, p)} {
			if len(bytes.Fields(got)) != len(bytes.Fields(plain[format])) || len(got) > len(plain[format])+64 {
				t.Errorf("the name %q changes the %s file:\n%s", name, format, got)
			}
		}
		var read struct{ Name string }
		if err := json.Unmarshal(written(t, writeJSON, p), &read); err != nil || read.Name != name {
			t.Errorf("the name %q is read from JSON as %q, error %v", name, read.Name, err)
		}
	}
}

func TestWriteRefuses(t *testing.T) {
	for _, c := range []struct {
		format, name, want string
		q                  float64
	}{
		{"lp", "a", `unknown format "lp"`, 0},
		{"qps", "../a", "cannot be that of a file", 0},
		{"mtx", `a\b`, "cannot be that of a file", 0},
		{"json", "a", "Q[0] is NaN", math.NaN()},
	} {
		root, p := t.TempDir(), paperExample()
		p.Name, p.Q[0] = c.name, c.q
		_, err := Write(c.format, filepath.Join(root, "out"), p)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got the error %v", c, err)
		}
		if left, _ := os.ReadDir(root); len(left) > 0 {
			t.Errorf("%+v: left %v", c, left)
		}
	}
}

func TestWriteErrorsAreReported(t *testing.T) {
	r, w := io.Pipe()
	full := errors.New("disk full")
	r.CloseWithError(full)
	for _, write := range []func(io.Writer, *qp.Problem) error{QPS, JSON} {
		if err := write(w, paperExample()); !errors.Is(err, full) {
			t.Errorf("got %v, want %v", err, full)
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	p := qp.MustGenerate(qp.Spec{N: 100_000, Eq: 20_000, Ineq: 50_000, Active: 10_000})
	for _, format := range formats {
		b.Run(format.name, func(b *testing.B) {
			for b.Loop() {
				for _, part := range format.parts {
					if err := part.write.to(io.Discard, p); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
