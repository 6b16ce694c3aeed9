package golden

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/format/npy"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/qp"
)

var (
	errForeign = errors.New("not a golden file")
	errNewer   = errors.New("written by a newer qpkit")
)

// osFiles opens paths as the operating system does, which os.DirFS cannot.
type osFiles struct{}

func (osFiles) Open(name string) (fs.File, error) { return os.Open(name) }

// OS takes the paths of the operating system, absolute ones too.
var OS fs.FS = osFiles{}

// Load reads a golden file and checks its digest and its structure.
func Load(fsys fs.FS, path string) (*qp.Problem, error) {
	p, err := withArchive(fsys, path, (*archive).problem)
	if err != nil {
		return nil, err
	}
	if p.Name == "" {
		p.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	}
	return p, nil
}

// Read is Load for an archive that is open, and returns its header too.
func Read(z *Zip) (*qp.Problem, Header, error) {
	a, err := newArchive(z)
	if err != nil {
		return nil, Header{}, err
	}
	p, err := a.problem()
	return p, a.header(), err
}

// Is reports whether an archive claims to be a golden file.
func Is(z *Zip) bool {
	return slices.ContainsFunc(z.File, func(f *zip.File) bool { return memberName(f) == metaName })
}

// A Header is what a golden file says of itself. Only Load checks it.
type Header struct {
	Format int
	// Updates counts the steps of a sequence after its first.
	Updates int
	Digest  string
	// Generated is true of a problem that was made from a Spec.
	Generated bool
	// Bytes is the size of the members before compression.
	Bytes float64
}

// Peek reads the header of the golden file at path, and none of its arrays.
func Peek(path string) (Header, error) {
	return withArchive(OS, path, func(a *archive) (Header, error) { return a.header(), nil })
}

func (a *archive) header() Header {
	h := Header{Format: a.meta.Format, Digest: a.meta.Digest, Updates: len(a.meta.Updates)}
	h.Generated = a.meta.Spec != nil && max(1, a.meta.Spec.Sequence.Steps) == 1+h.Updates
	for _, f := range a.files {
		h.Bytes += float64(f.UncompressedSize64)
	}
	return h
}

// An archive is an open golden file whose meta.json has been read.
type archive struct {
	files    map[string]*zip.File
	meta     meta
	metaText []byte
}

// withArchive opens path for use. Every error names the path.
func withArchive[T any](fsys fs.FS, path string, use func(*archive) (T, error)) (result T, err error) {
	file, err := fsys.Open(path)
	if err != nil {
		return result, err
	}
	defer func() { _ = file.Close() }()
	a, err := open(file)
	if err == nil {
		result, err = use(a)
	}
	if err != nil {
		return result, fmt.Errorf("%s: %w", path, err)
	}
	return result, nil
}

func open(file fs.File) (*archive, error) {
	z, err := OpenZip(file, file)
	if err != nil {
		return nil, err
	}
	return newArchive(z)
}

func newArchive(z *Zip) (*archive, error) {
	a := &archive{files: map[string]*zip.File{}}
	room := uint64(z.size)
	for _, f := range z.File {
		// Deflate expands by a factor of at most 1032.
		if f.CompressedSize64 > room || f.UncompressedSize64/1032 > f.CompressedSize64 {
			return nil, fmt.Errorf("damaged: the zip directory claims more for %q than the file holds", f.Name)
		}
		name := memberName(f)
		if a.files[name] != nil {
			return nil, fmt.Errorf("damaged: it holds %q twice", name)
		}
		room -= f.CompressedSize64
		a.files[name] = f
	}
	return a, a.readMeta()
}

// memberName undoes what numpy.savez does to a text, of which it makes an array.
func memberName(f *zip.File) string {
	if name := strings.TrimSuffix(f.Name, arrayExt); name == metaName || name == sourceName {
		return name
	}
	return f.Name
}

// copyText copies meta.json or source.txt.
func copyText(w io.Writer, f *zip.File) error {
	file, err := f.Open()
	if err != nil {
		return damaged(f.Name, err)
	}
	defer func() { _ = file.Close() }()
	text := io.Reader(file)
	if strings.HasSuffix(f.Name, arrayExt) {
		text, err = npy.OpenText(file)
	}
	if err == nil {
		_, err = io.Copy(w, text)
	}
	if err != nil {
		return damaged(f.Name, err)
	}
	return nil
}

func (a *archive) readMeta() error {
	f := a.files[metaName]
	if f == nil {
		return fmt.Errorf("%w: the archive has no %s", errForeign, metaName)
	}
	var n int64
	if q := a.files["q"+arrayExt]; q != nil {
		n = int64(q.UncompressedSize64 / 8)
	}
	if most := metaLimit(n, len(a.files)); f.UncompressedSize64 > uint64(most) {
		return fmt.Errorf("damaged: %s has %d bytes, want at most %d", metaName, f.UncompressedSize64, most)
	}
	var text bytes.Buffer
	if err := copyText(&text, f); err != nil {
		return err
	}
	a.metaText = text.Bytes()
	// The version comes first, since a later format may change all else.
	var version struct{ Format any }
	if err := json.Unmarshal(a.metaText, &version); err != nil {
		return damaged(metaName, err)
	}
	switch v, _ := version.Format.(float64); {
	case v > Format:
		return fmt.Errorf("%w: it has format %v, and this release reads up to format %d; upgrade qpkit", errNewer, v, Format)
	case v < singleFormat || v != math.Trunc(v):
		return fmt.Errorf("%w: its %s names no format version", errForeign, metaName)
	}
	dec := json.NewDecoder(bytes.NewReader(a.metaText))
	dec.DisallowUnknownFields()
	if err := dec.Decode(&a.meta); err != nil {
		return fmt.Errorf("altered, or written by a newer qpkit: %s: %w", metaName, err)
	}
	if steps := 1 + len(a.meta.Updates); a.meta.Format != a.meta.format() {
		return fmt.Errorf("altered: %s has format %d and %d updates, and what it holds is format %d", metaName, a.meta.Format, steps-1, a.meta.format())
	} else if err := limit.Steps.Check(float64(steps)); err != nil {
		return fmt.Errorf("it has %d steps, want %w", steps, err)
	}
	return nil
}

func damaged(name string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it ends early")
	}
	return fmt.Errorf("damaged: %s: %w", name, err)
}

func (a *archive) problem() (*qp.Problem, error) {
	m := a.meta
	p, actives := m.problem(m.Name, m.About, m.Spec), make([][]int32, 1+len(m.Updates))
	all := members(p, &actives[0])
	for k, u := range m.Updates {
		p.Updates = append(p.Updates, u.problem(u.Name, u.About, u.Spec))
		all = append(all, stepMembers(p.Updates[k], &actives[k+1], k+1, u.Changed)...)
	}
	arrays, err := a.readArrays(all)
	if err != nil {
		return nil, err
	}
	for k, step := range append([]*qp.Problem{p}, p.Updates...) {
		step.Active = slices.Grow(step.Active, len(actives[k]))
		for _, i := range actives[k] {
			step.Active = append(step.Active, int(i))
		}
	}
	if p.Source, err = a.readSource(p); err != nil {
		return nil, err
	}
	// A fault in the structure says more than a wrong digest does.
	if err := assemble(p, m.Updates); err != nil {
		return nil, err
	}
	sum, err := digest(a.metaText, arrays)
	if err != nil {
		return nil, damaged(metaName, err)
	}
	if sum != m.Digest {
		return nil, fmt.Errorf("altered: its content has the digest %.12s, but %s says %.12q", sum, metaName, m.Digest)
	}
	if p.Name != "" {
		return p, CheckName(p.Name)
	}
	return p, nil
}

// readArrays fills the members that the file has, and returns those.
func (a *archive) readArrays(all []*member) ([]*member, error) {
	var present []*member
	var size uint64
	known := map[string]bool{metaName: true, sourceName: a.meta.Source != nil}
	for _, m := range all {
		name := m.name + arrayExt
		if f := a.files[name]; f != nil {
			present, size, known[name] = append(present, m), size+f.UncompressedSize64, true
		} else if !m.optional {
			return nil, fmt.Errorf("damaged: it has no %s", name)
		}
	}
	var extra []string
	for name := range a.files {
		if !known[name] {
			extra = append(extra, name)
		}
	}
	if extra != nil {
		return nil, fmt.Errorf("altered: it holds %q, which has no place in format %d with status %q", slices.Min(extra), a.meta.Format, a.meta.Status)
	}
	faults := make([]error, len(present))
	each(int(min(size/16, math.MaxInt32)), len(present), func(i int) {
		m := present[i]
		if f := a.files[m.name+arrayExt]; m.ints != nil {
			*m.ints, faults[i] = readArray[int32](f, m)
		} else {
			*m.floats, faults[i] = readArray[float64](f, m)
		}
		// The digest is of the values in our own types, whichever the file has.
		m.hash()
	})
	return present, errors.Join(faults...)
}

func readArray[T npy.Element](f *zip.File, m *member) ([]T, error) {
	r, err := f.Open()
	if err != nil {
		return nil, damaged(f.Name, err)
	}
	defer func() { _ = r.Close() }()
	array, count, err := npy.OpenVector(r, int64(f.UncompressedSize64))
	if err != nil {
		return nil, damaged(f.Name, err)
	}
	bound, counted := limit.Size, count
	if m.entries {
		bound = limit.Nonzeros
	} else if strings.HasSuffix(m.name, "_indptr") {
		counted--
	}
	if err := bound.Check(float64(counted)); err != nil {
		return nil, fmt.Errorf("%s has %d elements, want %w", f.Name, count, err)
	}
	// Only the compressed size is known to be real, so memory follows that.
	v, err := npy.Vector[T](array, int(min(f.CompressedSize64, math.MaxInt32)))
	if err != nil {
		return nil, damaged(f.Name, err)
	}
	return v, nil
}

// assemble gives the matrices their shapes, G its lower triangle and each update
// what it has in common with the step before, and checks p.
func assemble(p *qp.Problem, updates []update) (err error) {
	n, eq, ineq := p.Dims()
	p.G.Rows, p.C.Rows, p.A.Rows = n, eq, ineq
	p.G.Cols, p.C.Cols, p.A.Cols = n, n, n
	patterns := [...]qp.Matrix{*p.G, *p.C, *p.A}
	if p.G, err = mirror(p.G); err != nil {
		return fmt.Errorf("malformed problem: G %w", err)
	}
	before := p
	for k, u := range p.Updates {
		for i, m := range [...]**qp.Matrix{&u.G, &u.C, &u.A} {
			if own := patterns[i]; updates[k].Changed.Any(qp.PartG << (2 * i)) {
				own.Data = (*m).Data
				*m = &own
			} else {
				*m = [...]*qp.Matrix{before.G, before.C, before.A}[i]
			}
			if !updates[k].Changed.Any(qp.PartQ << (2 * i)) {
				*[...]*[]float64{&u.Q, &u.D, &u.B}[i] = [...][]float64{before.Q, before.D, before.B}[i]
			}
		}
		if u.G != before.G {
			if u.G, err = mirror(u.G); err != nil {
				return fmt.Errorf("step %d: malformed problem: G %w", k+1, err)
			}
		}
		if err := checkSpec(u); err != nil {
			return fmt.Errorf("step %d: %w", k+1, err)
		}
		before = u
	}
	if err := p.Validate(); err != nil {
		return err
	}
	return checkSpec(p)
}

func mirror(upper *qp.Matrix) (*qp.Matrix, error) {
	g, err := sparse.Mirror((*sparse.Matrix)(upper))
	return (*qp.Matrix)(g), err
}
