package regex

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// charSet is ranges of characters. Except while one is being built, they are sorted and apart.
type charSet []charRange

type charRange struct{ low, high rune }

func only(r rune) charSet { return charSet{{r, r}} }

func setOf(tables ...*unicode.RangeTable) charSet {
	var set charSet
	add := func(low, high, stride rune) {
		if stride == 1 {
			set = append(set, charRange{low, high})
			return
		}
		for r := low; r <= high; r += stride {
			set = append(set, charRange{r, r})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return set.normalize()
}

// normalize sorts and merges the ranges in place.
func (s charSet) normalize() charSet {
	slices.SortFunc(s, func(a, b charRange) int { return cmp.Compare(a.low, b.low) })
	merged := s[:0]
	for _, r := range s {
		if last := len(merged) - 1; last >= 0 && r.low <= merged[last].high+1 {
			merged[last].high = max(merged[last].high, r.high)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

func (s charSet) complement() charSet {
	var gaps charSet
	var next rune
	for _, r := range s {
		if r.low > next {
			gaps = append(gaps, charRange{next, r.low - 1})
		}
		next = r.high + 1
	}
	if next <= unicode.MaxRune {
		gaps = append(gaps, charRange{next, unicode.MaxRune})
	}
	return gaps
}

// String writes the set as a class of Go's syntax.
func (s charSet) String() string {
	if len(s) == 0 {
		return `[^\x00-\x{10FFFF}]`
	}
	var out strings.Builder
	write := func(r rune) {
		if r < utf8.RuneSelf || !utf8.ValidRune(r) {
			fmt.Fprintf(&out, `\x{%X}`, r)
		} else {
			out.WriteRune(r)
		}
	}
	out.WriteByte('[')
	for _, r := range s {
		if write(r.low); r.high > r.low {
			out.WriteByte('-')
			write(r.high)
		}
	}
	out.WriteByte(']')
	return out.String()
}
