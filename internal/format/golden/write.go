package golden

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"slices"
	"sync"

	"github.com/qpkit/qpkit/internal/format/npy"
	"github.com/qpkit/qpkit/internal/sparse"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/internal/sys/par"
	"github.com/qpkit/qpkit/qp"
)

// A File is the content of a golden file. It shares data with its problem.
type File struct {
	// Digest identifies the content, apart from name, about, notes and source.
	Digest string

	metaText, sourceText []byte
	arrays               []*member
	size                 int
}

// Encode lays p out as a golden file.
func Encode(p *qp.Problem) (*File, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	f, m := new(File), meta{Name: p.Name, About: p.About, Spec: p.Spec, facts: factsOf(p)}
	if p.Spec != nil {
		m.Generator = p.Spec.Generator
	}
	for _, step := range p.Steps() {
		if err := checkStorable(step); err != nil {
			return nil, err
		}
		if f.add(step); step.Step > 0 {
			m.Updates = append(m.Updates, update{step.Name, step.About, step.Spec, step.Changed, factsOf(step)})
		}
	}
	if p.Source != nil {
		m.Source, f.sourceText = encodeSource(p.Source)
	}
	m.Format = m.format()
	each(f.size, len(f.arrays), func(i int) { f.arrays[i].hash() })

	text, err := json.Marshal(m)
	if err == nil {
		f.Digest, err = digest(text, f.arrays)
	}
	if err == nil {
		m.Digest = f.Digest
		f.metaText, err = json.MarshalIndent(m, "", " ")
	}
	if err == nil && int64(len(f.metaText)) > metaLimit(int64(len(p.Q)), len(f.arrays)) {
		err = errors.New("About, Notes and Spec are too long")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", metaName, err)
	}
	return f, nil
}

// add lays out the arrays of a step.
func (f *File) add(step *qp.Problem) {
	stored := *step
	if step.Changed.Any(qp.PartG) {
		stored.G = step.G.Upper()
	}
	stored.C, stored.A = sparse.OrNoRows(step.C, len(step.Q)), sparse.OrNoRows(step.A, len(step.Q))
	active := make([]int32, len(step.Active))
	for k, i := range step.Active {
		active[k] = int32(i)
	}
	f.size += stored.G.NNZ() + stored.C.NNZ() + stored.A.NNZ() + len(step.Q)
	all := stepMembers(&stored, &active, step.Step, step.Changed)
	f.arrays = append(f.arrays, slices.DeleteFunc(all, func(m *member) bool { return m.optional && *m.floats == nil })...)
}

// checkStorable refuses a problem of which a file would lose a part.
func checkStorable(p *qp.Problem) error {
	if err := checkSpec(p); err != nil {
		return err
	}
	rest := *p
	rest.G, rest.C, rest.A, rest.Scaling = new(qp.Matrix), new(qp.Matrix), new(qp.Matrix), nil
	for _, m := range members(&rest, nil) {
		if m.floats != nil {
			*m.floats = nil
		}
	}
	for _, s := range [...]qp.Solution{rest.Optimum, rest.Certificate} {
		if len(s.X)+len(s.Mu)+len(s.Lambda)+len(s.Ray) > 0 {
			return fmt.Errorf("Optimum or Certificate holds a vector that has no meaning for Status %q", p.Status)
		}
	}
	return nil
}

func checkSpec(p *qp.Problem) error {
	if p.Spec != nil && p.Spec.N != len(p.Q) {
		return fmt.Errorf("the Spec has n = %d, but the problem has %d variables", p.Spec.N, len(p.Q))
	}
	return nil
}

// each runs count tasks, side by side if a problem of this size repays it.
func each(size, count int, do func(i int)) {
	workers := 1
	if size > par.Grain {
		workers = par.Workers(count)
	}
	par.Each(count, workers, func(_, i int) { do(i) })
}

// writeData takes only writers that cannot fail: hashes and memory.
func (m *member) writeData(w io.Writer) {
	if m.ints != nil {
		_ = npy.WriteData(w, *m.ints)
	} else {
		_ = npy.WriteData(w, *m.floats)
	}
}

func (m *member) header() []byte {
	if m.ints != nil {
		return npy.Header[int32](len(*m.ints))
	}
	return npy.Header[float64](len(*m.floats))
}

// hash sets the array's line in the digest.
func (m *member) hash() {
	h := sha256.New()
	m.writeData(h)
	m.line = fmt.Sprintf("%s %x\n", m.name, h.Sum(nil))
}

// Compress does the slow part of writing, in memory, and returns a function
// that writes the file.
func (f *File) Compress() func(io.Writer) error {
	parts, tasks := make([]*part, 1+len(f.arrays)), len(f.arrays)
	if f.sourceText != nil {
		parts, tasks = append(parts, nil), tasks+1
	}
	parts[0] = deflate(metaName, Level, f.metaText, func(io.Writer) {})
	each(f.size, tasks, func(i int) {
		if i == len(f.arrays) {
			parts[1+i] = deflate(sourceName, f.level(nil), f.sourceText, func(io.Writer) {})
			return
		}
		m := f.arrays[i]
		parts[1+i] = deflate(m.name+arrayExt, f.level(m.floats), m.header(), m.writeData)
	})
	return func(w io.Writer) error {
		archive := zip.NewWriter(w)
		for _, p := range parts {
			header := p.header
			to, err := archive.CreateRaw(&header)
			if err != nil {
				return err
			}
			for _, block := range p.blocks {
				if _, err := to.Write(block); err != nil {
					return err
				}
			}
		}
		return archive.Close()
	}
}

// A part is a compressed member. Its blocks are never copied to make room.
type part struct {
	header zip.FileHeader
	blocks [][]byte
}

func (p *part) Write(data []byte) (int, error) {
	last := len(p.blocks) - 1
	if last < 0 || len(p.blocks[last])+len(data) > cap(p.blocks[last]) {
		room := max(len(data), int(min(1<<20, 256+p.header.CompressedSize64)))
		p.blocks, last = append(p.blocks, make([]byte, 0, room)), last+1
	}
	p.blocks[last] = append(p.blocks[last], data...)
	p.header.CompressedSize64 += uint64(len(data))
	return len(data), nil
}

// Level is the effort of deflate.
const Level = flate.DefaultCompression

// level returns that for a member, which may hold floats. A large problem from
// another program's file should take no longer to write than it took to read.
func (f *File) level(floats *[]float64) int {
	const large, sample = 1 << 19, 1 << 12
	switch {
	case f.sourceText == nil || f.size < large:
		return Level
	case floats == nil || len(*floats) < sample:
		return flate.BestSpeed
	}
	middle := (*floats)[(len(*floats)-sample)/2:][:sample]
	if trial := deflate("", flate.BestSpeed, nil, func(w io.Writer) { _ = npy.WriteData(w, middle) }); trial.header.CompressedSize64 > 7*sample {
		return flate.NoCompression
	}
	return flate.BestSpeed
}

// A compressor takes longer to make than a small member takes to compress.
var compressors = map[int]*sync.Pool{Level: {}, flate.BestSpeed: {}, flate.NoCompression: {}}

// A tally passes bytes on and enters their count and checksum in a header.
type tally struct {
	to     io.Writer
	header *zip.FileHeader
}

func (t tally) Write(data []byte) (int, error) {
	t.header.CRC32 = crc32.Update(t.header.CRC32, crc32.IEEETable, data)
	t.header.UncompressedSize64 += uint64(len(data))
	return t.to.Write(data)
}

func deflate(name string, level int, start []byte, rest func(io.Writer)) *part {
	const zipVersion, firstDay, sizesFollow = 20, 1<<5 | 1, 0x8
	p := &part{header: zip.FileHeader{Name: name, Method: zip.Deflate, CreatorVersion: zipVersion, ReaderVersion: zipVersion}}
	p.header.ModifiedDate = firstDay //nolint:staticcheck // CreateRaw ignores Modified; this is 1 January 1980.
	z, ok := compressors[level].Get().(*flate.Writer)
	if !ok {
		z, _ = flate.NewWriter(nil, level) // the level is valid
	}
	z.Reset(p)
	w := tally{z, &p.header}
	_, _ = w.Write(start)
	rest(w)
	_ = z.Close()
	z.Reset(nil)
	compressors[level].Put(z)
	if max(p.header.CompressedSize64, p.header.UncompressedSize64) >= math.MaxUint32 {
		p.header.Flags = sizesFollow
	}
	return p
}

// A State is how a file on disk compares with a File.
type State int

// A damaged file is Stale.
const (
	Missing State = iota
	Stale
	Current
)

func (s State) String() string { return [...]string{"missing", "stale", "current"}[s] }

// Compare reports whether path holds f, whole and with the same labels. An
// error means that path must not be replaced.
func (f *File) Compare(path string) (State, error) {
	current, err := withArchive(OS, path, func(a *archive) (bool, error) {
		if !bytes.Equal(a.metaText, f.metaText) {
			return false, nil
		}
		_, damage := a.problem()
		return damage == nil, nil
	})
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return Missing, nil
	case errors.Is(err, errForeign), errors.Is(err, errNewer), errors.As(err, new(*fs.PathError)):
		return Stale, fmt.Errorf("%w; it is left as it is", err)
	case current:
		return Current, nil
	}
	return Stale, nil
}

// Save is corpus.Save.
func Save(path string, p *qp.Problem) error {
	f, err := Encode(p)
	if err == nil && p.Name != "" {
		err = CheckName(p.Name)
	}
	if err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	if state, err := f.Compare(path); err != nil || state == Current {
		return err
	}
	return atomicfile.Write(path, f.Compress())
}
