package regex

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type texts = []string

var matches = []struct {
	pattern string
	yes, no texts
}{
	{``, texts{"", "a"}, nil},
	{`bra`, texts{"abracadabra"}, texts{"BRA"}},
	{`^a.*a$`, texts{"abracadabra"}, texts{"a\na", "a\ra", "aa\n", "\naa"}},
	{`^a|b$`, texts{"ax", "xb"}, texts{"xa"}},
	{`^(a|)(?:b)$`, texts{"b", "ab"}, texts{"a"}},
	{`^.$`, texts{"😀", "\u2028"}, texts{"ab"}},
	{`^a+?b*?c??d{1,2}?$`, texts{"aabbcdd", "ad"}, texts{"addd"}},
	{`^(ab){2,}c{0}$`, texts{"abab", "ababab"}, texts{"ab", "ababc"}},
	{`^*a$?`, texts{"bab"}, texts{"b"}},
	{`^a{1500,2500}$`, texts{strings.Repeat("a", 1500), strings.Repeat("a", 2500)}, texts{strings.Repeat("a", 1499), strings.Repeat("a", 2501)}},
	{`^([a-z]{1,63}\.){2,127}$`, texts{strings.Repeat("ab.", 127)}, texts{"ab.", strings.Repeat("ab.", 128)}},
	{`^[a-z-[aeiou]]$`, texts{"b"}, texts{"a", "-", "["}},
	{`^[a-z-[b-y-[m]]]$`, texts{"a", "m", "z"}, texts{"b"}},
	{`^[^a-c-[x]]$`, texts{"d", "\n"}, texts{"a", "x"}},
	{`^[a-[a]]$`, nil, texts{"a", ""}},
	{`^[\w-[\d]]$`, texts{"é"}, texts{"1", "٣"}},
	{`^[-a][a-][\w-.][+--[,]]$`, texts{"----", "aa.+"}, texts{"aa.,"}},
	{`^[\^\]\-$.^|]+$`, texts{"^]-$.|"}, texts{"a", `\`}},
	{`^\d$`, texts{"7", "٣"}, texts{"a", "²"}},
	{`^\w$`, texts{"a", "é", "$", "漢"}, texts{"_", "-", " ", "\u0378"}},
	{`^\W\D\S$`, texts{"_a\f"}, texts{"aaa", "_1a", "_a "}},
	{`^\s+$`, texts{" \t\r\n"}, texts{"\f", "\u00a0"}},
	{`^\i\c*$`, texts{"_a-1.b", "p:é"}, texts{"1a", "a b"}},
	{`^\I\C$`, texts{"1 "}, texts{"a ", "11"}},
	{`^\p{Lu}\P{L}\p{Sc}$`, texts{"É1€"}, texts{"é1€", "Éa€"}},
	{`^\p{Cn}\p{C}$`, texts{"\u0378\u0378"}, texts{"a\u0378"}},
	{`^\p{IsBasicLatin}\p{IsGreek}\P{IsLatin-1Supplement}$`, texts{"aλa"}, texts{"éλa", "aaa", "aλé"}},
	{`^[^\P{IsPrivateUse}]$`, texts{"\ue000", "\U00100000"}, texts{"a"}},
	{`\p{IsHighSurrogates}`, nil, texts{"😀", "\ufffd"}},
	{`^\n\t\\\/\@\{a}]$`, texts{"\n\t\\/@{a}]"}, nil},
}

func TestMatch(t *testing.T) {
	for _, c := range matches {
		p, err := Compile(c.pattern)
		require.NoError(t, err)
		for _, s := range c.yes {
			assert.True(t, p.Match(s), "%s on %q", c.pattern, s)
		}
		for _, s := range c.no {
			assert.False(t, p.Match(s), "%s on %q", c.pattern, s)
		}
	}
}

func TestRefusals(t *testing.T) {
	for pattern, want := range map[string]string{
		`(é)\1`:                            `"(é)\\1" is not a valid regular expression: at character 5: \1 is a back-reference`,
		`*.pdf`:                            "* has nothing to repeat",
		`a*+`:                              "+ has nothing to repeat",
		`(?i)a`:                            "no flags",
		`(a`:                               "( is not closed",
		`a)`:                               ") closes no group",
		`[a`:                               "[ is not closed",
		`[a-`:                              "[ is not closed",
		`[]a]`:                             "a class is empty",
		`[[:alpha:]]`:                      `[ must be written \[`,
		`[a-[b]c]`:                         "want ] after",
		`[z-a]`:                            "runs backwards",
		`[a-\d]`:                           "must end with a single character",
		`a{2,1}`:                           "counts backwards",
		`a{,2}`:                            "want {n}",
		`/{id}`:                            "want {n}",
		`\b`:                               `no escape \b`,
		`a\`:                               "ends with a backslash",
		`\pL`:                              "want a name in braces",
		`\p{Greek}`:                        "neither a Unicode category",
		`\p{IsKlingon}`:                    "neither a Unicode category",
		"\xff":                             "not UTF-8",
		`((a{999}){999}){999}`:             "too large",
		`a{99999999999999999999}`:          "too large",
		strings.Repeat(`\w`, 10_000):       "too large",
		"[" + strings.Repeat(`\w`, 10_000): "too large",
		strings.Repeat("(", 1<<16):         "nests more than 200 deep",
		strings.Repeat("[a-", 1<<16):       "nests more than 200 deep",
	} {
		_, err := Compile(pattern)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzCompile(f *testing.F) {
	for _, c := range matches {
		f.Add(c.pattern, "abracadabra")
	}
	// Patterns of these characters mean the same in Go, on text without a carriage return.
	portable := regexp.MustCompile(`^(?:[a-z|()*+?^$.]|\{[1-9](,[1-9]?)?\}|\[\^?[a-z](-[a-z])?[a-z]*\])*$`)
	f.Fuzz(func(t *testing.T, pattern, s string) {
		p, err := Compile(pattern)
		if err != nil || p.Size() > 1<<20 {
			return
		}
		got := p.Match(s)
		if text, atStart, atEnd, ok := p.Literal(); ok {
			want := strings.Contains(s, text)
			switch {
			case atStart && atEnd:
				want = s == text
			case atStart:
				want = strings.HasPrefix(s, text)
			case atEnd:
				want = strings.HasSuffix(s, text)
			}
			require.Equal(t, want, got)
		}
		if direct, err := regexp.Compile(pattern); err == nil && portable.MatchString(pattern) && !strings.Contains(s, "\r") {
			require.Equal(t, direct.MatchString(s), got)
		}
	})
}
