package regex

import (
	"slices"
	"strings"
	"unicode"
)

// maxRanges bounds the character ranges that all the escapes of one expression stand for.
const maxRanges = 1 << 20

// class reads what follows an opening bracket.
func (p *parser) class() charSet {
	p.descend()
	negated := p.take("^")
	if p.at("]") || p.at("-[") {
		p.failf(`a class is empty; \] is the character itself`)
	}
	var set charSet
	for p.err == nil && !p.at("]") && !p.at("-[") {
		set = append(set, p.classItem()...)
	}
	if set = set.normalize(); negated {
		set = set.complement()
	}
	if p.take("-[") {
		set = append(set.complement(), p.class()...).normalize().complement()
	}
	p.depth--
	if !p.take("]") {
		p.failf("want ] after a subtracted class")
	}
	return set
}

// classItem reads a character, a range or an escape. A hyphen that makes no range is itself.
func (p *parser) classItem() charSet {
	first, single := p.classAtom()
	if !single || p.at("-]") || p.at("-[") || p.at("--[") || !p.take("-") {
		return first
	}
	switch last, single := p.classAtom(); {
	case !single:
		p.failf("a range must end with a single character")
	case last[0].low < first[0].low:
		p.failf("the range from %q to %q runs backwards", first[0].low, last[0].low)
	default:
		return charSet{{first[0].low, last[0].low}}
	}
	return nil
}

func (p *parser) classAtom() (set charSet, single bool) {
	switch {
	case p.rest == "":
		p.failf("[ is not closed")
	case p.take("["):
		// Other dialects mean a union, an intersection or a POSIX class by it.
		p.failf(`inside a class, [ must be written \[`)
	case p.take(`\`):
		return p.escape()
	default:
		return only(p.next()), true
	}
	return nil, false
}

// escape reads what follows a backslash. Beyond the standard, any ASCII punctuation may be escaped.
func (p *parser) escape() (set charSet, single bool) {
	if p.rest == "" {
		p.failf("it ends with a backslash")
	}
	r := p.next()
	switch {
	case strings.ContainsRune("nrt", r):
		return only(rune("\n\r\t"[strings.IndexRune("nrt", r)])), true
	case r >= '1' && r <= '9':
		p.failf(`\%c is a back-reference, which is not supported`, r)
	case r >= ' ' && r <= '~' && !unicode.IsLetter(r) && r != '0':
		return only(r), true
	}
	switch r {
	case 's', 'S':
		set = charSet{{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}}
	case 'i', 'I':
		set = nameStart
	case 'c', 'C':
		set = slices.Concat(nameStart, nameRest).normalize()
	case 'd', 'D':
		set = setOf(unicode.Nd)
	case 'w', 'W':
		set = setOf(unicode.L, unicode.M, unicode.N, unicode.S)
	case 'p', 'P':
		set = p.property()
	default:
		p.failf(`XPath has no escape \%c`, r)
	}
	if p.ranges += len(set); p.ranges > maxRanges {
		p.fail(errTooLarge)
	}
	if unicode.IsUpper(r) {
		set = set.complement()
	}
	return set, false
}

func (p *parser) property() charSet {
	opened := p.take("{")
	name, rest, closed := strings.Cut(p.rest, "}")
	if !opened || !closed {
		p.failf(`want a name in braces, as in \p{Lu}`)
		return nil
	}
	p.rest = rest
	if block, ok := strings.CutPrefix(name, "Is"); ok {
		if set := blockSet(block); set != nil {
			return set
		}
	} else if table := unicode.Categories[name]; table != nil {
		return setOf(table)
	}
	p.failf("%.40q is neither a Unicode category such as Lu nor a block such as IsGreek", name)
	return nil
}

// The characters of names in the fifth edition of XML 1.0.
var (
	nameStart = charSet{
		{':', ':'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF},
		{0x370, 0x37D}, {0x37F, 0x1FFF}, {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF},
		{0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
	}
	nameRest = charSet{{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}}
)
