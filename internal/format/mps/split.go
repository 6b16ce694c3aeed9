package mps

import (
	"bytes"
	"unicode/utf8"
)

// Ctrl-Z ends a file that DOS tools have written.
var isSpace = [256]bool{' ': true, '\t': true, '\f': true, '\v': true, 0x1a: true}

// A splitter cuts a line into fields in the ways that free format does not.
type splitter struct {
	*line
	// aligned is set while every line has kept to the fixed columns, and spaced once a name has had a space.
	aligned, spaced bool

	fields [][]byte
}

func appendWords(words [][]byte, text []byte) [][]byte {
	for at := 0; at < len(text); at++ {
		if start := at; !isSpace[text[at]] {
			for at < len(text) && !isSpace[text[at]] {
				at++
			}
			words = append(words, text[start:at])
		}
	}
	return words
}

// span returns the text from the first of these words to the last before any comment.
func (s *splitter) span(words [][]byte) string {
	count := 0
	for count < len(words) && (count == 0 && len(words[0]) > 1 || !isComment(words[count])) {
		count++
	}
	if count == 0 {
		return ""
	}
	first, last := words[0], words[count-1]
	return string(first[:cap(first)-cap(last)+len(last)])
}

func isComment(word []byte) bool { return word[0] == '$' || word[0] == '*' }

// fixed returns the fields that are not blank, by the columns 2-3, 5-12, 15-22, from 25, 40-47 and
// from 50. A number may run over. It is nil if the line has text between those columns.
func (s *splitter) fixed(hasKind bool) (fields [][]byte, blankName bool) {
	text, at := s.text, func(column int) int { return min(column, len(s.text)) }
	if !s.plain {
		text = expandTabs(text)
		at = func(column int) (offset int) {
			for ; column > 0 && offset < len(text); column-- {
				_, size := utf8.DecodeRune(text[offset:])
				offset += size
			}
			return offset
		}
	}
	cut := func(from, to int) []byte { return bytes.Trim(text[at(from):at(to)], " ") }
	if len(cut(0, 1))+len(cut(3, 4))+len(cut(12, 14))+len(cut(22, 24)) > 0 || !hasKind && len(cut(1, 3)) > 0 {
		return nil, false
	}
	s.fields = s.fields[:0]
	add := func(field []byte) {
		if len(field) > 0 {
			s.fields = append(s.fields, field)
		}
	}
	add(cut(1, 3))
	add(cut(4, 12))
	add(cut(14, 22))
	rest := text[at(24):]
	if second := cut(39, 47); len(second) > 0 && len(cut(38, 39))+len(cut(47, 49)) == 0 {
		s.fields = append(appendWords(s.fields, text[at(24):at(38)]), second)
		rest = text[at(49):]
	}
	s.fields = appendWords(s.fields, rest)
	return s.fields, len(cut(4, 12)) == 0
}

func expandTabs(text []byte) (out []byte) {
	column := 0
	for _, c := range string(text) {
		if column++; c != '\t' {
			out = utf8.AppendRune(out, c)
			continue
		}
		for out = append(out, ' '); column%8 != 0; column++ {
			out = append(out, ' ')
		}
	}
	return out
}

// tabbed returns the fields between tabs, as a spreadsheet saves them.
func (s *splitter) tabbed() (fields [][]byte) {
	for field := range bytes.SplitSeq(s.text, []byte("\t")) {
		if field = bytes.TrimSpace(field); len(field) > 0 {
			fields = append(fields, field)
		}
	}
	return fields
}
