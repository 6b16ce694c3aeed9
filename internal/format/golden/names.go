package golden

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxName leaves room for extensions within the usual 255 bytes.
const maxName = 200

var device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)`)

// CheckName refuses a problem name that cannot be a file's name in a folder.
func CheckName(name string) error {
	var fault string
	switch {
	case name == "":
		return errors.New("the name is empty")
	case strings.ContainsAny(name, `/\:`):
		fault = `could leave the output folder: it has a /, \ or :`
	case name[0] == '.':
		fault = "starts with a dot, which would hide its file or leave the output folder"
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		fault = "has a control character or is not UTF-8"
	case len(name) > maxName:
		fault = fmt.Sprintf("has %d bytes, want at most %d", len(name), maxName)
	case device.MatchString(name):
		fault = "is that of a device on Windows"
	default:
		return nil
	}
	return fmt.Errorf("the name %.210q %s", name, fault)
}

// Fold returns the same text for names that are one file on Windows or macOS.
func Fold(name string) string { return strings.ToLower(strings.ToUpper(norm.NFC.String(name))) }

// List returns the names of the .npz files in dir, sorted. It leaves out hidden
// files, such as those that macOS puts beside others.
func List(fsys fs.FS, dir string) ([]string, error) {
	entries, err := fs.ReadDir(fsys, dir)
	var names []string
	for _, e := range entries {
		if name := e.Name(); !e.IsDir() && name[0] != '.' && strings.EqualFold(filepath.Ext(name), Ext) {
			names = append(names, name)
		}
	}
	return names, err
}
