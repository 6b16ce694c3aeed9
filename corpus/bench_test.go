package corpus_test

import (
	"bytes"
	"compress/flate"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest"
)

// BenchmarkAgainstDeflate times Save and Load of large-1e6 against deflate alone
// on the same bytes: in memory, on one core and at the same level.
func BenchmarkAgainstDeflate(b *testing.B) {
	p := must(must(manifest.Suite("large"))[2].Generate())
	path := filepath.Join(b.TempDir(), "p.npz")
	raw := unpack(fileBytes(b, p))
	packed, rawBytes := map[string]*bytes.Buffer{}, 0
	for name, data := range raw {
		packed[name], rawBytes = bytes.NewBuffer(make([]byte, 0, len(data)+1024)), rawBytes+len(data)
	}
	var save, deflate, load, inflate time.Duration
	add := func(total *time.Duration, work func()) {
		runtime.GC()
		start := time.Now()
		work()
		*total += time.Since(start)
	}
	z := must(flate.NewWriter(nil, golden.Level))
	for b.Loop() {
		check(b, os.RemoveAll(path))
		add(&save, func() { check(b, corpus.Save(path, p)) })
		add(&deflate, func() {
			for name, data := range raw {
				packed[name].Reset()
				z.Reset(packed[name])
				must(z.Write(data))
				check(b, z.Close())
			}
		})
		add(&load, func() { must(corpus.Load(path)) })
		add(&inflate, func() {
			for name, data := range raw {
				must(io.ReadFull(flate.NewReader(packed[name]), data))
			}
		})
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(save.Seconds()/deflate.Seconds(), "save/deflate")
	b.ReportMetric(load.Seconds()/inflate.Seconds(), "load/inflate")
	b.ReportMetric(save.Seconds()/float64(b.N), "save-s")
	b.ReportMetric(load.Seconds()/float64(b.N), "load-s")
	b.ReportMetric(float64(rawBytes)/1e6, "raw-MB")
	b.ReportMetric(float64(must(os.Stat(path)).Size())/1e6, "file-MB")
}
