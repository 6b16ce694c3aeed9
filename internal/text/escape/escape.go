// Package escape keeps text from outside, such as names and a solver's
// messages, from acting as anything but text where it is shown.
package escape

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line spells out what a terminal would obey or XML would reject, as in \x1b
// and \n. The result is one line of valid UTF-8.
func Line(s string) string {
	var b strings.Builder
	for _, r := range strings.ToValidUTF8(s, "\uFFFD") {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// Short is Line, cut to about most characters.
func Short(s string, most int) string {
	if head := s[:min(len(s), utf8.UTFMax*(most+1))]; utf8.RuneCountInString(head) > most {
		s = string([]rune(head)[:most]) + "…"
	}
	return Line(s)
}

// Markdown is Line with a backslash before all that could start markup, a
// link or a table cell.
func Markdown(s string) string {
	s = Line(s)
	var b strings.Builder
	for i, r := range s {
		autolink := r == ':' && strings.HasPrefix(s[i:], "://") ||
			r == '.' && strings.HasSuffix(strings.ToLower(s[:i]), "www")
		if autolink || strings.ContainsRune("\\`*_[]<>|&~$@#!", r) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}

// Cell is Line with an apostrophe before what a spreadsheet would run as a formula.
func Cell(s string) string {
	s = Line(s)
	if t := strings.TrimSpace(s); t != "" && strings.ContainsAny(t[:1], "=+-@") {
		return "'" + s
	}
	return s
}

var bareWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Shell quotes s, if need be, so that a POSIX shell takes it for one word and nothing more.
func Shell(s string) string {
	if bareWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
