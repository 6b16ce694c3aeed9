package npy

import (
	"reflect"
	"strings"
	"testing"
)

func TestHeadersAsWritersSpellThem(t *testing.T) {
	for dict, want := range map[string]header{
		"{'descr': '<f8', 'fortran_order': False, 'shape': (3,), }    \n": {descr: "<f8", shape: []int{3}},
		"{'descr': '>i8', 'fortran_order': True, 'shape': (2, 0), }":      {descr: ">i8", shape: []int{2, 0}, byColumns: true},
		"{'descr': '|S12', 'fortran_order': False, 'shape': (), }":        {descr: "|S12"},
		"{'descr': '<f4', 'fortran_order': False, 'shape': (2L, 3L), }":   {descr: "<f4", shape: []int{2, 3}},
		"{'shape':(4,5),'fortran_order':True,'descr':'|u1'}":              {descr: "|u1", shape: []int{4, 5}, byColumns: true},
	} {
		if got, err := parseHeader(dict); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q is read as %+v, want %+v: %v", dict, got, want, err)
		}
	}
}

func TestABadHeaderIsNamed(t *testing.T) {
	const incomplete, badShape = "want a type and a shape", "want a vector or a matrix"
	for dict, want := range map[string]string{
		"":                                incomplete,
		"{'shape': (3,)}":                 incomplete,
		"{'descr': '<f8'}":                incomplete,
		"{'shape': (3,), 'descr': '<f8":   incomplete,
		"{'descr': '<f8', 'shape': (3,":   incomplete,
		"{'descr': '<f8', 'shape': 3)}":   incomplete,
		"{'descr': '<f8', 'shape': (-3)}": incomplete,

		"{'descr': '<f8', 'shape': (1.5,)}":        incomplete,
		"{'descr': [('a', '<f8')], 'shape': (3,)}": incomplete,
		"{'descr': '<f8', 'shape': (1, 2, 3)}":     badShape,
		"{'descr': '<f8', 'shape': (2147483648,)}": badShape,
	} {
		if got, err := parseHeader(dict); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is read as %+v with the error %v, want %q", dict, got, err, want)
		}
	}
}
