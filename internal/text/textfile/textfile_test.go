package textfile

import (
	"strings"
	"testing"
	"unicode/utf8"
)

var saved = map[string]string{
	"UTF-8":           "é€\n",
	"with a mark":     "\xef\xbb\xbfé€\r\n",
	"UTF-16LE":        "\xff\xfe\xe9\x00\xac\x20\r\x00\n\x00",
	"UTF-16BE":        "\xfe\xff\x00\xe9\x20\xac\x00\n",
	"unmarked UTF-16": "\xe9\x00\xac\x20\n\x00",
	"UTF-32BE":        "\x00\x00\xfe\xff\x00\x00\x00\xe9\x00\x00\x20\xac\x00\x00\x00\n",
	"Windows-1252":    "\xe9\x80\r\n\x1a",
	"a stray byte":    "é\x80\n",
	"old Mac":         "é€\r",
}

func TestDecode(t *testing.T) {
	for name, data := range saved {
		if got, err := Decode([]byte(data)); got != "é€\n" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	for _, data := range []string{"PK\x03\x04\x00\x00", "\xff\xfea\x00b"} {
		if got, err := Decode([]byte(data)); err == nil {
			t.Errorf("%q is read as the text %q", data, got)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range saved {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode(data)
		if err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") || strings.HasPrefix(text, "\ufeff")) {
			t.Errorf("got %q", text)
		}
	})
}
