package front

import (
	"cmp"
	"regexp"
	"strings"
)

var (
	versionSyntax        = regexp.MustCompile(`^(\d+\.)*\d+$`)
	versionPatternSyntax = regexp.MustCompile(`^((\d+|\*)\.)*(\d+|\*|\+)$`)
)

// constraint holds the version patterns of a reference. An empty one allows any version.
type constraint struct{ exact, earliest, latest string }

func (c constraint) allows(version string) bool {
	return (c.exact == "" || compareVersions(version, c.exact, 0) == 0) &&
		(c.earliest == "" || compareVersions(version, lowestMatch.Replace(c.earliest), 0) >= 0) &&
		(c.latest == "" || compareVersions(version, c.latest, -1) <= 0)
}

var lowestMatch = strings.NewReplacer("*", "0", "+", "0")

func (c constraint) String() string {
	var parts []string
	for _, part := range [][2]string{{"Version", c.exact}, {"EarliestVersion", c.earliest}, {"LatestVersion", c.latest}} {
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
