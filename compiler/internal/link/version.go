package link

import (
	"cmp"
	"regexp"
	"strings"
)

var (
	versionSyntax        = regexp.MustCompile(`^(\d+\.)*\d+$`)
	versionPatternSyntax = regexp.MustCompile(`^((\d+|\*)\.)*(\d+|\*|\+)$`)
)

// IsVersion reports whether text is numbers separated by dots.
func IsVersion(text string) bool { return versionSyntax.MatchString(text) }

// IsVersionPattern reports whether text is a version in which * may stand for a number, and a last + for one or more.
func IsVersionPattern(text string) bool { return versionPatternSyntax.MatchString(text) }

// Constraint holds the version patterns of a reference. An empty one allows any version.
type Constraint struct{ Exact, Earliest, Latest string }

func (c Constraint) allows(version string) bool {
	return (c.Exact == "" || compareVersions(version, c.Exact, 0) == 0) &&
		(c.Earliest == "" || compareVersions(version, lowestMatch.Replace(c.Earliest), 0) >= 0) &&
		(c.Latest == "" || compareVersions(version, c.Latest, -1) <= 0)
}

var lowestMatch = strings.NewReplacer("*", "0", "+", "0")

func (c Constraint) format(w *Wording) string {
	var parts []string
	for _, part := range [][2]string{{w.Version, c.Exact}, {w.Earliest, c.Earliest}, {w.Latest, c.Latest}} {
		if part[1] != "" {
			parts = append(parts, part[0]+" "+part[1])
		}
	}
	return strings.Join(parts, ", ")
}

// compareVersions orders a version and a pattern, number by number. A number compares with a
// wildcard as given. A version that goes on where the other ends is the newer.
func compareVersions(version, pattern string, withWildcard int) int {
	for version != "" && pattern != "" {
		var a, b string
		a, version, _ = strings.Cut(version, ".")
		b, pattern, _ = strings.Cut(pattern, ".")
		if b == "+" {
			return withWildcard
		}
		order := withWildcard
		if b != "*" {
			a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
			order = cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
		}
		if order != 0 {
			return order
		}
	}
	return cmp.Compare(len(version), len(pattern))
}
