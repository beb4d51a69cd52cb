package itql

// Expand returns the URI that a name such as "dc:creator" stands for in a query. A name without
// one of the built-in prefixes stands for itself.
func Expand(prefixed string) string {
	if uri, err := name(token{kind: resourceToken, text: prefixed}, ""); err == nil {
		return uri
	}
	return prefixed
}
