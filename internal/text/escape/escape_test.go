package escape

import "testing"

func TestTextStaysText(t *testing.T) {
	for _, c := range []struct {
		escape   func(string) string
		in, want string
	}{
		{Line, "größe μ 1", "größe μ 1"},
		{Line, "a\x1b[2J\r\nb\u202e\u009b\xff", `a\x1b[2J\r\nb\u202e\u009b` + "\uFFFD"},
		{func(s string) string { return Short(s, 2) }, "μλx", "μλ…"},
		{Markdown, "a|b <img> [c](d) *e* `f`\n", "a\\|b \\<img\\> \\[c\\](d) \\*e\\* \\`f\\`\\\\n"},
		{Markdown, "https://a www.b", `https\://a www\.b`},
		{Cell, "=1+1", "'=1+1"},
		{Cell, " @SUM(A1)", "' @SUM(A1)"},
		{Cell, "\t-1", `\t-1`},
		{Cell, "a=1", "a=1"},
		{Shell, "found/a-1.npz", "found/a-1.npz"},
		{Shell, "it's $(a) `b`; c", `'it'\''s $(a) ` + "`b`; c'"},
		{Shell, "", "''"},
	} {
		if got := c.escape(c.in); got != c.want {
			t.Errorf("%q became %q, want %q", c.in, got, c.want)
		}
	}
}
