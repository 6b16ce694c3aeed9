// Package textfile reads text as editors and shells save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns data as UTF-8 with "\n" line ends and no byte-order mark. It
// reads UTF-8, UTF-16 and UTF-32, and takes anything else for Windows-1252.
func Decode(data []byte) (string, error) {
	from, unit := detect(data)
	if len(data)%unit != 0 {
		return "", fmt.Errorf("the file is not text, or is UTF-%d that ends within a character", 8*unit)
	}
	if from == charmap.Windows1252 && mostlyUTF8(data) {
		from, data = unicode.UTF8, Mend(data)
	}
	data, err := from.NewDecoder().Bytes(data)
	if err != nil {
		return "", err
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("the file is not text: it holds a zero byte")
	}
	// DOS tools end a file with Ctrl-Z.
	return lineEnds.Replace(strings.TrimSuffix(strings.TrimLeft(string(data), "\ufeff"), "\x1a")), nil
}

// detect returns the encoding of data and the bytes in its code unit. Without
// a byte-order mark, UTF-16 shows in the zero byte of a first ASCII character.
func detect(data []byte) (encoding.Encoding, int) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4
	case starts("\xff\xfe"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 2
	case starts("\xfe\xff"), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), 2
	case starts("\ufeff"), utf8.Valid(data):
		return unicode.UTF8, 1
	}
	return charmap.Windows1252, 1
}

// IsGuess reports whether Decode has to guess the code page of some of data.
func IsGuess(data []byte) bool {
	from, _ := detect(data)
	return from == charmap.Windows1252
}

// mostlyUTF8 tells UTF-8 with a stray byte from text in a code page, in which
// bytes seldom happen to form a UTF-8 sequence.
func mostlyUTF8(data []byte) bool {
	balance := 0
	for _, r := range string(data) {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	return balance >= 0
}

// Mend returns data as UTF-8, taking each byte that is not for Windows-1252.
func Mend(data []byte) (text []byte) {
	if utf8.Valid(data) {
		return data
	}
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}

// Explain adds to an error in parsing data that its code page may be the cause. In those of
// East Asia a character has two bytes, and the second may be that of a backslash or a bracket.
func Explain(data []byte, err error) error {
	if err == nil {
		return nil
	}
	wide := bytes.Contains(data, []byte("\x1b$B")) // ISO-2022-JP
	for k, guess := 1, IsGuess(data); guess && !wide && k < len(data); k++ {
		wide = data[k-1] >= utf8.RuneSelf && (data[k] >= utf8.RuneSelf || strings.IndexByte("@[\\]^`{|}~", data[k]) >= 0)
	}
	if wide {
		return fmt.Errorf("%w; the text is not UTF-8, and seems to be in a code page such as Shift-JIS, GBK or Big5: save it as UTF-8", err)
	}
	return err
}
