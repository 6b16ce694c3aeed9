package corpus_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/npy"
	"github.com/qpkit/qpkit/qp"
)

type members map[string][]byte

func unpack(file []byte) members {
	m := members{}
	for _, f := range must(zip.NewReader(bytes.NewReader(file), int64(len(file)))).File {
		m[f.Name] = must(io.ReadAll(must(f.Open())))
	}
	return m
}

// pack makes a sound, uncompressed zip archive, after any headers with no data.
func pack(m members, hollow ...*zip.FileHeader) []byte {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for _, h := range hollow {
		must(w.CreateRaw(h))
	}
	for _, name := range slices.Sorted(maps.Keys(m)) {
		must(must(w.CreateHeader(&zip.FileHeader{Name: name})).Write(m[name]))
	}
	must(0, w.Close())
	return file.Bytes()
}

func edit(file []byte, change func(members)) []byte {
	m := unpack(file)
	change(m)
	return pack(m)
}

func replace(file []byte, member, old, with string) []byte {
	return edit(file, func(m members) { m[member] = bytes.Replace(m[member], []byte(old), []byte(with), 1) })
}

// dataStart is the length of the header of each array.
const dataStart = 128

func TestDamageIsNamed(t *testing.T) {
	good := fileBytes(t, sample())
	setInt := func(member string, i int, v int32) []byte {
		return edit(good, func(m members) { binary.LittleEndian.PutUint32(m[member][dataStart+4*i:], uint32(v)) })
	}
	setFloat := func(member string, v float64) []byte {
		return edit(good, func(m members) { binary.LittleEndian.PutUint64(m[member][dataStart:], math.Float64bits(v)) })
	}
	without := func(member string) members {
		m := unpack(good)
		delete(m, member)
		return m
	}
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"empty":            {nil, "is empty"},
		"text":             {[]byte("NAME a\nROWS\n"), "not a zip archive"},
		"LFS":              {[]byte("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"), "Git LFS pointer"},
		"truncated":        {good[:len(good)-30], "truncated"},
		"NumPy's":          {pack(without("meta.json")), "no meta.json"},
		"another meta":     {pack(members{"meta.json": []byte(`{"format": "csr"}`)}), "not a golden file"},
		"newer":            {pack(members{"meta.json": []byte(`{"format": 5, "name": {}}`)}), "newer qpkit: it has format 5"},
		"unknown field":    {replace(good, "meta.json", `"name"`, `"title"`), `unknown field "title"`},
		"bad JSON":         {replace(good, "meta.json", "{", "["), "damaged: meta.json"},
		"vast meta":        {replace(good, "meta.json", "{", "{"+strings.Repeat(" ", 2<<20)), "meta.json has"},
		"changed meta":     {replace(good, "meta.json", `"unique_x": true`, `"unique_x": false`), "altered"},
		"changed value":    {setFloat("q.npy", 0.5), "altered"},
		"unsafe name":      {replace(good, "meta.json", `"sample"`, `"../up"`), "could leave"},
		"NaN":              {setFloat("x.npy", math.NaN()), "NaN"},
		"missing array":    {pack(without("lambda.npy")), "no lambda.npy"},
		"missing spectrum": {pack(without("G_eig.npy")), "altered"},
		"extra array":      {edit(good, func(m members) { m["ray.npy"] = m["x.npy"] }), `holds "ray.npy"`},
		"array twice":      {pack(unpack(good), &zip.FileHeader{Name: "q.npy"}), "twice"},
		"column of G":      {setInt("G_indices.npy", 1, 4), "out of range"},
		"lower triangle":   {setInt("G_indices.npy", 4, 0), "upper triangle"},
		"column of A":      {setInt("A_indices.npy", 0, -1), "A has"},
		"pointer of G":     {setInt("G_indptr.npy", 1, math.MaxInt32), "row pointers"},
		"pointer of A":     {setInt("A_indptr.npy", 1, math.MaxInt32), "A has"},
		"active row":       {setInt("active.npy", 0, 3), "Active[0]"},
		"wrong type":       {replace(good, "q.npy", "<f8", "<c8"), `type is "<c8"`},
		"other byte order": {replace(good, "x.npy", "<f8", ">f8"), "altered"},
		"short array":      {edit(good, func(m members) { m["x.npy"] = m["mu.npy"] }), "has 1 elements, want 4"},
		"array header":     {edit(good, func(m members) { copy(m["q.npy"], npy.Header[float64](1<<30)) }), "claims 1073741824 elements"},
		"zip header":       {pack(without("q.npy"), &zip.FileHeader{Name: "q.npy", UncompressedSize64: 1 << 40}), "claims more"},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := loadBytes(c.file)
			runtime.ReadMemStats(&after)
			wantError(t, err, "the.npz: ", c.want)
			if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
				t.Errorf("allocated %d bytes", used)
			}
		})
	}
}

func TestLimitsAreNamedAndCanBeRaised(t *testing.T) {
	file := fileBytes(t, sample())
	for _, c := range [][3]string{{"QPKIT_MAX_SIZE", "3", "4"}, {"QPKIT_MAX_NONZEROS", "9", "16"}, {"QPKIT_MAX_NONZEROS", "15", "16"}} {
		t.Setenv(c[0], c[1])
		_, err := loadBytes(file)
		wantError(t, err, "the.npz", c[0])
		t.Setenv(c[0], c[2])
		_, err = loadBytes(file)
		check(t, err)
	}
}

// sameOrRefused is the rule for any damage: an error that names the file, or
// the very problem that was saved.
func sameOrRefused(t *testing.T, file []byte, digests ...string) {
	t.Helper()
	if p, err := loadBytes(file); err != nil {
		wantError(t, err, "the.npz: ")
	} else if !slices.Contains(digests, corpus.Digest(p)) {
		t.Errorf("a damaged file is loaded as %#v", p)
	}
}

func TestNoByteChangesAProblemUnnoticed(t *testing.T) {
	good, digest := fileBytes(t, own()), corpus.Digest(own())
	for i := range good {
		bad := slices.Clone(good)
		bad[i] ^= 1 << (i % 8)
		sameOrRefused(t, bad, digest)
		sameOrRefused(t, good[:i])
	}
}

func fuzzSeeds(f *testing.F) (files [][]byte, digests []string) {
	for _, p := range []*qp.Problem{
		sample(), own(), qp.MustGenerate(qp.Spec{N: 2, Unbounded: true}), qp.MustGenerate(qp.Spec{N: 2, Eq: 1, Infeasible: qp.InfeasibleSpec{Margin: 1}}),
	} {
		files, digests = append(files, fileBytes(f, p)), append(digests, corpus.Digest(p))
	}
	return files, digests
}

func FuzzLoad(f *testing.F) {
	files, digests := fuzzSeeds(f)
	for _, file := range files {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) { sameOrRefused(t, file, digests...) })
}

// FuzzMember gets past the archive's checksums, at which FuzzLoad mostly stops.
func FuzzMember(f *testing.F) {
	files, digests := fuzzSeeds(f)
	var all []members
	for i, file := range files {
		all = append(all, unpack(file))
		for _, name := range slices.Sorted(maps.Keys(all[i])) {
			f.Add(uint8(i), name, all[i][name])
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, name string, data []byte) {
		m := maps.Clone(all[int(which)%len(all)])
		if m[name] != nil {
			m[name] = data
			sameOrRefused(t, pack(m), digests...)
		}
	})
}
