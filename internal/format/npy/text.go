package npy

import (
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode/utf32"
)

// OpenText returns the content of an array that is one Python bytes or str, the latter in UTF-8.
func OpenText(file io.Reader) (io.Reader, error) {
	h, err := readHeader(file)
	if err != nil {
		return nil, err
	}
	if rows, cols := h.Dims(); rows == 1 && cols == 1 {
		switch {
		case strings.HasPrefix(h.descr, "|S"):
			return file, nil
		case strings.HasPrefix(h.descr, "<U"):
			return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM).NewDecoder().Reader(file), nil
		case strings.HasPrefix(h.descr, ">U"):
			return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM).NewDecoder().Reader(file), nil
		}
	}
	return nil, fmt.Errorf("its type is %.40q, want one text, as bytes or str", h.descr)
}
