package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

// CachedBag is cached-bag. The site is a digest of the expression that bag evaluates.
func CachedBag(c *Context, site string, name, key xacml.Value, bag func() xacml.Bag[string]) xacml.Bag[string] {
	if c.Failed() {
		return xacml.Bag[string]{}
	}
	return bag()
}
