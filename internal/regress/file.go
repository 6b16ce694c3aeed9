package regress

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/internal/sys/limit"
	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/internal/text/textfile"
)

// Both kinds of baseline are a few lines of heading, and then a table that begins with a problem's name and digest.

// digestLength is how many hexadecimal digits of a digest a baseline keeps.
const digestLength = 12

var (
	bareName     = regexp.MustCompile(`^[\w][\w.+=-]*(/\d+)?$`)
	digest       = regexp.MustCompile(fmt.Sprintf(`^[0-9a-f]{%d}$`, digestLength))
	conflictMark = regexp.MustCompile(`^(?:<{7}|={7}|>{7})`)
)

func shortDigest(d string) string {
	d = strings.ToLower(d[strings.IndexByte(d, ':')+1:])
	return d[:min(len(d), digestLength)]
}

// ValidDigest reports whether a baseline can hold d.
func ValidDigest(d string) bool { return digest.MatchString(shortDigest(d)) }

// quoted keeps a name to one word of ASCII, which survives whatever code page an editor saves in.
func quoted(name string) string {
	if bareName.MatchString(name) {
		return name
	}
	return strconv.QuoteToASCII(name)
}

func save[T interface{ encode() []byte }](path string, b T, parse func([]byte) (T, error)) error {
	data := b.encode()
	if old, err := open(path, false, "", parse); err == nil && bytes.Equal(old.encode(), data) {
		return nil
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

func open[T any](path string, update bool, how string, parse func([]byte) (T, error)) (none T, err error) {
	if update {
		if err := atomicfile.Check(path); err != nil {
			return none, err
		}
	}
	data, err := textfile.ReadFile(path, limit.Results)
	switch {
	case errors.Is(err, fs.ErrNotExist) && update:
		return none, nil
	case errors.Is(err, fs.ErrNotExist):
		return none, fmt.Errorf("there is no baseline %s; record it with %s", path, how)
	case err != nil:
		return none, err
	}
	b, err := parse(data)
	if err != nil {
		return none, fmt.Errorf("%s: %w", path, err)
	}
	return b, nil
}

// readTable gives the words of the first lines to the functions of the head, and those of each later one to row.
func readTable(data []byte, head []func([]string) error, row func(words []string, number int) error) error {
	text, err := textfile.Decode(data)
	if err != nil {
		return err
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		words, err := splitLine(line)
		switch {
		case err != nil || len(words) == 0:
		case len(head) > 0:
			err, head = head[0](words), head[1:]
		default:
			err = row(words, number)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	if len(head) > 0 {
		return errors.New("not a whole baseline: it ends before its table begins; delete it to record a new one")
	}
	return nil
}

// mostWords keeps a damaged line from taking many times its size in memory.
const mostWords = 1000

// splitLine returns the words before any comment. The first may be a quoted name.
func splitLine(line string) ([]string, error) {
	line = strings.TrimSpace(line)
	if conflictMark.MatchString(line) {
		return nil, errors.New("a merge conflict has not been resolved")
	}
	var words []string
	if strings.HasPrefix(line, `"`) {
		quoted, err := strconv.QuotedPrefix(line)
		if err != nil {
			return nil, errors.New("the quoted name is not closed, or has a bad escape")
		}
		name, _ := strconv.Unquote(quoted) // QuotedPrefix has checked it
		words, line = []string{name}, line[len(quoted):]
	}
	line, _, _ = strings.Cut(line, "#")
	for word := range strings.FieldsSeq(line) {
		if words = append(words, word); len(words) > mostWords {
			return nil, fmt.Errorf("there are over %d columns", mostWords)
		}
	}
	return words, nil
}

// writers says who writes each kind of file.
var writers = map[string]string{"baseline": "qpfixture run and qptest.Regress", "search-baseline": "qpfixture test and qptest.Run"}

// readFormat reads a first line, and returns the words after the version too.
func readFormat(words []string, kind string, newest int) (format int, rest []string, err error) {
	if len(words) >= 3 && strings.EqualFold(words[0], "qpkit") {
		own := strings.ToLower(words[1])
		switch number, err := parse.Float(words[2]); {
		case own != kind && writers[own] != "":
			return 0, nil, fmt.Errorf("this is a baseline for %s; %s need a file of their own", writers[own], writers[kind])
		case own == kind && number > float64(newest):
			return 0, nil, fmt.Errorf("%s format %v is newer than this qpkit, which reads format %d; upgrade qpkit", kind, number, newest)
		case own == kind && err == nil && number >= 1 && number == math.Trunc(number):
			return int(number), words[3:], nil
		}
	}
	return 0, nil, fmt.Errorf(`not a baseline: want "qpkit %s 1", not: %s`, kind, escape.Short(strings.Join(words, " "), 60))
}

func checkColumns(words, columns []string) error {
	for i, word := range words {
		var err error
		if words[i], err = parse.Choose("column", word, columns); err != nil {
			return err
		}
	}
	if !slices.Equal(words, columns) {
		return fmt.Errorf("want the columns %s, in that order", strings.Join(columns, " "))
	}
	return nil
}

func checkRow(words, columns []string) error {
	if len(words) != len(columns) {
		return fmt.Errorf("there are %d columns; want %d (a name with a space needs double quotes)", len(words), len(columns))
	}
	return checkDigest(words[1])
}

func checkDigest(word string) error {
	if !digest.MatchString(strings.ToLower(word)) {
		return fmt.Errorf("the digest %q is not %d hexadecimal digits", escape.Short(word, 40), digestLength)
	}
	return nil
}

func readCount(name, word string) (int, error) {
	v, err := parse.Float(word)
	if err != nil || !(v >= 0 && v <= 1<<53 && v == math.Trunc(v)) {
		return 0, fmt.Errorf("%s is %s; want a whole number from 0 up", name, escape.Short(word, 40))
	}
	return int(v), nil
}
