package impl

import (
	"fmt"
	"strings"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/internal/cache"
	"github.com/xacmlc/xacmlc/runtime/internal/regex"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Regexp is a constant regular expression of XPath. It is compiled on first use, and is safe for
// concurrent use.
type Regexp struct {
	Text string

	once    sync.Once
	pattern *regex.Pattern
	err     error
}

// Compile compiles the expression, if that is still to do, and says what is wrong with it.
func (r *Regexp) Compile() error {
	r.once.Do(func() { r.pattern, r.err = regex.Compile(r.Text) })
	return r.err
}

// Literal returns the text that is all the expression looks for, if there is such a text, and
// whether it must be at the start and at the end.
func (r *Regexp) Literal() (text string, atStart, atEnd, ok bool) {
	if r.Compile() != nil {
		return "", false, false, false
	}
	return r.pattern.Literal()
}

// Matches is string-regexp-match and anyURI-regexp-match with a constant pattern.
func Matches(c *Context, r *Regexp, s string) bool {
	if c.Failed() {
		return false
	}
	if err := r.Compile(); err != nil {
		c.failToCompile(err)
		return false
	}
	return r.pattern.Match(s)
}

func (c *Context) failToCompile(err error) {
	if xsd.IsLimit(err) {
		c.fault(err)
	} else {
		c.Fail(xacml.NewStatus(xacml.StatusProcessingError, err))
	}
}

// NameMatches is the -regexp-match function of names and addresses with a constant pattern.
func NameMatches[T fmt.Stringer](c *Context, r *Regexp, name T) bool {
	return Matches(c, r, name.String())
}

// maxMatchWork bounds the size of a pattern times the length of the text, when a request may have
// chosen both.
const maxMatchWork = 1 << 30

// patterns holds the expressions that were not constant.
var patterns cache.Cache[string, *regex.Pattern]

// RegexpMatch is string-regexp-match and anyURI-regexp-match.
func RegexpMatch(c *Context, pattern, s string) bool {
	if c.Failed() {
		return false
	}
	compiled, ok := patterns.Get(pattern)
	if !ok {
		var err error
		// The pattern may be part of a large request, which the cache must not keep alive.
		pattern = strings.Clone(pattern)
		if compiled, err = regex.Compile(pattern); err != nil {
			c.failToCompile(err)
			return false
		}
		patterns.Put(pattern, compiled, len(pattern)+compiled.Size())
	}
	if compiled.Work(s) > maxMatchWork {
		c.Exceed("the regular expression %s is too large for a text of %d bytes", xsd.Quote(pattern), len(s))
		return false
	}
	return compiled.Match(s)
}

// NameRegexpMatch is the -regexp-match function of names and addresses.
func NameRegexpMatch[T fmt.Stringer](c *Context, pattern string, name T) bool {
	return RegexpMatch(c, pattern, name.String())
}
