package npy

import (
	"bytes"
	"runtime"
	"slices"
	"testing"
)

func TestRoundTripBeyondWhatIsTrusted(t *testing.T) {
	for _, count := range []int{0, 1, chunk, 5*chunk + 1} {
		want := make([]int32, count)
		for i := range want {
			want[i] = int32(7 - i)
		}
		file := bytes.NewBuffer(Header[int32](count))
		if err := WriteData(file, want); err != nil {
			t.Fatal(err)
		}
		a, _, err := OpenVector(file, int64(file.Len()))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Vector[int32](a, 1); err != nil || got == nil || !slices.Equal(got, want) {
			t.Errorf("%d elements come back as %d others: %v", count, len(got), err)
		}
	}
}

func TestAClaimAloneAllocatesLittle(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	a, err := Open(bytes.NewReader(append(Header[float64](1<<28), make([]byte, 80)...)))
	if err != nil {
		t.Fatal(err)
	}
	_, err = Vector[float64](a, 10)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > 1<<20 {
		t.Errorf("allocated %d bytes, with the error %v", used, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(Header[float64](0))
	f.Add(append(Header[float64](2), "0123456789abcdef"...))
	f.Add(Header[float64](1 << 30))
	f.Add(append(Header[int32](2), "01234567"...))
	f.Fuzz(func(t *testing.T, file []byte) {
		a, count, err := OpenVector(bytes.NewReader(file), int64(len(file)))
		if err != nil {
			return
		}
		data := file[a.length:]
		v, err := Vector[float64](a, 1)
		if a.descr != "<f8" {
			if err == nil && len(v) != count {
				t.Errorf("%d elements are read as %d", count, len(v))
			}
			return
		}
		var again bytes.Buffer
		if err != nil || WriteData(&again, v) != nil || !bytes.Equal(again.Bytes(), data) {
			t.Errorf("%x is read as %v: %v", data, v, err)
		}
	})
}
