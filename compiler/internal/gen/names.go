package gen

import (
	"go/token"
	"go/types"
	"path"
	"strconv"
	"strings"
	"unicode"
)

// Identifiers are made from the ends of the policies' ids, and numbered if they collide:
//
//	urn:example:policy:deny-revokes    denyRevokes, then denyRevokes2

var ourPackages = map[string]string{implPath: "impl", xacmlPath: "xacml", xpathPath: "xpath"}

// reservedGlobals lists the fixed declarations, the imports and the local names of generated code.
var reservedGlobals = strings.Fields(`
	Engine Input New Fingerprint decision attributes indexBuilders ruleRow init main
	impl xacml xpath context math slices
	a b c d e i m o v ok in rule row rows ctx err env bag kind from to all list bits value result request
	candidates done options policy choice combined cursor probe attribute literals build`)

var reservedMembers = strings.Fields("context decideRow engine find fromRequest loaded probe root")

// namer hands out identifiers that differ from each other and from Go's own.
type namer struct {
	taken map[string]bool
	next  map[string]int
}

func newNamer(reserved ...string) *namer {
	n := &namer{taken: map[string]bool{}, next: map[string]int{}}
	for _, name := range reserved {
		n.taken[name] = true
	}
	return n
}

func (n *namer) unique(wanted string) string {
	name := wanted
	for n.taken[name] || token.IsKeyword(name) || types.Universe.Lookup(name) != nil {
		n.next[wanted]++
		separator := ""
		if last := wanted[len(wanted)-1]; last >= '0' && last <= '9' {
			separator = "v"
		}
		name = wanted + separator + strconv.Itoa(n.next[wanted]+1)
	}
	n.taken[name] = true
	return name
}

// maxWords keeps identifiers readable, whatever they are made from.
const (
	maxWords      = 6
	maxWordLength = 32
)

var initialisms = map[string]bool{
	"API": true, "DNS": true, "HTTP": true, "ID": true, "IP": true, "JSON": true, "SQL": true,
	"URI": true, "URL": true, "URN": true, "UUID": true, "XML": true,
}

// camel joins the words of a text, each capitalised. The result may be empty or start with a digit.
func camel(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	var name strings.Builder
	endsInDigit := false
	for _, word := range words[:min(len(words), maxWords)] {
		runes := []rune(word)
		runes = runes[:min(len(runes), maxWordLength)]
		if endsInDigit && unicode.IsDigit(runes[0]) {
			name.WriteByte('_')
		}
		endsInDigit = unicode.IsDigit(runes[len(runes)-1])
		if upper := strings.ToUpper(word); initialisms[upper] {
			name.WriteString(upper)
			continue
		}
		runes[0] = unicode.ToUpper(runes[0])
		name.WriteString(string(runes))
	}
	return name.String()
}

// unexported makes a name from camel into an unexported identifier, using noun if it cannot start one.
func unexported(name, noun string) string {
	runes := []rune(name)
	upper := 0
	for upper < len(runes) && unicode.IsUpper(runes[upper]) && unicode.ToLower(runes[upper]) != runes[upper] {
		upper++
	}
	if upper == 0 {
		return noun + name
	}
	if upper > 1 && upper < len(runes) && unicode.IsLower(runes[upper]) {
		upper--
	}
	return strings.ToLower(string(runes[:upper])) + string(runes[upper:])
}

// segments splits an identifier such as a URN or a URL at the given separators.
func segments(id, separators string) []string {
	return strings.FieldsFunc(id, func(r rune) bool { return strings.ContainsRune(separators, r) })
}

// shortName makes a name from the end of an identifier: its last segment, and the one before if
// the last says little.
func shortName(id, separators string) string {
	parts := segments(id, separators)
	if len(parts) == 0 {
		return ""
	}
	name := camel(parts[len(parts)-1])
	switch name {
	case "ID", "Name", "Value":
	default:
		if name != "" && !unicode.IsDigit([]rune(name)[0]) {
			return name
		}
	}
	return camel(strings.Join(parts[max(len(parts)-2, 0):], " "))
}

func nodeName(id string) string { return shortName(id, ":/#") }

func importName(importPath string) string {
	name := strings.ToLower(camel(path.Base(importPath)))
	if name == "" || !unicode.IsLower([]rune(name)[0]) || unicode.IsDigit(rune(name[len(name)-1])) {
		// Local names of generated code may end in a digit.
		return "host" + name + "pkg"
	}
	return name
}
